namespace Imaging;

/// <summary>
/// The Richardson–Lucy iteration, which only a blur can offer. Stopping early is all that smooths it, so its steps are a choice
/// like λ. As <see cref="RestoreMethod.Points"/> it works above the scene's own sky, which keeps stars from ringing.
/// </summary>
internal record RichardsonLucyMethod(RestoreMethod Kind) : Method(Kind)
{
    protected const int UsualSteps = 100;

    /// <summary>The most steps that held-out data may ask for.</summary>
    private const int MostSteps = 300;

    /// <summary>The factor between the numbers of steps that are scored.</summary>
    private const double Stride = 1.2;

    public override string Name => IsOverSky ? "Richardson–Lucy above the sky" : "Richardson–Lucy";

    public override bool CountsAlways => true;

    public override bool ChoosesItsSteps => true;

    public override bool IsFavoured => IsOverSky;

    /// <summary>A prior can predict a star's image a little better, and still leave the star itself far wider.</summary>
    public override double Credit => IsOverSky ? 0.1 : 0;

    private bool IsOverSky => Kind == RestoreMethod.Points;

    /// <summary>It has no prior, so only the blur and the sky reach far.</summary>
    public override long Reach(RestoreOptions options) => IsOverSky ? (long)(3 * Sky.Width) : 4;

    public override SolverOptions StoppingFor(RestoreOptions options) => RichardsonLucy.Stopping;

    public override double Cost(RestoreTask task) => task.StepCost * Steps(task.Options, UsualSteps);

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        bool hasGain = options.Gain.Values.Index().Any(gain => gain.Item is not (null or 1) && !options.GivesSensor(gain.Index));
        bool weighs = ChannelSetting.Lambda.IsGiven(options) || ChannelSetting.Sigma.IsGiven(options) || hasGain;
        string asDefault = options.Method is null ? ", the default for a volume or an optical PSF," : "";
        Refuse.If(
            weighs || options.Solver is not null || options.Noise is not (null or NoiseModel.Poisson),
            $"Richardson–Lucy{asDefault} takes no lambda, sigma, solver or noise other than Poisson, "
            + "and a gain only for its sensor. Set its iterations, or choose a method such as tv.");
    }

    public override bool IsOpen(RestoreOptions options, int channel) =>
        options.Iterations[channel] is null && options.Tolerance != 0;

    public override bool Validates(Tuner tuner, Choices choices) =>
        tuner.Options is { Tolerance: null, MaxIterations: null, Initial: null } && IsOpen(tuner.Options, tuner.Channel);

    public override IEnumerable<Attempt> Attempts(HeldOut heldOut, Choices choices)
    {
        Trial[] trials = heldOut.Trials;
        bool isRival = choices.Method is not null;
        if (IsOverSky && isRival && !trials.All(trial => ((BlurredData)trial.Seen).IsSparse(Trial.Noisier(choices))))
            yield break;

        CountedLight[] runs = Array.ConvertAll(trials, trial => Begin(trial.Seen, trial.Picture, Trial.Noisier(choices), null));
        try
        {
            double pace = ((BlurredData)trials[0].Seen).Pace;
            int most = (int)Math.Round(MostSteps / pace);
            for (int steps = 1; runs[0].Solver.Iteration < most; steps = Math.Min(most, (int)(Stride * steps) + 1))
            {
                Choices own = choices with { Steps = Math.Min(MostSteps, (int)Math.Round(pace * steps)) };
                yield return heldOut.Try(own, (trial, k) => PredictAt(steps, trial, runs[k]));
            }
        }
        finally
        {
            Array.ForEach(runs, run => run.Solver.Dispose());
        }

        NdArray PredictAt(int steps, Trial trial, CountedLight run)
        {
            run.Solver.Advance(steps - run.Solver.Iteration);
            return trial.Seen.ToData(trial.Picture, choices, run.PutBack(run.Solver.Predict()));
        }
    }

    /// <summary>A dark picture, which has no residual, says nothing of the steps.</summary>
    public override Choices Learn(Choices choices, Result result, RestoreOptions options)
    {
        bool ranItsCourse = result.Stop is StopReason.Converged or StopReason.Finished or StopReason.IterationLimit;
        bool tells = ranItsCourse && options.Tolerance != 0 && result.Residual > 0;
        return tells && choices.Steps is null ? choices with { Steps = result.Iterations } : choices;
    }

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits)
    {
        CountedLight run = Begin(observation, picture, choices, limits.Initial);
        using RichardsonLucy solver = run.Solver;
        solver.Prior = PriorFor(choices, limits, observation.Task.Scan);
        observation.Starting(solver, picture);
        NdArray? prediction = null;
        Result result = new Driver(solver, limits).Run(() =>
        {
            prediction = observation.Predicts(choices) ? run.PutBack(solver.Predict()) : null;
            return run.PutBack(solver.Surrender());
        });

        // Its own end is not a minimum. Only a tolerance that the caller has set can be met.
        bool endedItself = result.Stop == StopReason.Converged
            ? observation.Options.Tolerance is null
            : result.Stop == StopReason.IterationLimit && choices.WasTested;
        return result with { Prediction = prediction, Stop = endedItself ? StopReason.Finished : result.Stop };
    }

    protected virtual LightPrior? PriorFor(Choices choices, SolverOptions limits, Skew? scan) => null;

    private CountedLight Begin(Observation observation, Patch picture, Choices choices, NdArray? start) =>
        ((BlurredData)observation).Iterate(picture, choices, start, IsOverSky);
}
