namespace Imaging;

/// <summary>Minimises the data term plus λ times a prior, and searches for λ unless it is given.</summary>
/// <param name="Kind">Its public name.</param>
/// <param name="Prior">Makes the prior for a problem.</param>
internal record Variational(RestoreMethod Kind, Func<Formulation, Functional> Prior) : Method(Kind)
{
    /// <summary>On simulated stacks of counts, ADMM's picture had settled by this step, long before its residual.</summary>
    private const int AdmmStepsOnCounts = 300;

    /// <summary>
    /// A step through a blur that varies is dear. In a simulation, a Wiener filter's picture was within 0.05 dB of its last
    /// by half this step, and only its margins took ten times as long.
    /// </summary>
    private const int VaryingTrialSteps = 20;

    /// <summary>The loosest tolerance for ADMM on a block unknown. Other solvers take longer to a looser one.</summary>
    private const double MixingTolerance = 1e-2;

    /// <summary>The solver unless the options name one; by default the objective's structure decides.</summary>
    public SolverKind? UsualSolver { get; init; }

    /// <summary>The same for the trials of a search.</summary>
    public SolverKind? TrialSolver { get; init; }

    /// <summary>Whether it has no λ, and keeps the data within a ball that holds the noise instead.</summary>
    public bool FitsNoiseBall { get; init; }

    /// <summary>Whether the prior has unknowns of its own, which leaves a task no say in the solver.</summary>
    public virtual bool HasOwnUnknowns => false;

    /// <summary>The cost of a step on its prior, in steps of TV denoising.</summary>
    public double Effort { get; init; } = 5;

    /// <summary>The steps that it usually takes.</summary>
    public int UsualSteps { get; init; } = 100;

    public Func<BlurLevels, double> UnderBlur { get; init; } = AutomaticWeight.FirstOrder;

    public override bool HasWeight => !FitsNoiseBall;

    public override double WeightUnderBlur(BlurLevels levels) => UnderBlur(levels);

    public override double Cost(RestoreTask task) => Math.Max(task.StepCost, Effort) * Steps(task.Options, UsualSteps);

    public override bool IsOpen(RestoreOptions options, int channel) =>
        FitsNoiseBall ? NoiseFinding.IsOpen(options, channel) : options.Lambda[channel] is null;

    public override bool Searches(RestoreTask task)
    {
        bool lacksWeight = HasWeight && task.Options.Lambda.Values.Contains(null) && task.HasOpenChannel;
        return lacksWeight && Tuner.RuleFor(task, task.Data.Length) != WeightRule.Guess;
    }

    public override Choices Choose(Tuner tuner)
    {
        Observation observation = tuner.Observation;
        RestoreOptions options = tuner.Options;
        if (options.Lambda[tuner.Channel] is { } given)
            return tuner.Known with { Lambda = given };
        if (options.Noise == NoiseModel.Impulse)
        {
            Choices guessed = tuner.Known with { Lambda = observation.ImpulseWeight(tuner.Channel) };
            return tuner.Search(guessed, trial => ForSearch(trial, options), forMisfit: null);
        }

        NoiseFinding noise = tuner.FindNoise();
        if (FitsNoiseBall)
            return noise.Choices;
        Choices first = noise.Choices with { Lambda = Guess(noise.Sigma) };
        bool trustsFormula = noise.Sigma == 0 || (noise.IsCorrelated && options.LambdaRule is null);
        return trustsFormula ? first : tuner.Search(first, Trial, misfit => Guess(misfit * noise.Sigma));

        double Guess(double sigma) => FirstWeight(tuner, sigma);

        WeightProblem Trial(Formulation part)
        {
            WeightProblem problem = ForSearch(part, options);
            bool isSigmaGiven = tuner.Known is { Sigma: not null, Sensor: null };
            return problem.IsBlurredVolume && options.LambdaRule is null or WeightRule.HeldOut
                ? problem with { VolumeRule = HeldOutVoxels.For(problem.Fit, noise.Sigma, isSigmaGiven, Guess) }
                : problem;
        }
    }

