using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Picks the samples that are known, in order, into an array with one axis. The adjoint puts them back among zeros. To zero the
/// others in place instead, use <see cref="Diagonal"/>.
/// </summary>
public sealed class Mask : LinearOperator
{
    private readonly MatrixRows forward;
    private readonly MatrixRows backward;

    /// <param name="space">The domain.</param>
    /// <param name="known">Real, on any device, and not zero where a sample is kept. An axis of length 1 is repeated.</param>
    public Mask(Space space, NdArray known)
        : this(space, Kept(space, known))
    {
    }

    private Mask(Space space, (NdArray Marks, Marked Kept) found)
        : base(space, space.Reshaped([found.Kept.Count]))
    {
        // Every row has one entry, of weight zero where nothing is known, so that a random mask costs no mispredicted branches.
        int count = found.Kept.Count;
        NdArray starts = Marked.Sequence(space.Length + 1, space.Device);
        forward = new(count, NdArray.Full(Range, 1), starts.Stretch(0, count + 1), found.Kept.Places.Stretch(0, count));
        backward = new(space.Length, found.Marks.On(space.Type), starts, found.Kept.Numbers);
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => forward.Multiply(x, result);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => backward.Multiply(y, result);

    /// <inheritdoc/>
    protected override OperatorStructure Describe() => new()
    {
        GramScale = Range.Length == Domain.Length ? 1 : null,
        CoGramScale = 1,
        Selects = true,
        GramDiagonal = new(
            [.. Domain.Axes.Select(_ => Basis.Identity)], () => Adjoint(NdArray.Full(Range, 1)).To(Domain.Type.Complex)),
    };

    private static (NdArray Marks, Marked Kept) Kept(Space space, NdArray known)
    {
        if (known.Space.Rank != space.Rank
            || known.Shape.Zip(space.Shape).Any(axis => axis.First != 1 && axis.First != axis.Second))
        {
            throw new ArgumentException(
                $"The mask is {known.Space}, but must have the shape of {space}, or length 1 on some axes.");
        }
        MatrixRows.RequireIndexable(space.Length, "samples under a mask");
        using NdArray given = known.RequireReal("A mask").RequireFinite("The mask").Map<RealKernels.NotZero>();
        Space real = space.To(space.Type.Real);
        NdArray marks = BoxMap.Repeating(known.Shape, real).Run(given.On(real.Type, real.Device), NdArray.Uninitialized(real));
        Marked kept = Marked.In(marks);
        return kept.Count > 0
            ? (marks, kept)
            : throw new ArgumentException("The mask is zero everywhere, so it keeps no sample.");
    }
}
