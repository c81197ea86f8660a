namespace Imaging;

/// <summary>A fixed number of steps toward the least squares. The result is smooth only because it is stopped early.</summary>
internal sealed record LeastSquares : Method
{
    private readonly Factory create;

    public LeastSquares(RestoreMethod kind, int steps, Factory create)
        : base(kind)
    {
        this.create = create;
        Stopping = new() { Tolerance = 0, MaxIterations = steps };
    }

    public delegate Solver Factory(NdArray data, LinearOperator model, NdArray? start, bool nonNegative);

    public bool KeepsBound { get; init; }

    public override double Cost(RestoreTask task) => task.StepCost * Steps(task.Options, Stopping.MaxIterations);

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        string name = $"{Kind}".ToUpperInvariant();
        Refuse.If(options.NonNegative && !KeepsBound, $"{name} cannot keep a bound. SIRT and total variation can.");
        Refuse.If(
            options.AsksForAPrior || ChannelSetting.Sigma.IsGiven(options),
            $"{name} takes no lambda, sigma or solver. Choose a method such as tv.");
    }

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits)
    {
        (NdArray y, LinearOperator model) = observation.Equations(picture);
        return Drive(create(y, model, limits.Initial, observation.Options.NonNegative), observation, picture, limits);
    }
}
