using System.Diagnostics;

namespace Imaging;

/// <summary>
/// Runs any solver: it decides when to measure and when to stop. Those choices depend on the measurements alone, never on a
/// clock, so a run can be repeated exactly.
/// </summary>
internal sealed partial class Driver(Solver solver, SolverOptions options)
{
    private const int FirstMeasurement = 10;
    private const int LongestWait = 100;
    private const int FirstLevel = 256;
    private const int FirstStall = 600;
    private const int FirstStallOfDenoiser = 100;
    private const double ClearFall = 1e-3;

    private readonly SolverOptions options = options.Validated();
    private readonly List<Measurement> history = [];
    private int start = solver.Iteration;

    /// <summary>The step of the next measurement.</summary>
    private long target;

    // The least error and objective so far, and the last step that clearly lowered either.
    private double leastError = double.PositiveInfinity;
    private double leastObjective = double.PositiveInfinity;
    private int lastGain;

    /// <summary>Is called on the solver's thread whenever its state is whole.</summary>
    public Action? BetweenSteps { get; init; }

    /// <summary>
    /// Whether residuals get a <see cref="Scrutiny"/>. That takes memory, which a reconstruction's plan has not set aside.
    /// </summary>
    public bool Scrutinizes { get; init; }

    private int Steps => solver.Iteration - start;

    /// <param name="solution">Takes the iterate from the solver.</param>
    /// <param name="began">When the work began, if that was before this call.</param>
    public Result Run(Func<NdArray> solution, long? began = null)
    {
        long origin = began ?? Stopwatch.GetTimestamp();
        StopReason? stop = null;
        MultiplierSearch? multipliers = options.FindMultipliers ? new(solver) : null;
        solver.Aim(options.Tolerance);
        target = NextMeasurement();
        using FileStream? held = options.Checkpoint is { } checkpoint ? CheckpointLock.OnFile(checkpoint) : null;
        bool resumed = Resume();
        solver.Begin(options);
        while (stop is null)
        {
            StopReason? interruption = AdvanceTo((int)Math.Min(target, options.MaxIterations), origin);
            Measurement now = Measure() with
            {
                Metrics = options.Metrics?.ToDictionary(metric => metric.Key, metric => metric.Value(solver.Current)),
                Iterate = options.KeepIterates ? solver.Current.Copy() : null,
                Elapsed = Stopwatch.GetElapsedTime(origin),
            };
            history.Add(now);
            options.Progress?.Invoke(now);
            (stop, target) = (Judge(now, interruption), NextMeasurement());
        }

        journal?.Keep(Section, null);
        OwnJournal?.Finish();

        Measurement last = history[^1];
        string[] doubts = stop == StopReason.Diverged ? [] : [.. solver.Doubts, .. solver.Posed?.CaveatsAt(solver.Current) ?? []];
        var result = new Result(solution(), solver.Name, solver.Description)
        {
            Reason = solver.Reason,
            Stop = stop.Value,
            Iterations = Steps,
            Objective = last.Objective,
            Gap = last.Gap,
            Residual = last.Residual,
            Elapsed = Stopwatch.GetElapsedTime(origin),
            History = history,
            Warnings = [.. Warnings(stop.Value, last), .. doubts, .. solver.Caveats, .. OwnJournal?.Warnings ?? []],
            IsLocal = solver.Posed is { IsConvex: false },
            Resumed = resumed,
        };
        if (multipliers is null)
            return result;
        result = multipliers.AddTo(result, options.ToleranceFor(default), () => Interruption(origin) is not null);
        return result with { Elapsed = Stopwatch.GetElapsedTime(origin) };
    }

    private Measurement Measure()
    {
        if (!Scrutinizes || options.Tolerance == 0)
            return solver.Measure();
        double tolerance = options.ToleranceFor(default);
        using var scrutiny = new Scrutiny(tolerance, HasLevelledOff(tolerance));
        solver.State.Scrutiny = scrutiny;
        try
        {
            return solver.Measure();
        }
        finally
        {
            solver.State.Scrutiny = null;
        }
    }

    /// <summary>Whether the objective has come to rest and the residual has not fallen. It holds once in each doubling.</summary>
    private bool HasLevelledOff(double tolerance)
    {
        if (Steps < FirstLevel || history is not [.., var before, var last])
            return false;
        bool isDue = int.Log2(Steps) > int.Log2(last.Iteration - start) || Steps >= options.MaxIterations;
        bool atRest = Math.Abs(last.Objective - before.Objective) <= tolerance * Math.Abs(last.Objective);
        return isDue && atRest && last.Error > 0.5 * history.SkipLast(1).Min(earlier => earlier.Error);
    }

