namespace Imaging;

/// <summary>
/// The deconvolution of a skewed stack, planned from its space: <see cref="Spread"/> the stack, run the <see cref="Task"/> on it
/// in one piece or in tiles, and set the result upright with <see cref="ResultSkew"/>. <see cref="Run"/> does all three.
/// </summary>
/// <remarks>
/// A sharpened feature that crosses coarse planes is a row of beads, which no interpolation can join. Where the step is coarse,
/// the task therefore also solves for planes between the scanned ones, which the sheet lights and the data shows out of focus.
/// </remarks>
public sealed class SkewedDeconvolution
{
    private const int MostPlanesPerStep = 8, MostByDefault = 4;

    /// <summary>
    /// In pixels along the detection's axis. Simulated shells were smooth with planes 2 apart, and striped with planes 4 apart.
    /// </summary>
    private const double WidestRise = 2.5;

    /// <summary>A plane that gives less than this share of the light of a scanned one is too dark to be solved for.</summary>
    private const double LeastLit = 0.75;

    private readonly Space raw;
    private readonly Skew skew;

    /// <param name="raw">The space of the stack as it was scanned.</param>
    /// <param name="psf">As for <see cref="Skew.Shear"/>.</param>
    /// <param name="skew">The scan.</param>
    /// <param name="options">The rest. Their arrays go with the raw stack.</param>
    /// <param name="planesPerStep">
    /// The planes to solve for in each step of the scan, which multiply the time and the memory. By default up to 4, so that they
    /// are at most 2.5 pixels apart, if the frame, the PSF and the options allow it.
    /// </param>
    /// <param name="shearsMeasured">As for <see cref="Skew.Shear"/>.</param>
    public SkewedDeconvolution(
        Space raw, Psf psf, Skew skew, DeconvolveOptions? options = null, int? planesPerStep = null, bool shearsMeasured = false)
    {
        this.raw = raw;
        this.skew = skew;
        options ??= new();
        Refuse.If(planesPerStep is < 1 or > MostPlanesPerStep, $"A step of the scan has 1 to {MostPlanesPerStep} planes.");
        Refuse.If(options.FitsPsf, "A PSF cannot be fitted on a skewed stack. Fit it on beads, or on a stack without skew.");
        double rise = new SkewedGrid(skew, raw).Rise;
        int planes = planesPerStep ?? (int)Math.Min(Math.Ceiling(rise / WidestRise), MostByDefault);
        if (planes > 1 && (Obstacle(psf, planes, options, shearsMeasured) ?? Darkness(psf, planes, shearsMeasured)) is { } cause)
        {
            Refuse.If(planesPerStep is not null, $"Planes between those of the scan cannot be solved for, since {cause}.");
            planes = 1;
            if (skew.Frame == SkewFrame.Coverslip)
            {
                Warnings = [Invariant($"The planes are {rise:F1} pixels apart, so thin features may come out striped. ")
                    + $"No planes between them are solved for, since {cause}."];
            }
        }

        ResultSkew = skew.Subdivided(planes);
        Task = new(
            SpreadStack.SpaceOf(raw, planes),
            ResultSkew.Shear(psf, shearsMeasured),
            planes > 1 ? options with { MendsBadSamples = true } : options);
    }

    /// <summary>The planes that are solved for in each step of the scan, the scanned one among them.</summary>
    public int PlanesPerStep => ResultSkew.Subdivision;

    /// <summary>The task, whose data is that of <see cref="Spread"/>.</summary>
    public DeconvolveTask Task { get; }

    /// <summary>Sets the task's results upright, in the shape and with the light that the raw stack has when upright.</summary>
    public Skew ResultSkew { get; }

    /// <summary>A sentence if the step is coarse, and no planes can be put into it; else none.</summary>
    public IReadOnlyList<string> Warnings { get; } = [];

    /// <summary>The stack, which it borrows, with NaN in the planes that were not scanned.</summary>
    public ArraySource Spread(ArraySource stack)
    {
        raw.To(stack.Space.Device).Require(stack.Space, "The stack");
        return PlanesPerStep == 1 ? stack : new SpreadStack(stack, PlanesPerStep);
    }

    /// <summary>Solves a raw stack in one piece on its device, and gives the upright result.</summary>
    public Reconstruction Run(NdArray stack)
    {
        var source = ArraySource.From(stack);
        using NdArray? spread = PlanesPerStep == 1 ? null : Spread(source).Read(new long[raw.Rank], [.. Task.Data.Shape]);
        Reconstruction result = Task.Run(spread ?? stack);
        using NdArray solution = result.Solution;
        using NdArray? errors = result.Uncertainty;
        return result.SetUpright(ResultSkew) with { Warnings = [.. skew.Warnings(source), .. Warnings, .. result.Warnings] };
    }

    /// <summary>Why no planes can be added; null if nothing in the settings forbids it.</summary>
    private string? Obstacle(Psf psf, int planes, DeconvolveOptions options, bool shearsMeasured)
    {
        double step = raw.Axes[raw.AxesOf(AxisRole.Space)[0]].Spacing / planes * (1 + MeasuredPsf.SameSpacing);
        bool isKnownBetween = Enumerable.Range(0, psf.Channels).Select(psf.ForChannel).All(one =>
            one is MeasuredPsf { Spacing: [double own, _, _] } ? shearsMeasured || own <= step : one.IsOptical);
        bool hasPlanes = options.Initial is not null || options.BackgroundImage?.Space.AxesOf(AxisRole.Space).Length > 2;
        return (skew.Frame, options) switch
        {
            (SkewFrame.Objective, _) => "the result keeps the scanned planes",
            _ when !isKnownBetween => "that takes an optical PSF, or one measured in finer steps and with its spacing",
            _ when hasPlanes => "the start or the background has only the scanned planes",
            _ when raw.IsComplex => "the stack is complex",
            (_, { MendsBadSamples: false }) => "every sample is to keep its weight",
            (_, { Boundary: not Boundary.Valid }) => "that takes an unknown boundary",
            _ => null,
        };
    }

    /// <summary>The same for the sheet. A plane's light is that of the PSF's planes which fall on scanned ones.</summary>
    private string? Darkness(Psf psf, int planes, bool shearsMeasured)
    {
        Space spread = SpreadStack.SpaceOf(raw.Reordered(raw.AxesOf(AxisRole.Space)), planes).To(Device.Cpu);
        Psf sheared = skew.Subdivided(planes).Shear(psf, shearsMeasured);
        for (int channel = 0; channel < psf.Channels; channel++)
        {
            using NdArray kernel = sheared.ForChannel(channel).Lay(spread);
            double[] profile = Host.Read(kernel.Reshape(kernel.Shape[0], -1).Sum(1)), light = new double[planes];
            foreach ((int plane, double sum) in profile.Index())
                light[plane % planes] += sum;
            if (light.Min() < LeastLit * light.Max())
                return "the sheet is too thin to light them";
        }

        return null;
    }
}
