namespace Imaging;

/// <summary>
/// An iterative minimiser. <see cref="Run"/> drives it until it should stop; or call <see cref="Step"/> yourself. One thread may
/// use it at a time.
/// </summary>
public abstract class Solver : IDisposable
{
    private const string IterateName = "x";
    private const string IterationName = "iteration";

    private readonly StrongBox<double> iteration;

    /// <summary>The contrast of its <see cref="RoughStart"/>; zero until that is found, and null if it has none.</summary>
    private readonly StrongBox<double>? startContrast;

    /// <summary>The problem, until its <see cref="RoughStart"/> has been found; null if it needs none.</summary>
    private Problem? unstarted;

    private protected Solver(Problem problem, NdArray? initial)
        : this(problem, initial, problem.Guess)
    {
    }

    private protected Solver(Problem problem, NdArray? initial, Action<NdArray, Workspace> guess)
        : this(problem.Space, initial, guess)
    {
        Inputs = problem.Data;
        Posed = problem;
        unstarted = initial is null && RoughStart.Suits(problem) ? problem : null;
        startContrast = unstarted is null ? null : State.Scalar("start contrast");
    }

    private protected Solver(Space space, NdArray? initial, Action<NdArray, Workspace> guess)
    {
        if (initial is not null)
            space.Require(initial.RequireFinite("The initial array").Space, "The initial array");
        iteration = State.Scalar(IterationName);
        X = State.Array(IterateName, space, initial is null ? x => guess(x, State.Workspace) : initial.CopyTo);
        Current = X.View(X.Space, 0);
    }

    /// <summary>The solver's short name, as the tool's <c>--solver</c> spells it.</summary>
    public abstract string Name { get; }

    /// <summary>The steps taken so far.</summary>
    public int Iteration => (int)iteration.Value;

    /// <summary>A view of the iterate. The next step overwrites it, and it ends with the solver: copy it to keep it.</summary>
    public NdArray Current { get; }

    /// <summary>The memory that the solver holds on its device, besides the objective's own arrays.</summary>
    public long Bytes => State.Bytes;

    internal SolverState State { get; } = new();

    /// <summary>How it treats this problem, in a few words.</summary>
    internal abstract string Description { get; }

    /// <summary>Why the library chose it, if it did.</summary>
    internal string? Reason { get; set; }

    /// <summary>For a method that has an end of its own, whether it has come. No tolerance stops such a method.</summary>
    internal virtual bool? IsFinished => null;

    /// <summary>The steps to that end, if they are fixed. Such a method cannot stall, since it does not aim to settle.</summary>
    internal virtual int? ScheduledSteps => null;

    /// <summary>Whether it is still changing itself so as to settle, and so has not stalled.</summary>
    internal virtual bool IsTightening => false;

    /// <summary>How many steps are worth taking in one call.</summary>
    internal virtual int Stride => 1;

    /// <summary>What a user should know about any result of this solver.</summary>
    internal virtual IEnumerable<string> Caveats => [];

    /// <summary>What a user should know about the present iterate.</summary>
    internal IEnumerable<string> Doubts => RoughStart.Doubts(X, startContrast?.Value ?? 0);

    /// <summary>Its problem, unless it was made for one special form.</summary>
    internal Problem? Posed { get; private set; }

    /// <summary>The data that it fits, by which a checkpoint knows its problem.</summary>
    internal IEnumerable<NdArray> Inputs { get; private protected set; } = [];

    private protected NdArray X { get; }

    /// <summary>When <see cref="Run"/> stops if it is given no options.</summary>
    private protected virtual SolverOptions DefaultOptions => new();

    /// <summary>Takes one step. After the first, a step allocates no array.</summary>
    public void Step() => Advance(1);

    /// <summary>Takes several steps, with the same bits as one by one, but often faster.</summary>
    public void Advance(int steps)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(steps);
        if (steps > 0)
            Begin(null);
        while (steps > 0)
        {
            int taken = TakeSteps(Math.Min(steps, Stride));
            iteration.Value += taken;
            steps -= taken;
        }
    }

    /// <summary>Judges the current iterate, without affecting later steps. It costs about as much as a few of them.</summary>
    public abstract Measurement Measure();

    /// <summary>Goes on with a new objective in the same space, such as one with fresh data, from the current iterate.</summary>
    public void Update(Functional objective)
    {
        var problem = new Problem(objective, X.Space);
        X.Space.Require(problem.Space, "The new objective's argument");
        Load(problem);
        Inputs = problem.Data;
        Posed = problem;
        unstarted = unstarted is not null && RoughStart.Suits(problem) ? problem : null;
        startContrast?.Value = 0;
    }

    /// <summary>
    /// Steps until a stopping rule holds. The solver can go on afterwards; the result has its own copy of the iterate.
    /// </summary>
    public Result Run(SolverOptions? options = null) =>
        new Driver(this, Checked(options)) { Scrutinizes = true }.Run(X.Copy);

    /// <summary>Does the same on another thread, and returns at once.</summary>
    public BackgroundRun RunInBackground(SolverOptions? options = null) => new(this, Checked(options), ownsSolver: false);

    /// <summary>Frees the solver's arrays.</summary>
    public void Dispose()
    {
        // A user may hold a span over the iterate, so its memory is not used again.
        if (State.Has(IterateName))
            State.Detach(IterateName).Dispose();
        State.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <inheritdoc/>
    public override string ToString() => Description;

    /// <summary>Takes the iterate out of the solver, which saves a copy and ends the solver's use.</summary>
    internal NdArray Surrender() => State.Detach(IterateName);

    /// <summary>
    /// Finds a start that costs a solve, unless a step has been taken. No constructor does, since none could be interrupted.
    /// </summary>
    /// <param name="limits">The token and the time that may cut it short.</param>
    internal void Begin(SolverOptions? limits)
    {
        Problem? problem = unstarted;
        unstarted = null;
        if (problem is null || Iteration > 0)
            return;
        RoughStart.Write(problem, X, limits ?? new(), State.Workspace);
        problem.KeepInside(X);
        startContrast!.Value = FirstGuess.Contrast(X);
        Load(problem);
    }

    /// <summary>Starts afresh from the iterate in another method's stored state; false if that has none of this size.</summary>
    internal bool TakeOver(BinaryReader file)
    {
        if (!State.ReadOnly(file, IterateName, IterationName) || !X.IsFinite())
            return false;
        Load(Posed!);
        return true;
    }

    /// <summary>Hears the tolerance of a run that is about to begin, for a method whose steps depend on it.</summary>
    internal virtual void Aim(double? tolerance)
    {
    }

    private protected static void RequireStep(double? step, string name = "step")
    {
        if (step is { } given && !(given > 0 && double.IsFinite(given)))
            throw new ArgumentException(Invariant($"The {name} must be positive and finite, not {given}."));
    }

    /// <summary>Gives the terms their roles and chooses the steps, or refuses the problem and changes nothing.</summary>
    private protected abstract void Load(Problem problem);

    /// <summary>Takes at least one step and at most the given number, and says how many.</summary>
    private protected abstract int TakeSteps(int most);

    private SolverOptions Checked(SolverOptions? options) => options?.Initial is null
        ? options ?? DefaultOptions
        : throw new ArgumentException("A solver already has its iterate. Give the initial array to its constructor instead.");
}
