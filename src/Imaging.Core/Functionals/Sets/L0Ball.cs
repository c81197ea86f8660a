namespace Imaging;

/// <summary>
/// The constraint that at most some number of elements are not zero. It is not convex.
/// The projection keeps the largest, and of equals the first.
/// </summary>
/// <param name="count">How many may be other than zero.</param>
public sealed class L0Ball(long count) : Functional
{
    private readonly long count = SparseSet.Count(count);

    /// <inheritdoc/>
    public override FunctionalTraits Traits => SparseSet.Kind;

    private protected override Functional Realize(Space space) => new SparseSet(this, space, 0, count);
}

/// <summary>
/// The constraint that at most some number of groups are not zero: an <see cref="L0Ball"/> for the groups' Euclidean lengths.
/// </summary>
/// <param name="count">How many may be other than zero.</param>
/// <param name="axes">The axes that a group spans; by default, the component and colour-channel axes.</param>
public sealed class L20Ball(long count, params int[] axes) : Functional
{
    private readonly long count = SparseSet.Count(count);
    private readonly int[] axes = [.. axes];

    /// <inheritdoc/>
    public override FunctionalTraits Traits => SparseSet.Kind;

    private protected override Functional Realize(Space space) =>
        new SparseSet(this, space, Groups.Mask(space, axes, nameof(L20Ball)), count);
}
