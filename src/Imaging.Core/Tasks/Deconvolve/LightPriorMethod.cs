namespace Imaging;

/// <summary>
/// Plug-and-play for stacks: Richardson–Lucy brings in the sensor's likelihood, and a <see cref="LightPrior"/> what specimens
/// look like. Held-out data finds the best stop of the plain iteration, and the schedule follows from that.
/// </summary>
internal sealed record LightPriorMethod() : RichardsonLucyMethod(RestoreMethod.RichardsonLucyWithNetwork)
{
    public override string Name => "Richardson–Lucy with the network";

    public override bool Refines => true;

    public override bool CallsNetwork(RestoreOptions options) => true;

    /// <summary>In simulated stacks, its result was no worse where its prediction was behind by less than this.</summary>
    public override double Credit => 0.004;

    /// <summary>The network sees further, but nearly all that it takes from a sample's surroundings lies within this.</summary>
    public override long Reach(RestoreOptions options) => 12;

    /// <summary>The passes are placed by the number of steps, so only that may end the run.</summary>
    public override SolverOptions StoppingFor(RestoreOptions options) => new() { MaxIterations = UsualSteps, Tolerance = 0 };

    /// <summary>The weights count among its arrays, since a job that has no room for it does not load them.</summary>
    public override long BytesFor(RestoreTask task, Space region) =>
        LightPrior.BytesFor(task.Layout.PictureSpace(region)) + new NetworkDenoiser().FixedBytes;

    public override double Cost(RestoreTask task) =>
        base.Cost(task) + (LightPrior.Passes * Denoisers.Cost(new NetworkDenoiser(), task));

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        Refuse.If(
            options is not { Tolerance: null, MaxIterations: null },
            "Richardson–Lucy with the network runs to the end of its schedule, so it takes no tolerance or limit. "
            + "Set its iterations.");
    }

    public override Choices Adopt(Choices tested) => tested with { Steps = LightPrior.StepsFor(tested.Steps!.Value) };

    /// <summary>Data without noise needs no prior, and would give the network no scale.</summary>
    protected override LightPrior? PriorFor(Choices choices, SolverOptions limits, Skew? scan)
    {
        if (choices.Sigma is not (> 0 and double sigma))
            return null;

        // Three eighths of a photon keep a lone count in the dark from seeming large. The solver's zero holds the read noise.
        double gain = choices.Gain ?? 0, dark = 0.375 * gain * gain;
        return new(limits.MaxIterations, floor: Math.Sqrt((sigma * sigma) + dark))
        {
            Gain = gain,
            Scan = scan,
            LeastVariance = gain > 0 ? dark : sigma * sigma,
        };
    }
}
