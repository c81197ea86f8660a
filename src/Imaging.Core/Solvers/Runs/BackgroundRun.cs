namespace Imaging;

/// <summary>
/// A solver at work on a thread of its own. Any thread may look at the iterate, or hand over an objective with newer data.
/// The solver itself must be left alone until this is disposed.
/// </summary>
public sealed class BackgroundRun : IDisposable
{
    private readonly Lock gate = new();
    private readonly Solver solver;
    private readonly SolverOptions options;
    private readonly bool ownsSolver;
    private CancellationTokenSource cancellation;
    private TaskCompletionSource<NdArray>? wanted;

    internal BackgroundRun(Solver solver, SolverOptions options, bool ownsSolver)
    {
        (this.solver, this.options, this.ownsSolver) = (solver, options, ownsSolver);
        (cancellation, Completion) = Launch();
    }

    /// <summary>
    /// The result for the present objective. <see cref="Update"/> cancels that run, and puts another in its place.
    /// </summary>
    public Task<Result> Completion { get; private set; }

    /// <summary>A copy of the iterate, as soon as the step under way has ended.</summary>
    public NdArray Peek()
    {
        lock (gate)
        {
            TaskCompletionSource<NdArray> look = wanted = new();
            Task.WaitAny(look.Task, Completion);
            return look.Task.IsCompleted ? look.Task.Result : solver.Current.Copy();
        }
    }

    /// <summary>
    /// Goes on from the iterate with a new objective, and with the options' limits afresh. A refused one changes nothing.
    /// </summary>
    public void Update(Functional objective)
    {
        lock (gate)
        {
            Cancel();
            try
            {
                solver.Update(objective);
            }
            finally
            {
                cancellation.Dispose();
                (cancellation, Completion) = Launch();
            }
        }
    }

    /// <summary>Waits until a stopping rule holds.</summary>
    public Result Wait() => Completion.GetAwaiter().GetResult();

    /// <summary>Stops after the step under way, unless the run has ended already.</summary>
    public Result Cancel()
    {
        lock (gate)
        {
            cancellation.Cancel();
            return Wait();
        }
    }

    /// <summary>Stops the work, and waits for that.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            if (!Completion.IsCompleted)
                cancellation.Cancel();
            Task.WaitAny(Completion);
            cancellation.Dispose();
            if (ownsSolver)
                solver.Dispose();
        }
    }

    private (CancellationTokenSource, Task<Result>) Launch()
    {
        var source = CancellationTokenSource.CreateLinkedTokenSource(options.Cancellation);
        var driver = new Driver(solver, options with { Cancellation = source.Token })
        {
            Scrutinizes = true,
            BetweenSteps = () => Interlocked.Exchange(ref wanted, null)?.SetResult(solver.Current.Copy()),
        };
        Task<Result> task = Task.Factory.StartNew(
            () => driver.Run(solver.Current.Copy),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        return (source, task);
    }
}
