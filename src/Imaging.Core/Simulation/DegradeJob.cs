namespace Imaging;

/// <summary>
/// Simulates a measurement with <see cref="Degrade"/> and <see cref="Noise"/>, in one piece or region by region. The two give
/// the same result bit for bit, except that a blur which is computed by a transform agrees only to rounding.
/// </summary>
public sealed class DegradeJob
{
    // A region, its two noisy copies and the product with the mask.
    private const int NoiseCopies = 4;

    private readonly Space space;
    private readonly DegradeOptions options;
    private readonly RegionBlur? blur;
    private readonly RegionMask? mask;

    /// <summary>Plans the job for pictures of a space.</summary>
    public DegradeJob(Space space, DegradeOptions options)
    {
        this.space = space;
        this.options = options;
        blur = options.Psf is null && options.Factor == 1 ? null : new RegionBlur(space, options);
        ResultSpace = blur?.Range ?? space;
        mask = options.Known is null ? null : new RegionMask(options.Known, ResultSpace);
    }

    /// <summary>The space of the measurement.</summary>
    public Space ResultSpace { get; }

    /// <summary>The most memory that <see cref="Apply"/> takes, with its input and its result.</summary>
    public long Bytes => (blur?.WholeBytes ?? 0) + SpoilingBytes([.. ResultSpace.Shape]);

    /// <summary>Simulates the measurement in one piece.</summary>
    /// <returns>The measurement, and with photon noise what one photon adds to a value.</returns>
    public (NdArray Result, double? Gain) Apply(NdArray clean)
    {
        space.Require(clean.Space, "The picture");
        NdArray blurred = blur?.Apply(clean) ?? clean;
        double? gain = options.Photons is { } photons ? Noise.GainFor(blurred, photons) : null;
        return (Spoil(blurred, Patch.Whole(ResultSpace), gain), gain);
    }

    /// <summary>Simulates it region by region, and completes the sink. It reads the source up to three times.</summary>
    /// <param name="clean">The picture.</param>
    /// <param name="result">A sink of <see cref="ResultSpace"/>.</param>
    /// <param name="memory">The bytes that arrays and reading may take.</param>
    /// <param name="cancellation">Stops it between regions.</param>
    /// <returns>With photon noise, what one photon adds to a value.</returns>
    /// <exception cref="InsufficientMemoryException">Even the smallest region does not fit. Nothing has been read.</exception>
    public double? Run(ArraySource clean, ArraySink result, long memory, CancellationToken cancellation = default)
    {
        space.Require(clean.Space, "The picture");
        ResultSpace.Require(result.Space, "The sink");
        long[] overlap = blur?.Overlap ?? new long[space.Rank];
        IEnumerable<Patch> regions = RegionWalk.Of(ResultSpace, overlap, shape => clean.ReadingBytes + BytesFor(shape), memory);

        bool clamps = blur is not null && HasNoNegativeValue(clean, memory, cancellation);
        NdArray Blurred(Patch region)
        {
            cancellation.ThrowIfCancellationRequested();
            return blur?.Apply(clean, region, clamps)
                ?? region.RequireFinite(clean.Read(region.Start, region.Shape), space, "The picture");
        }

        double? gain = null;
        if (options.Photons is { } photons)
            gain = Noise.GainAt(regions.Max(region => Noise.Brightest(Blurred(region))), photons);
        foreach (Patch region in regions)
        {
            using NdArray blurred = Blurred(region), spoiled = Spoil(blurred, region, gain);
            result.Write(region.Start, spoiled);
        }

        result.Complete();
        return gain;
    }

    /// <summary>A blur clamps its rounding errors only if this holds. It also checks that the picture is finite.</summary>
    private bool HasNoNegativeValue(ArraySource clean, long memory, CancellationToken cancellation)
    {
        long Needed(long[] shape) => clean.ReadingBytes + (2 * RegionWalk.Count(shape) * space.Type.Bytes);
        bool none = !space.IsComplex;
        foreach (Patch region in RegionWalk.Of(space, new long[space.Rank], Needed, memory))
        {
            cancellation.ThrowIfCancellationRequested();
            using NdArray values = region.RequireFinite(clean.Read(region.Start, region.Shape), space, "The picture");
            none = none && values.Min() >= 0;
        }

        return none;
    }

    private long BytesFor(long[] shape) => (blur?.BytesFor(shape) ?? 0) + SpoilingBytes(shape);

    private long SpoilingBytes(long[] shape)
    {
        long noise = NoiseCopies * RegionWalk.Count(shape) * space.Type.Bytes;
        return noise + (mask?.BytesFor(shape) ?? 0);
    }

    /// <summary>Adds the noise to a region of the result, and then erases what is lost.</summary>
    private NdArray Spoil(NdArray x, Patch region, double? gain)
    {
        if (gain is not null)
            x = Noise.PoissonIn(x, gain.Value, options.Seed, ResultSpace, region);
        if (options.Sigma is { } sigma)
            x = Noise.GaussianIn(x, sigma, options.Seed, ResultSpace, region);
        return mask is null ? x : Degrade.Erase(x, mask.Read(region));
    }
}
