namespace Imaging;

/// <summary>A way to solve. It knows no task: it asks an <see cref="Observation"/> for the model and for the noise.</summary>
/// <param name="Kind">Its public name.</param>
internal abstract record Method(RestoreMethod Kind)
{
    /// <summary>A prior has no limit to its reach, but its pull fades within a few edges.</summary>
    protected const long PriorReach = 24;

    /// <summary>When to stop, unless the caller says otherwise.</summary>
    public SolverOptions Stopping { get; init; } = new();

    /// <summary>What a sentence calls it.</summary>
    public virtual string Name => $"the method {Kind}";

    /// <summary>Whether it takes a <see cref="RestoreOptions.Width"/>.</summary>
    public virtual bool HasWidth => false;

    /// <summary>Whether it has a weight λ, and so a data term that can weigh the samples.</summary>
    public virtual bool HasWeight => false;

    /// <summary>Whether it stays a filter only while all samples count alike.</summary>
    public virtual bool IsLinear => false;

    /// <summary>Whether it takes any data for counts. It then needs a sensor, to know their zero and their ceiling.</summary>
    public virtual bool CountsAlways => false;

    /// <summary>The <see cref="Advantage"/> that another needs over it, for merits that held-out data cannot show.</summary>
    public virtual double Credit => 0;

    /// <summary>Whether it enters as a rival only where it suits the scene, and then wins unless it is clearly beaten.</summary>
    public virtual bool IsFavoured => false;

    /// <summary>
    /// Whether, as a rival, it builds on what held-out data chose for the usual method. It wins unless it is clearly beaten.
    /// </summary>
    public virtual bool Refines => false;

    /// <summary>Whether the first of its <see cref="Attempts"/> stays unless it is clearly beaten.</summary>
    public virtual bool FavoursFirstAttempt(Choices choices) => false;

    /// <summary>Whether a sample must be solved to its end to make its choices.</summary>
    public virtual bool ChoosesItsSteps => false;

    /// <summary>The denoiser that it calls, if any.</summary>
    public virtual Denoiser? DenoiserOf(RestoreOptions options) => null;

    /// <summary>Whether it calls one of the shipped networks, as its denoiser or within its solver.</summary>
    public virtual bool CallsNetwork(RestoreOptions options) => DenoiserOf(options)?.Core is NetworkDenoiser;

    /// <summary>
    /// The memory that it takes for a region of the data, besides what a miniature shows: by default that of its denoiser.
    /// </summary>
    public virtual long BytesFor(RestoreTask task, Space region) => DenoiserOf(task.Options)?.BytesFor(task.Frame(region)) ?? 0;

    /// <summary>How many samples away a cut is still felt in the result.</summary>
    public virtual long Reach(RestoreOptions options) => PriorReach;

    /// <summary>Refuses the options that it would ignore.</summary>
    public virtual void Check(RestoreOptions options) =>
        Refuse.If(options.Denoiser is not null, "A denoiser applies only to plug-and-play.");

    /// <summary>Whether a channel has something left for <see cref="Choose"/>.</summary>
    public virtual bool IsOpen(RestoreOptions options, int channel) => false;

    /// <summary>Whether it will try several weights, which takes two solvers at once.</summary>
    public virtual bool Searches(RestoreTask task) => false;

    /// <summary>Makes a channel's automatic choices.</summary>
    public virtual Choices Choose(Tuner tuner) => tuner.Known;

    /// <summary>Whether held-out data would misjudge it, so that it is neither tested nor given rivals.</summary>
    public virtual bool EludesTests(Choices choices) => false;

    /// <summary>Whether one of those choices is left to held-out data, even when it has no rival.</summary>
    public virtual bool Validates(Tuner tuner, Choices choices) => false;

    /// <summary>What it predicts on held-out data, for each value of that choice in turn.</summary>
    public virtual IEnumerable<Attempt> Attempts(HeldOut heldOut, Choices choices) => [heldOut.Try(this, choices)];

    /// <summary>Its choices, from those of the best of its <see cref="Attempts"/> or of the method that it refines.</summary>
    public virtual Choices Adopt(Choices tested) => tested;

    /// <summary>A channel's choices, with what the solve of one of its pictures has shown.</summary>
    public virtual Choices Learn(Choices choices, Result result, RestoreOptions options) => choices;

    /// <summary>Its first λ for a blurred picture.</summary>
    public virtual double WeightUnderBlur(BlurLevels levels) => AutomaticWeight.FirstOrder(levels);

    /// <summary>Its limits for some options, before the caller's own.</summary>
    public virtual SolverOptions StoppingFor(RestoreOptions options) => Stopping;

    /// <summary>Reconstructs one picture. The start in the limits, if any, has the unknown's shape and units.</summary>
    public abstract Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits);

    /// <inheritdoc cref="RestoreTask.Cost"/>
    public abstract double Cost(RestoreTask task);

    /// <summary>Runs a solver to its limits, and disposes it.</summary>
    /// <param name="solver">It has taken no step.</param>
    /// <param name="limits">When it stops.</param>
    /// <param name="starting">Sees it first.</param>
    public static Result Drive(Solver solver, SolverOptions limits, Action<Solver>? starting = null)
    {
        using (solver)
        {
            starting?.Invoke(solver);
            return new Driver(solver, limits).Run(solver.Surrender);
        }
    }

    /// <summary>Its denoiser for some data. A job that release 1.0.0 began ends with that release's network.</summary>
    protected Denoiser? DenoiserFor(Observation observation) => DenoiserOf(observation.Options) switch
    {
        NetworkDenoiser when observation.IsAsReleased => new ReleasedNetworkDenoiser(),
        var own => own,
    };

    /// <summary>The steps that the options ask for, or else those that it usually takes.</summary>
    protected static int Steps(RestoreOptions options, int usual) =>
        options.Iterations.Values.Max() ?? Math.Min(usual, options.MaxIterations ?? usual);

    /// <summary>Runs a picture's solver to its limits, and disposes it.</summary>
    protected static Result Drive(Solver solver, Observation observation, Patch picture, SolverOptions limits) =>
        Drive(solver, limits, fresh => observation.Starting(fresh, picture));
}
