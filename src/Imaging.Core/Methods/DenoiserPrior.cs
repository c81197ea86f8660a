namespace Imaging;

/// <summary>A denoiser as the prior. Its objective is the data term plus λσ² times that.</summary>
internal sealed record DenoiserPrior() : Method(RestoreMethod.PlugAndPlay)
{
    /// <summary>
    /// The default λ, which has no unit. An x-step leaves at most 1/(2√λ) times the noise that the denoiser is told of, so below
    /// a quarter some survives each step and builds up.
    /// </summary>
    private const double UsualWeight = 0.25;

    /// <summary>The denoiser's least σ, as a share of the start's range of values.</summary>
    private const double LeastLevel = 2 / 255.0;

    /// <summary>Data without noise is taken to be good to this share of that range.</summary>
    private const double LeastNoise = 1e-3;

    /// <summary>
    /// A range of values this many times the contrast of the detail is that of a slope or a hot pixel. On photographs it was from
    /// half of that contrast to twice it.
    /// </summary>
    private const double WidestRange = 4, RangePerDetail = 0.8;

    private const int FreeSteps = 200;

    /// <summary>The steps of half-quadratic splitting.</summary>
    public int ScheduledSteps { get; init; } = 16;

    /// <summary>The denoiser's first σ, as a share of the start's range of values.</summary>
    public double FirstLevel { get; init; } = 49 / 255.0;

    /// <summary>Its last σ, as a share of the geometric mean of that range and the noise.</summary>
    public double LastShare { get; init; } = 0.25;

    /// <summary>The steps of ADMM in an x-step that has no formula; by default the solver's own number.</summary>
    public int? AdmmSteps { get; init; }

    /// <summary>The steps through the model that each x-step takes.</summary>
    public double InnerSteps { get; init; } = 1;

    public override string Name => "plug-and-play";

    /// <summary>It also fills in what a blur has removed, so it keeps a tie.</summary>
    public override double Credit => 0.001;

    public override bool HasWeight => true;

    public override Denoiser DenoiserOf(RestoreOptions options) => options.Denoiser ?? new NetworkDenoiser();

    /// <summary>Many passes of a denoiser that sees only near reach about as far as a prior.</summary>
    public override long Reach(RestoreOptions options) => Math.Max(DenoiserOf(options).Reach, PriorReach);

    public override SolverOptions StoppingFor(RestoreOptions options) =>
        new() { MaxIterations = options.Solver is null ? ScheduledSteps : FreeSteps };

    public override double Cost(RestoreTask task) =>
        ((InnerSteps * task.StepCost) + Denoisers.Cost(DenoiserOf(task.Options), task)) * Steps(task.Options, ScheduledSteps);

    public override void Check(RestoreOptions options)
    {
        Refuse.If(
            options.Noise == NoiseModel.Impulse || options.LambdaRule is not null,
            "Plug-and-play takes Gaussian or Poisson noise, and no rule for lambda. Choose a method such as tv.");
        Refuse.If(
            options.Solver is not (null or SolverKind.Admm or SolverKind.Fista),
            $"Plug-and-play runs by half-quadratic splitting, ADMM or FISTA, not by {options.Solver}.");
    }

    public override bool IsOpen(RestoreOptions options, int channel) => NoiseFinding.IsOpen(options, channel);

    /// <summary>A fit that checks the noise takes the memory of a search.</summary>
    public override bool Searches(RestoreTask task) => task.MayBeNoPicture && task.HasOpenChannel;

    public override Choices Choose(Tuner tuner) => Methods.TotalVariation.ConfirmNoise(tuner) with
    {
        Lambda = tuner.Options.Lambda[tuner.Channel] ?? UsualWeight,
        Detail = tuner.Observation.DetailOf(tuner.Region),
    };

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits)
    {
        RestoreOptions options = observation.Options;
        Formulation problem = observation.Pose(picture, choices, limits.Initial);
        if (problem.FarStart is { } far && limits.Initial is null)
        {
            // Steps from half a start would end elsewhere, so none is taken, or saved for a later run.
            Result start = far();
            if (start.Stop == StopReason.Cancelled)
                return start with { Solution = DirectInverse.Bounded(start.Solution, options) };
            problem = problem with { Start = problem.Offset == 0 ? start.Solution : start.Solution - problem.Offset };
        }

        if (problem.Delta is not null)
            choices = choices with { Lambda = null };
        Refuse.If(choices.Lambda == 0, "Plug-and-play needs a lambda above zero.");

        // A schedule has as many levels as the limit has steps, so only it may end the run.
        if (options.Solver is null)
            limits = limits with { Tolerance = 0, MeasureEvery = 1 };
        bool isSloped =
            problem.Start is { } first && choices.Detail is { } detail && Denoisers.RangeOf(first) > WidestRange * detail;
        return isSloped ? Levelling.Solve(problem, options, Minimize) : Minimize(problem);

        Result Minimize(Formulation posed) => posed.Solve(options, centred =>
            Drive(Create(centred, observation, choices, limits.MaxIterations), observation, picture, limits));
    }

    private Solver Create(Formulation problem, Observation observation, Choices choices, int steps)
    {
        RestoreOptions options = observation.Options;
        NdArray start = problem.Start ?? problem.Data;
        Denoiser denoiser = DenoiserFor(observation)!;
        double? range = choices.SampleRange;
        if (choices.Levels is { } levels)
        {
            double least = observation.ToUnknown(levels.Least, choices) - problem.Offset;
            double greatest = observation.ToUnknown(levels.Greatest, choices) - problem.Offset;
            denoiser = denoiser.Within(least, greatest);
            range ??= Denoisers.RangeOf(least, greatest);
        }

        double width = range ?? Denoisers.RangeOf(start);
        if (choices.Detail is { } detail && width > WidestRange * detail)
            width = RangePerDetail * detail;
        double noise = choices.NoiseInResult ?? 0;
        double firstLevel = Math.Max(FirstLevel * width, 2 * noise);
        double lastLevel = Math.Max(LeastLevel * width, LastShare * Math.Sqrt(noise * width));
        double sigma = choices.Sigma > 0 ? choices.Sigma.Value : LeastNoise * width;
        double weight = (choices.Lambda ?? UsualWeight) * (choices.Gain > 0 ? choices.Gain.Value : Math.Pow(sigma, 2));
        weight *= 1 + Math.Pow((choices.ModelError ?? 0) / sigma, 2);

        Functional objective = problem.Bounded(problem.Fit(options), options) + (Math.Max(weight, 1e-30) * denoiser);
        return options.Solver switch
        {
            SolverKind.Admm => new Admm(objective, start, weight / (lastLevel * lastLevel)),
            SolverKind.Fista => new Fista(objective, start),
            _ => new HalfQuadraticSplitting(objective, HalfQuadraticSplitting.Falling(firstLevel, lastLevel, steps), start)
            {
                InnerSteps = AdmmSteps,
            },
        };
    }
}
