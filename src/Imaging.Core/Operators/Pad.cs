using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Extends an array beyond its edges, by any width. The adjoint adds each margin back to the samples it came from.
/// </summary>
public sealed class Pad : LinearOperator
{
    private const long WidestMargin = 1L << 56;

    private readonly Rearrangement moves;

    /// <summary>The same margin on both sides of every space axis.</summary>
    public Pad(Space space, long width, Boundary boundary = Boundary.Zero)
        : this(space, Rearrangement.OnSpaceAxes(space, width, 0), Rearrangement.OnSpaceAxes(space, width, 0), boundary)
    {
    }

    /// <param name="space">The domain.</param>
    /// <param name="before">For each axis, the samples to add before the first.</param>
    /// <param name="after">For each axis, the samples to add after the last.</param>
    /// <param name="boundary">What they hold.</param>
    public Pad(Space space, IReadOnlyList<long> before, IReadOnlyList<long> after, Boundary boundary = Boundary.Zero)
        : this(space, new Rearrangement(space, [.. space.Shape
            .Zip(Rearrangement.ForEachAxis(space, before, "margins"), Rearrangement.ForEachAxis(space, after, "margins"))
            .Select(axis => Along(axis.First, axis.Second, axis.Third, boundary))]))
    {
    }

    private Pad(Space space, Rearrangement moves)
        : base(space, moves.Range) => this.moves = moves;

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => moves.Forward.Run(x, result);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => moves.Backward.Run(y, result);

    /// <inheritdoc/>
    protected override OperatorStructure Describe() => moves.Describe(Domain);

    private static AxisMap Along(long length, long before, long after, Boundary boundary)
    {
        if (Math.Min(before, after) < 0 || Math.Max(before, after) > WidestMargin)
        {
            throw new ArgumentException(
                $"Margins must be from 0 to 2⁵⁶, unlike {before} and {after}. To remove samples, use Crop.");
        }
        long padded = before + length + after;
        return boundary switch
        {
            Boundary.Reflect or Boundary.Periodic when padded > length =>
                AxisMap.Wrap(length, -before, padded, boundary == Boundary.Reflect),
            Boundary.Reflect or Boundary.Periodic or Boundary.Zero => AxisMap.Take(padded, before, length).Adjoint(),
            _ => throw new ArgumentException($"A margin can be Zero, Reflect or Periodic, but not {boundary}."),
        };
    }
}