    private StopReason? AdvanceTo(int steps, long origin)
    {
        while (Steps < steps && (Steps == 0 || solver.IsFinished != true))
        {
            BetweenSteps?.Invoke();
            StopReason? interruption = Interruption(origin);
            if (interruption is null)
                journal?.SaveIfDue();
            else
                journal?.Interrupt();

            // A start need not meet the constraints, so there is always one step.
            solver.Advance(interruption is null ? Math.Min(solver.Stride, steps - Steps) : Steps == 0 ? 1 : 0);
            if (interruption is not null)
                return interruption;
        }

        return null;
    }

    private StopReason? Interruption(long origin) => options.Cancellation.IsCancellationRequested ? StopReason.Cancelled
        : Stopwatch.GetElapsedTime(origin) >= options.TimeLimit ? StopReason.TimeLimit
        : null;

    private StopReason? Judge(Measurement now, StopReason? interruption)
    {
        if (now.HasError && double.IsNaN(now.Error))
            return StopReason.Diverged;
        if (solver.IsFinished == true)
            return StopReason.Finished;
        if (options.Tolerance != 0 && solver.IsFinished is null && now.Error <= options.ToleranceFor(now))
            return StopReason.Converged;
        if (now.Error <= 0.9 * leastError)
            (leastError, lastGain) = (now.Error, Steps);
        if (now.Objective + (16 * solver.Current.Type.Epsilon * Math.Abs(now.Objective)) < leastObjective)
            (leastObjective, lastGain) = (now.Objective, Steps);

        // A first-order method gains something while its steps are quadrupled, unless rounding has the upper hand.
        int firstStall = double.IsNaN(now.Objective) ? FirstStallOfDenoiser : FirstStall;
        bool mayStall = now.HasError && options.Tolerance != 0 && solver.ScheduledSteps is null && !solver.IsTightening;
        bool stalled = mayStall && Steps >= firstStall && Steps / 4 > lastGain && !IsStillFalling(now);
        return interruption
            ?? (options.StopWhen?.Invoke(now) == true ? StopReason.Rule
            : Steps >= options.MaxIterations ? StopReason.IterationLimit
            : stalled ? StopReason.Stalled
            : null);
    }

    /// <summary>
    /// Whether the objective fell clearly while the steps were doubled. An early iterate that broke the
    /// constraints may hold a record that no later one can beat.
    /// </summary>
    private bool IsStillFalling(Measurement now)
    {
        double Least(int from, int to) => history.Where(then => then.Iteration - start > from && then.Iteration - start <= to)
            .Select(then => then.Objective).DefaultIfEmpty(double.NaN).Min();
        double fall = Least(Steps / 4, Steps / 2) - Least(Steps / 2, Steps);
        return fall > ClearFall * Math.Abs(now.Objective);
    }

    /// <summary>Aims at the step where the error, falling as a power of the step count, will meet the tolerance.</summary>
    private long NextMeasurement()
    {
        long steps = Steps;
        if (options.MeasureEvery is { } every)
            return steps + every;
        if (options is { Tolerance: 0, Progress: null, StopWhen: null })
            return Math.Max(2 * steps, 10 * LongestWait);
        long latest = steps + Math.Clamp(steps, FirstMeasurement, Math.Max(LongestWait, steps / 100));
        if (history is not [.., var before, var now] || !(now.Error < before.Error) || options.Tolerance == 0)
            return latest;
        double power = Math.Log(before.Error / now.Error) / Math.Log((double)steps / (before.Iteration - start));
        double aim = steps * Math.Pow(now.Error / options.ToleranceFor(now), 1 / power);
        return aim < latest ? Math.Max((long)aim + 1, steps + 2 + (steps / 32)) : latest;
    }

    private IEnumerable<string> Warnings(StopReason stop, Measurement last)
    {
        if (!last.HasError)
            return options.Tolerance == 0 ? [] : [$"{solver.Name} has no residual or gap here, so convergence was not tested."];
        string measure = last.Gap is null ? "residual" : "gap";
        string shortfall = Invariant(
            $"the {measure} at {last.Error:0.0e-00}, above the tolerance of {options.ToleranceFor(last):0.0e-00}");
        string precision = solver.Current.Type.IsDouble ? "a larger tolerance" : "double precision or a larger tolerance";
        return stop switch
        {
            StopReason.Diverged => ["The solver diverged: its values ran away or became NaN, and the result is of no use."],
            StopReason.Stalled when double.IsNaN(last.Objective) =>
                [$"The iteration does not settle, with {shortfall}. No theory says that it must."],
            StopReason.Stalled => [$"Progress ended with {shortfall}. Try {precision}."],
            StopReason.IterationLimit or StopReason.TimeLimit when options.Tolerance != 0 && solver.ScheduledSteps is { } all =>
                [$"A limit ended the run before its schedule of {all} steps did, so the last noise level was not reached."],
            StopReason.IterationLimit when options.Tolerance != 0 =>
                [$"The limit of {Steps} iterations was reached with {shortfall}."],
            StopReason.TimeLimit when options.Tolerance != 0 => [$"The time limit was reached with {shortfall}."],
            _ => [],
        };
    }
}
