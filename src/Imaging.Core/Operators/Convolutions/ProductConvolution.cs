using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A blur that varies from place to place, y = Σ hₖ * (wₖ·x): a point of the scene is spread by the sum of the kernels hₖ, each
/// times its weight wₖ at that point. Each term is a mode. A product takes one transform for each mode, and one for them all.
/// </summary>
public sealed partial class ProductConvolution : LinearOperator
{
    private readonly SpectralTransform transform;
    private readonly Pad? pad;
    private readonly Crop? crop;
    private readonly long[] reach;
    private readonly ReadyMode[] terms;

    /// <summary>The sum of given terms.</summary>
    /// <param name="space">The domain.</param>
    /// <param name="kernels">
    /// Real, of one shape, and otherwise as for <see cref="Convolution(Space, NdArray, Boundary)"/>. They are copied.
    /// </param>
    /// <param name="weights">
    /// One for each kernel, real. Their axes are paired with the space's last, and a length of 1 is repeated. They are copied.
    /// </param>
    /// <param name="boundary">What each wₖ·x is beyond the edges.</param>
    public ProductConvolution(
        Space space, IReadOnlyList<NdArray> kernels, IReadOnlyList<NdArray> weights, Boundary boundary = Boundary.Reflect)
        : this(space, null, Paired(space, kernels, weights), boundary)
    {
    }

    /// <param name="space">The domain.</param>
    /// <param name="range">With <see cref="Boundary.Valid"/>, the first corner of the valid part, if not all is wanted.</param>
    /// <param name="modes">At least one. Their kernels have one shape.</param>
    /// <param name="boundary">What lies beyond the edges.</param>
    internal ProductConvolution(Space space, Space? range, BlurMode[] modes, Boundary boundary)
        : this(space, range, modes, ConvolutionKernel.For(space, modes[0].KernelFor(space), boundary), boundary)
    {
    }

    private ProductConvolution(Space space, Space? range, BlurMode[] modes, ConvolutionKernel first, Boundary boundary)
        : base(space, range ?? (boundary == Boundary.Valid ? first.ValidPart(space) : space))
    {
        Boundary = boundary;
        LinearOperator[] chain = new ConvolutionRoutes(space, Range, first, boundary).Chain(ConvolutionRoute.PaddedTransform);
        (crop, pad) = (chain[0] as Crop, chain[^1] as Pad);
        Space frame = pad?.Range ?? space;
        transform = SpectralTransform.For(frame, first.Bases(frame, Basis.Fourier));
        reach = [.. space.Shape.Select((_, axis) => first.Reach(axis).Before)];
        terms = Array.ConvertAll(modes, Prepare);
    }

    /// <summary>The periodic blur of another's frame, which shares its arrays.</summary>
    private ProductConvolution(ProductConvolution cropped)
        : base(cropped.Domain, cropped.Domain)
    {
        Boundary = Boundary.Periodic;
        IsNonNegative = cropped.IsNonNegative;
        (transform, reach, terms) = (cropped.transform, cropped.reach, cropped.terms);
    }

    /// <summary>What lies beyond the edges.</summary>
    public Boundary Boundary { get; }

    /// <summary>The number of terms.</summary>
    public int Modes => terms.Length;

    /// <summary>Whether no point's PSF has a negative value, though its modes may.</summary>
    internal bool IsNonNegative { get; init; }

    /// <summary>The blur by a PSF that varies, reduced to the fewest modes that are within a tolerance.</summary>
    /// <param name="space">The domain. A grid of PSFs spans it.</param>
    /// <param name="psf">The blur. One that does not vary gives one mode.</param>
    /// <param name="boundary">What lies beyond the edges.</param>
    /// <param name="tolerance">
    /// The most by which the modes may miss any PSF of the grid, as a share of its ℓ₂ norm; 0 is exact. Each PSF still sums
    /// to 1. If none had negative values, up to this share of the light is moved so that none gets any.
    /// </param>
    public static ProductConvolution Of(
        Space space, Psf psf, Boundary boundary = Boundary.Reflect, double tolerance = PsfModes.UsualTolerance) =>
        tolerance is >= 0 and < 1
            ? new PsfField(psf, space).Over(space, boundary, tolerance)
            : throw new ArgumentException(Invariant($"The tolerance must be from 0 to below 1, not {tolerance}."));

    /// <summary>The same as Apply, with an array of the domain to work in.</summary>
    internal NdArray ApplyWith(NdArray x, NdArray result, NdArray spare, Workspace workspace)
    {
        if (pad is not null)
            return Apply(x, result, workspace);
        Blur(x, spare, result, workspace);
        return result;
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(transform.Space, out NdArray spare);
        if (pad is null)
        {
            Blur(x, spare, result, workspace);
            return;
        }

        using var second = workspace.Rent(transform.Space, out NdArray padded);
        Blur(pad.Apply(x, padded, workspace), spare, result, workspace);
    }

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        if (pad is null)
        {
            Correlate(y, result, workspace);
            return;
        }

