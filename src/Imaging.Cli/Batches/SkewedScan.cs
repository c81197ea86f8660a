namespace Imaging.Cli;

/// <summary>What <c>--skew</c> and its companions ask for.</summary>
/// <param name="Skew">The scan, and the frame of an upright result.</param>
internal sealed record SkewedScan(Skew Skew)
{
    /// <summary>Whether only the PSF is sheared, and the result is left as it was scanned.</summary>
    public bool StaysRaw { get; init; }

    public bool ShearsMeasured { get; init; }

    /// <summary>Whether there is a PSF file, and nobody has said how it was recorded.</summary>
    public bool AssumesPsfFrame { get; init; }

    /// <summary>Null for the default.</summary>
    public int? PlanesPerStep { get; init; }

    /// <summary>Plans the deconvolution of an input, and notes what will be done.</summary>
    public SkewedDeconvolution Plan(RestoreInput input, Psf psf, DeconvolveOptions options)
    {
        input.Note(Describe(input.Space));
        if (AssumesPsfFrame)
            input.Note("The PSF file is taken to come from the same scan. For an objective scan, add --psf-frame objective.");
        var plan = new SkewedDeconvolution(input.Space, psf, Skew, options, PlanesPerStep, ShearsMeasured);
        if (plan.PlanesPerStep > 1 && PlanesPerStep is null)
            input.Note($"Its step is coarse, so {plan.PlanesPerStep} planes are solved for in each. --skew-planes 1 is faster.");
        return plan;
    }

    /// <summary>Refuses a stack that cannot be skewed, and otherwise says what will be done with it.</summary>
    public string Describe(Space raw)
    {
        Space upright = Arguments.Naming(SkewSettings.Angle, () => Skew.UprightSpace(raw));
        double[] before = SpacingOf(raw), after = SpacingOf(upright);
        string scan = $"Its planes are taken to be {before[0]:G4} µm apart along a scan at {Skew}.";
        string frame = Skew.Frame == SkewFrame.Coverslip ? "coverslip" : "objective";
        string voxel = string.Join('×', after.Select(length => $"{length:G4}"));
        return StaysRaw ? scan : $"{scan} In the {frame}'s frame it is {Words.Shape(upright.Shape)}, with voxels of {voxel} µm.";

        static double[] SpacingOf(Space space) =>
            [.. space.Axes.Where(axis => axis.Role == AxisRole.Space).Select(axis => axis.Spacing)];
    }
}
