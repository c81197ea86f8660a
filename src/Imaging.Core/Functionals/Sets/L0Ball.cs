using MathNet.Numerics.Statistics;

namespace Imaging;

/// <summary>
/// The constraint that at most some number of elements are not zero. It is not convex. The projection keeps the largest, and of equals
/// the first; it and the value pass through the host.
/// </summary>
/// <param name="count">How many may be other than zero.</param>
public sealed class L0Ball(long count) : Functional
{
    private readonly long count = SparseSet.Count(count);

    /// <inheritdoc/>
    public override FunctionalTraits Traits => SparseSet.Kind;

    private protected override Functional Realize(Space space) => new SparseSet(this, space, 0, count);
}

/// <summary>The constraint that at most some number of groups are not zero: an <see cref="L0Ball"/> for the groups' Euclidean lengths.</summary>
/// <param name="count">How many may be other than zero.</param>
/// <param name="axes">The axes that a group spans; by default, the component and colour-channel axes.</param>
public sealed class L20Ball(long count, params int[] axes) : Functional
{
    private readonly long count = SparseSet.Count(count);
    private readonly int[] axes = [.. axes];

    /// <inheritdoc/>
    public override FunctionalTraits Traits => SparseSet.Kind;

    private protected override Functional Realize(Space space) => new SparseSet(this, space, Groups.Mask(space, axes, nameof(L20Ball)), count);
}

/// <summary>The arrays with at most some number of groups that are not zero.</summary>
internal sealed class SparseSet : HostFunctional
{
    private readonly long count;
    private readonly int groups;

    // The group of each real number; null if that is its element.
    private readonly int[]? owners;

    public SparseSet(Functional description, Space space, int axisMask, long count)
        : base(description, space)
    {
        (this.count, groups) = (count, (int)space.Length);
        if (axisMask == 0)
            return;
        (owners, groups) = (new int[space.Scalars], 1);
        for (int axis = space.Rank - 1, done = Parts; axis >= 0; done *= (int)space.Shape[axis--])
        {
            bool spanned = (axisMask >> axis & 1) != 0;
            for (int i = done; i < done * space.Shape[axis]; i++)
                owners[i] = owners[i - done] + (spanned ? 0 : groups);
            groups *= spanned ? 1 : (int)space.Shape[axis];
        }
    }

    public static FunctionalTraits Kind { get; } = NonConvex with { IsConstraint = true };

    public static long Count(long count) =>
        count >= 0 ? count : throw new ArgumentException($"The number that may be other than zero cannot be negative, but it is {count}.");

    protected override double Value(Span<double> x)
    {
        using Pooled<double> squares = Squares(x);
        return Indicator(groups - squares.Span.Count(0.0) <= count);
    }

    protected override void Prox(Span<double> v, double step)
    {
        if (count >= groups)
            return;
        using Pooled<double> loan = Squares(v), ranked = new(groups);
        Span<double> squares = loan.Span;
        squares.CopyTo(ranked.Span);
        ranked.Whole.AsSpan(groups).Clear();

        // The largest that is dropped. Those equal to it fill the places that are left.
        double level = ArrayStatistics.OrderStatisticInplace(ranked.Whole, ranked.Whole.Length - (int)count);
        long left = count;
        foreach (double square in squares)
            left -= square > level ? 1 : 0;
        foreach (ref double square in squares)
            square = square > level || (square == level && left-- > 0) ? 1 : 0;
        for (int i = 0, shift = Parts - 1; i < v.Length; i++)
            v[i] = squares[owners?[i] ?? i >> shift] == 0 ? 0 : v[i];
    }

    private Pooled<double> Squares(ReadOnlySpan<double> x)
    {
        var loan = new Pooled<double>(groups);
        Span<double> squares = loan.Span;
        squares.Clear();
        for (int i = 0, shift = Parts - 1; i < x.Length; i++)
            squares[owners?[i] ?? i >> shift] += x[i] * x[i];
        return loan;
    }
}