        using var lease = workspace.Rent(transform.Space, out NdArray padded);
        Correlate(y, padded, workspace);
        pad.Adjoint(padded, result, workspace);
    }

    private static BlurMode[] Paired(Space space, IReadOnlyList<NdArray> kernels, IReadOnlyList<NdArray> weights)
    {
        if (kernels.Count == 0 || kernels.Count != weights.Count)
        {
            throw new ArgumentException(
                $"A product-convolution needs a kernel, and weights for each, unlike {kernels.Count} and {weights.Count}.");
        }

        if (kernels.FirstOrDefault(kernel => !kernel.Shape.SequenceEqual(kernels[0].Shape)) is { } other)
            throw new ArgumentException($"The kernels must have one shape, unlike {kernels[0].Space} and {other.Space}.");
        return [.. kernels.Zip(weights, (kernel, w) => new BlurMode(kernel.RequireReal("A product-convolution"), () => Laid(w)))];

        NdArray Laid(NdArray given)
        {
            given.RequireReal("A product-convolution").RequireFinite("A weight");
            long[] shape = [.. Enumerable.Repeat(1L, Math.Max(0, space.Rank - given.Space.Rank)), .. given.Shape];
            bool fits = shape.Length == space.Rank && shape.Zip(space.Shape).All(a => a.First == 1 || a.First == a.Second);
            return fits
                ? given.Copy().Reshape(shape)
                : throw new ArgumentException(
                    $"The weights {given.Space} do not fit {space}: paired from the last, each length must be the same or 1.");
        }
    }

    /// <summary>Repeats weights along the axes that they lack, in a spare array, unless they have them all.</summary>
    private static NdArray Spread(ReadyMode term, NdArray spare) => term.Repeating?.Run(term.Weights!, spare) ?? term.Weights!;

    private ReadyMode Prepare(BlurMode mode)
    {
        Space frame = transform.Space;
        NdArray kernel = mode.KernelFor(Domain);
        using NdArray spectrum = ConvolutionKernel.For(Domain, kernel, Boundary).Spectrum(frame, Basis.Fourier);
        var term = new ReadyMode(kernel, transform.Arrange(spectrum));
        if (mode.Weights is null)
            return term;

        using NdArray given = mode.Weights(), real = given.To(Domain.Type.Real), typed = real.To(Domain.Type);
        using NdArray there = typed.To(Domain.Device);
        NdArray weights = Extended(there.Reshape(Domain.WithShape([.. given.Shape])));
        BoxMap? repeating = weights.Length == frame.Length ? null : BoxMap.Repeating(weights.Shape, frame);
        return term with { Weights = weights, Repeating = repeating };
    }

    /// <summary>Weights on the frame, in a new array. Padding a product is padding each of its factors.</summary>
    private NdArray Extended(NdArray weights)
    {
        bool wraps = Boundary is Boundary.Reflect or Boundary.Periodic;
        long[] before = new long[Domain.Rank], after = new long[Domain.Rank];
        foreach (int axis in Enumerable.Range(0, Domain.Rank).Where(axis => weights.Shape[axis] > 1))
        {
            before[axis] = wraps ? reach[axis] : 0;
            after[axis] = transform.Space.Shape[axis] - Domain.Shape[axis] - before[axis];
        }

        return new Pad(weights.Space, before, after, wraps ? Boundary : Boundary.Zero).Apply(weights);
    }

    /// <summary>Σ hₖ * (wₖ·x) for an x on the frame. The modes are summed as spectra.</summary>
    private void Blur(NdArray x, NdArray spare, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(transform.SpectrumSpace, out NdArray sum);
        using var second = workspace.Rent(transform.SpectrumSpace, out NdArray spectrum);
        for (int k = 0; k < terms.Length; k++)
        {
            transform.Forward(terms[k].Weights is null ? x : spare.SetProduct(x, Spread(terms[k], spare)), spectrum, workspace);
            if (k == 0)
                sum.SetProduct(spectrum, terms[k].Transfer);
            else
                sum.SetCombination(1, sum, 1, spectrum.SetProduct(spectrum, terms[k].Transfer));
        }

        transform.Inverse(sum, crop is null ? result : spare, workspace);
        crop?.Apply(spare, result, workspace);
    }

    /// <summary>Σ wₖ·(hₖ ⋆ y), on the frame.</summary>
    private void Correlate(NdArray y, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(transform.SpectrumSpace, out NdArray shared);
        using var second = workspace.Rent(transform.SpectrumSpace, out NdArray spectrum);
        using var third = workspace.Rent(transform.Space, out NdArray other);
        transform.Forward(crop?.Adjoint(y, other, workspace) ?? y, shared, workspace);
        for (int k = 0; k < terms.Length; k++)
        {
            NdArray part = k == 0 ? result : other;
            transform.Inverse(spectrum.SetProduct(shared, terms[k].Transfer, conjugate: true), part, workspace);
            Weigh(part, terms[k], workspace);
            if (k > 0)
                result.SetCombination(1, result, 1, part);
        }
    }

    private void Weigh(NdArray x, ReadyMode term, Workspace workspace)
    {
        if (term.Repeating is not null)
        {
            using var lease = workspace.Rent(transform.Space, out NdArray spare);
            x.SetProduct(x, Spread(term, spare));
        }
        else if (term.Weights is not null)
        {
            x.SetProduct(x, term.Weights);
        }
    }

    /// <summary>A mode, ready to be applied.</summary>
    /// <param name="Kernel">On the host.</param>
    /// <param name="Transfer">Its spectrum on the frame.</param>
    private sealed record ReadyMode(NdArray Kernel, NdArray Transfer)
    {
        /// <summary>On the frame, with a length of 1 where they do not change; null for 1 everywhere.</summary>
        public NdArray? Weights { get; init; }

        /// <summary>Fills the frame with those, unless they do.</summary>
        public BoxMap? Repeating { get; init; }
    }
}
