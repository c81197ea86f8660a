namespace Imaging;

/// <summary>
/// The Richardson–Lucy iteration, which only a blur can offer. Stopping early is all that smooths it, so its steps are a choice
/// like λ.
/// </summary>
internal sealed record RichardsonLucyMethod() : EarlyStopped(RestoreMethod.RichardsonLucy, UsualSteps: 100)
{
    public override bool KnowsSaturation => false;

    public override bool ChoosesItsSteps => true;

    /// <summary>It has no prior, so only the blur reaches far.</summary>
    public override long Reach(RestoreOptions options) => 4;

    public override SolverOptions StoppingFor(RestoreOptions options) => RichardsonLucy.Stopping;

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        bool hasGain = options.Gain.Values.Any(gain => gain is not (null or 1));
        bool weighs = ChannelSetting.Lambda.IsGiven(options) || ChannelSetting.Sigma.IsGiven(options) || hasGain;
        string asDefault = options.Method is null ? ", the default for a volume or an optical PSF," : "";
        Refuse.If(
            weighs || options.Solver is not null || options.Noise is not (null or NoiseModel.Poisson),
            $"Richardson–Lucy{asDefault} takes no lambda, sigma, gain, solver or noise other than Poisson. "
            + "Set its iterations, or choose a method such as tv.");
    }

    public override bool IsOpen(RestoreOptions options, int channel) =>
        options.Iterations[channel] is null && options.Tolerance != 0;

    /// <summary>A dark picture, which has no residual, says nothing of the steps.</summary>
    public override Choices Learn(Choices choices, Result result, RestoreOptions options)
    {
        bool ranItsCourse = result.Stop is StopReason.Converged or StopReason.IterationLimit;
        bool tells = ranItsCourse && options.Tolerance != 0 && result.Residual > 0;
        return tells && choices.Steps is null ? choices with { Steps = result.Iterations } : choices;
    }

    protected override Solver Create(Observation observation, Patch picture, Choices choices, NdArray? start) =>
        ((BlurredData)observation).Iterate(picture, choices, start);
}
