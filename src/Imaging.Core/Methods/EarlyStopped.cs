namespace Imaging;

/// <summary>An iteration without a prior, whose result is smooth only because it is stopped early.</summary>
/// <param name="Kind">Its public name.</param>
/// <param name="UsualSteps">The steps that it usually takes.</param>
internal abstract record EarlyStopped(RestoreMethod Kind, int UsualSteps) : Method(Kind)
{
    public override double Cost(RestoreTask task) => task.StepCost * Steps(task.Options, UsualSteps);

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits) =>
        Drive(Create(observation, picture, choices, limits.Initial), observation, picture, limits);

    protected abstract Solver Create(Observation observation, Patch picture, Choices choices, NdArray? start);
}

/// <summary>A fixed number of steps toward the least squares.</summary>
internal sealed record LeastSquares : EarlyStopped
{
    private readonly Factory create;

    public LeastSquares(RestoreMethod kind, int steps, Factory create)
        : base(kind, steps)
    {
        this.create = create;
        Stopping = new() { Tolerance = 0, MaxIterations = steps };
    }

    public delegate Solver Factory(NdArray data, LinearOperator model, NdArray? start, bool nonNegative);

    public bool KeepsBound { get; init; }

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        string name = $"{Kind}".ToUpperInvariant();
        Refuse.If(options.NonNegative && !KeepsBound, $"{name} cannot keep a bound. SIRT and total variation can.");
        Refuse.If(
            options.AsksForAPrior || ChannelSetting.Sigma.IsGiven(options),
            $"{name} takes no lambda, sigma or solver. Choose a method such as tv.");
    }

    protected override Solver Create(Observation observation, Patch picture, Choices choices, NdArray? start)
    {
        (NdArray y, LinearOperator model) = observation.Equations(picture);
        return create(y, model, start, observation.Options.NonNegative);
    }
}