    /// <summary>The noise, for a method without a search. If the data need not be a picture, this prior checks it.</summary>
    public Choices ConfirmNoise(Tuner tuner)
    {
        NoiseFinding noise = tuner.FindNoise();
        if (!noise.MayBeRefuted)
            return noise.Choices;
        Choices first = noise.Choices with { Lambda = FirstWeight(tuner, noise.Sigma) };
        return tuner.Confirmed(first, part => ForSearch(part, tuner.Options), share => FirstWeight(tuner, share * noise.Sigma));
    }

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits)
    {
        Formulation problem = observation.Pose(picture, choices, limits.Initial);

        // Beside a constraint, every weight has the same minimiser.
        double lambda = problem.Delta is null ? choices.Lambda ?? 1 : 1;
        RestoreOptions options = observation.Options;
        return Solve(problem, lambda, options, solver =>
        {
            // The scaled solver stops when progress is slow, which need not be near the minimum.
            Result result = Drive(solver, observation, picture, LimitsOf(solver));
            bool endedItself = solver is ScaledPrimalDual && result.Stop == StopReason.Converged;
            return endedItself ? result with { Stop = StopReason.Finished } : result;
        });

        SolverOptions LimitsOf(Solver solver)
        {
            if (observation.IsTrial && problem.Model is ProductConvolution)
                return limits with { MaxIterations = Math.Min(limits.MaxIterations, VaryingTrialSteps) };
            if (options.Tolerance is null && limits.Tolerance > MixingTolerance && solver is Admm { InvertsMixing: true })
                return limits with { Tolerance = MixingTolerance };
            if (limits.Tolerance == 0 || !IsBlurredVolume(problem))
                return limits;
            if (solver is ScaledPrimalDual)
                return limits with { Tolerance = ScaledPrimalDual.UsualTolerance };
            bool isLeftToUs = options is { Solver: null, Tolerance: null, MaxIterations: null };
            bool isSlow = solver is Admm && problem.NoiseOf(options) == NoiseModel.Poisson;
            return isLeftToUs && isSlow ? limits with { MaxIterations = AdmmStepsOnCounts } : limits;
        }
    }

    /// <summary>Minimises a problem with this prior.</summary>
    /// <param name="problem">The data term.</param>
    /// <param name="lambda">The prior's weight.</param>
    /// <param name="options">The noise model, the bound and the solver.</param>
    /// <param name="drive">Runs the solver and disposes it.</param>
    public Result Solve(Formulation problem, double lambda, RestoreOptions options, Func<Solver, Result> drive) =>
        problem.Solve(options, centred => Minimize(centred, lambda, options, drive));

    protected virtual Result Minimize(Formulation problem, double lambda, RestoreOptions options, Func<Solver, Result> drive)
    {
        Functional objective = problem.Bounded(problem.Fit(options) + (lambda * Prior(problem)), options);
        SolverKind? kind = options.Solver ?? UsualSolver;

        // A caller's tolerance bounds the distance from optimality, which the scaled solver does not measure.
        bool mayScale = kind is null && options.Tolerance is null && IsBlurredVolume(problem);
        Solver? scaled = mayScale ? ScaledPrimalDual.TryCreate(objective, problem.Start) : null;
        return drive(scaled ?? SolverKinds.Create(objective, kind, problem.Start));
    }

    private static bool IsBlurredVolume(Formulation problem) =>
        !problem.IsAsReleased && BlurredVolume.IsBlur(problem.Model) && BlurredVolume.IsVolume(problem.Unknown);

    private double FirstWeight(Tuner tuner, double sigma) =>
        tuner.FindNoise().Weight(sigma, level => tuner.Observation.FirstWeight(tuner.Channel, tuner.Region, level, this));

    private WeightProblem ForSearch(Formulation trial, RestoreOptions options)
    {
        Formulation centred = trial.Centred(options);
        return new(centred.Loss(options), centred.Bounded(Prior(centred), options), centred.Start)
        {
            Solver = TrialSolver,
            IsBlurredVolume = IsBlurredVolume(centred),
        };
    }
}
