namespace Imaging;

/// <summary>
/// Convolution along the space axes, y[i] = Σ h[j]·x[i + ⌊m/2⌋ − j] for a kernel h of m samples. It is summed directly, axis by
/// axis or through a transform, whichever costs least. Unless the boundary is <see cref="Boundary.Valid"/>, the range is the
/// domain and the kernel may be larger than the picture.
/// </summary>
public sealed class Convolution : LinearOperator
{
    private readonly ConvolutionKernel kernel;
    private readonly ConvolutionRoutes routes;
    private readonly LinearOperator chosen;
    private readonly Lazy<LinearOperator> gram;

    /// <summary>Blur by a PSF, which sums to 1.</summary>
    /// <param name="space">The domain.</param>
    /// <param name="psf">The blur.</param>
    /// <param name="boundary">What lies beyond the edges.</param>
    public Convolution(Space space, Psf psf, Boundary boundary = Boundary.Reflect)
        : this(space, psf.RequireUniform("Unlike a ProductConvolution, a Convolution").RealizeOnHost(space), boundary)
    {
    }

    /// <summary>Convolution with a kernel as it is given.</summary>
    /// <param name="space">The domain.</param>
    /// <param name="kernel">
    /// It is copied. It has the space's precision, is on its device or the host, and may be complex if the space is.
    /// Its axes are laid on the last space axes; or it has the space's rank, and on each other axis either one sample, or one
    /// kernel for each place.
    /// </param>
    /// <param name="boundary">What lies beyond the edges.</param>
    public Convolution(Space space, NdArray kernel, Boundary boundary = Boundary.Reflect)
        : this(space, ConvolutionKernel.For(space, kernel, boundary), boundary, null)
    {
    }

    /// <summary>By a given route, which must apply, or else by the cheapest.</summary>
    internal Convolution(Space space, ConvolutionKernel kernel, Boundary boundary, ConvolutionRoute? route)
        : base(space, boundary == Boundary.Valid ? kernel.ValidPart(space) : space)
    {
        (this.kernel, Boundary, routes) = (kernel, boundary, new ConvolutionRoutes(space, Range, kernel, boundary));
        Route = route ?? routes.Cheapest();
        chosen = routes.Chain(Route).Aggregate((left, right) => left * right);
        gram = new(() => route is null && routes.FiltersOnce(Route) ? routes.Chain(ConvolutionRoute.Transform)[0] : chosen);
    }

    /// <summary>What lies beyond the edges.</summary>
    public Boundary Boundary { get; }

    internal ConvolutionRoute Route { get; }

    /// <summary>The convolution with the sizes of a real kernel's samples.</summary>
    internal Convolution Magnitude => field ??= kernel.IsNonNegative
        ? this
        : new(Domain, kernel.Values.Abs().To(Domain.Type.Real), Boundary);

    /// <summary>
    /// The full convolution y[i] = Σ h[j]·x[i − j], with zeros beyond the edges. Each axis of n samples gives n + m − 1 results.
    /// </summary>
    /// <param name="space">The domain.</param>
    /// <param name="kernel">As for <see cref="Convolution(Space, NdArray, Boundary)"/>.</param>
    public static LinearOperator Full(Space space, NdArray kernel) =>
        new FullConvolution(space, ConvolutionKernel.For(space, kernel, Boundary.Periodic));

    /// <summary>The full convolution with a PSF, which keeps all the light that leaves the frame.</summary>
    public static LinearOperator Full(Space space, Psf psf) =>
        Full(space, psf.RequireUniform("A full convolution").RealizeOnHost(space));

    /// <summary>
    /// Away from the edges, AᴴA is the blur by the kernel's autocorrelation. The cosine basis takes its symmetric part.
    /// </summary>
    internal override Diagonalization? NearGram()
    {
        if (routes.IsDiagonal)
            return base.NearGram();
        return new(kernel.Bases(Domain, Basis.Cosine), () =>
        {
            // The cosine spectrum of each mirror image of a kernel has the size of its transfer function in one quadrant.
            NdArray[] quadrants = [.. Enumerable.Range(0, 1 << (kernel.Axes.Length - 1)).Select(flips =>
                ConvolutionKernel.For(Domain, kernel.Mirrored(flips, Domain.Type), Boundary.Reflect)
                    .Spectrum(Domain, Basis.Cosine))];
            return quadrants.Select(spectrum => spectrum * spectrum.Conjugate()).Aggregate((a, b) => a + b) / quadrants.Length;
        });
    }

    /// <summary>
    /// The blur of a picture that is mirrored along each axis holds the blurs by all the kernel's mirror images. So the sum of
    /// their Gram operators is diagonal in the cosine basis, and <see cref="NearGram"/> is their mean.
    /// </summary>
    internal override IEnumerable<Diagonalization> GramBounds(Space frame) =>
        Boundary == Boundary.Reflect && !routes.IsDiagonal && !kernel.Values.Space.IsComplex && frame.Fits(Domain)
            ? [NearGram()!.Scaled(1 << kernel.Axes.Length)]
            : base.GramBounds(frame);

    // Direct sums that are a little cheaper than one filter are dearer when they are made twice.
    internal override void Gram(NdArray x, NdArray result, Workspace workspace) => gram.Value.Gram(x, result, workspace);

    internal override Lifting? Lift(Space frame) => Boundary == Boundary.Valid
        ? new(new Crop(frame, [.. frame.Shape.Select((_, a) => kernel.Reach(a).Before)], Range.Shape),
            new SpectralConvolution(Lifting.Grown(Domain, frame), kernel, Basis.Fourier))
        : base.Lift(frame);

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => chosen.Apply(x, result, workspace);

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => chosen.Adjoint(y, result, workspace);

    /// <inheritdoc/>
    protected override OperatorStructure Describe()
    {
        if (routes.IsDiagonal)
            return routes.Chain(ConvolutionRoute.Transform)[0].Structure;
        LinearOperator[] factors = routes.Chain(ConvolutionRoute.PaddedTransform);
        return new()
        {
            NormBound = Boundary == Boundary.Reflect && kernel.IsNonNegative
                ? SchurBound()
                : factors.Aggregate(1.0, (bound, factor) => bound * factor.NormBound),
            Factors = factors.Length > 1 ? factors : [],
        };
    }

    /// <summary>‖A‖² ≤ ‖A‖₁·‖A‖∞, which is far below the bound of the factors, where each mirrored axis costs √2.</summary>
    private double SchurBound()
    {
        using NdArray ones = NdArray.Full(Range, 1), columnSums = Adjoint(ones), sizes = columnSums.Abs();
        return Math.Sqrt(kernel.AbsoluteSum * sizes.Max()) * (1 + (64 * Domain.Type.Epsilon));
    }
}
