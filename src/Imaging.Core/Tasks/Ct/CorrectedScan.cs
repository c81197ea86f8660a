namespace Imaging.Tomography;

/// <summary>A scan as line integrals of (angle, row, bin), with what it shows of its own geometry.</summary>
internal sealed class CorrectedScan
{
    // Names among the choices. The first is 1 if the object is wider than the detector, and else 0.
    private const string Truncation = "truncated", OpenBeam = "open beam";

    /// <summary>Data whose ends are this many times its mean looks like intensities.</summary>
    private const double BrightSides = 1.1;

    /// <summary>Views may span this many degrees less than every direction needs.</summary>
    private const double ArcLeeway = 5;

    private readonly CtOptions options;

    /// <param name="task">For this data.</param>
    /// <param name="data">Line integrals or intensities.</param>
    /// <param name="known">What a sample or an earlier run has found.</param>
    public CorrectedScan(CtTask task, NdArray data, Choices known)
    {
        options = (CtOptions)task.Options;
        Calibration = known;
        NdArray scan = Sinogram.Require(data).Reshape(data.Space.Reshaped([data.Shape[0], -1, data.Shape[^1]]));
        if (options.IsRaw)
        {
            Weights = Transmission(scan, task.IsPart);
            scan = Weights.Log();
            scan.SetScaled(-1, scan);
        }
        else if (LooksLikeIntensities(scan))
        {
            Warnings.Add("The data is brightest at its sides, as intensities are, but was taken for line integrals. "
                + "Say that it is transmission.");
        }

        bool removesStripes = options.RemoveStripes ?? options.IsRaw;
        using NdArray? striped = removesStripes ? scan : null;
        Integrals = removesStripes ? Sinogram.RemoveStripes(scan) : scan;
        if (known[Truncation] is null)
            Calibrate(task.Geometry);
    }

    public NdArray Integrals { get; }

    /// <summary>For intensities, their share of the beam: the variance of a logarithm is one over the count.</summary>
    public NdArray? Weights { get; }

    public Choices Calibration { get; private set; }

    /// <summary>Whether the object is wider than the detector.</summary>
    public bool IsTruncated => Calibration[Truncation] == 1;

    /// <summary>What was wrong with these pixels.</summary>
    public List<string> Warnings { get; } = [];

    private static bool LooksLikeIntensities(NdArray scan)
    {
        NdArray profile = scan.Mean(0).Mean(0);
        double darkerEnd = Math.Min(profile[0], profile[profile.Length - 1]);
        return profile.Min() > 0 && darkerEnd > BrightSides * profile.Mean();
    }

    private NdArray Transmission(NdArray counts, bool isSlab)
    {
        NdArray? flats = options.Flats ?? (isSlab ? SharedFlat(counts) : null);
        using NdArray raw = FlatField.Apply(counts, flats, options.Darks, Warnings);
        NdArray shares = Sinogram.RemoveZingers(raw);
        if (options.Paganin is not { } length)
            return shares;
        using (shares)
        using (NdArray retrieved = Sinogram.Paganin(shares, length))
            return retrieved.Clamp(FlatField.Least, double.PositiveInfinity);
    }

    /// <summary>Without flats, all slabs must take the open beam to be the same, so it is found once, on their sample.</summary>
    private NdArray SharedFlat(NdArray counts)
    {
        Space frame = counts.Space.Reshaped(counts.Shape.AsSpan(1..));
        NdArray shut = options.Darks is { } darks ? FlatField.Median(darks, frame.To(counts.Device.Widest), "darks") : new(frame);
        if (Calibration[OpenBeam] is null)
        {
            Calibration = Calibration.With(OpenBeam, FlatField.OpenBeam(counts, []) - shut.Mean());
            Doubt("There are no flats, so the open beam was taken from the brightest pixel of one slab.");
        }

        return shut + Calibration[OpenBeam]!.Value;
    }

    private void Calibrate(ScanGeometry geometry)
    {
        long bins = Integrals.Shape[^1];
        double? center = geometry.Center;
        if (center is null && options.TrialCenters is null)
        {
            center = Sinogram.TryFindCenter(Integrals, geometry);
            if (center is null)
                Doubt("The centre could not be found, so the detector's middle was taken. Give it, or try several.");
            center ??= (bins - 1) / 2.0;
        }

        double needed = 180 + (2 * double.RadiansToDegrees(geometry.FanAngle(bins / 2.0)));
        bool lacksViews = geometry.Beam == Beam.Parallel
            ? !new ViewCoverage(geometry.Angles, 180).IsWhole
            : new ViewCoverage(geometry.Angles, 360).Arc < needed - ArcLeeway;
        if (lacksViews)
        {
            Doubt(Invariant(
                $"The views span less than the {needed:0}° that every direction needs, so some edges will be smeared."));
        }

        Calibration = Calibration.With(Truncation, Sinogram.IsTruncated(Integrals) ? 1 : 0) with { Center = center };
        if (IsTruncated)
            Doubt("The object is wider than the detector, so values have an unknown offset, and the centre is less certain.");
    }

    private void Doubt(string warning) => Calibration = Calibration with { Warnings = [.. Calibration.Warnings, warning] };
}
