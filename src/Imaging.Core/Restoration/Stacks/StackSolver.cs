using System.Diagnostics;

namespace Imaging;

/// <summary>
/// Follows a recipe on each picture of an array in turn, so that each reaches the tolerance on its own scale and the solver's
/// memory is that of one picture.
/// </summary>
internal sealed class StackSolver
{
    private const long LargePictureBytes = 16 << 20;

    private readonly long began = Stopwatch.GetTimestamp();
    private readonly Recipe recipe;
    private readonly RestoreOptions options;
    private readonly PictureStack stack;
    private readonly int?[] steps;
    private readonly Journal? journal;
    private double fraction;
    private bool worked;

    public StackSolver(Recipe recipe)
    {
        (this.recipe, options, stack) = (recipe, recipe.Options, recipe.Stack);
        steps = [.. Enumerable.Range(0, stack.Channels).Select(channel => options.Iterations[channel])];
        if (options.Initial is { } initial)
            recipe.ResultSpace.Require(initial.RequireFinite("The initial array").Space, "The initial array");
        long needed = recipe.PictureBytes + (stack.Pictures > 1 ? recipe.Data.Space.Bytes + recipe.ResultSpace.Bytes : 0);
        if (needed > (options.Memory ?? recipe.Data.Device.Memory))
            throw Footprint.Refusal(needed, options.Memory ?? recipe.Data.Device.Memory, "Allow more, or work on a part.");
        recipe.Journal = journal = options.Checkpoint is { } checkpoint ? new(checkpoint, JobIdentity.Of(recipe)) : null;
    }

    public Reconstruction Run()
    {
        Choice[]? shared = options.TuneEach
            ? null
            : [.. Enumerable.Range(0, stack.Channels).Select(channel => Choose($"choice {channel}", channel, stack.Channel(channel)))];
        NdArray? whole = stack.Pictures > 1 ? NdArray.Uninitialized(recipe.ResultSpace) : null;
        NdArray? misfit = null;
        List<(int Channel, Choice Choice, Result Result)> solved = [];
        for (int p = 0; p < stack.Pictures; p++)
        {
            Patch picture = stack.Picture(p);
            int channel = stack.ChannelOf(picture);
            Choice choice = shared?[channel] ?? Choose($"choice {p}", channel, picture);
            Result? result = null;
            journal?.Restore($"picture {p}", file => result = file.ReadResult(stack.PictureSpace(recipe.ResultSpace)));
            result ??= Solve(p, picture, steps[channel], choice);
            journal?.Keep($"picture {p}", file => file.Write(
                whole is null ? result : result with { Solution = whole.Slice(picture.Start, stack.Within(whole.Space, picture).Shape) }));
            solved.Add((channel, choice, result with { Misfit = null }));
            if (options.KeepMisfit && p == stack.Pictures / 2)
                misfit = (result.Misfit ?? recipe.Misfit(picture, choice, result.Solution))?.OnHost();

            // Stopping early is all that smooths Richardson–Lucy, so its steps are a choice like λ. Darkness makes none.
            if (recipe.Method == RestoreMethod.RichardsonLucy && shared is not null && options.Tolerance != 0
                && result.Stop is StopReason.Converged or StopReason.IterationLimit && result.Residual > 0)
                steps[channel] ??= result.Iterations;
            if (whole is not null)
            {
                whole.SetSlice(picture.Start, result.Solution);
                result.Solution.Dispose();

                // Left to itself, the collector lets the solver's arrays for two or three pictures pile up.
                if (whole.Space.Bytes / stack.Pictures >= LargePictureBytes)
                    GC.Collect();
                journal?.SaveIfDue();
            }
        }

        journal?.Finish(worked);

        Outcome[] pictures = [.. solved.Select(part => new Outcome(part.Result, part.Choice))];
        RestoreOptions tuned =
            shared is null ? options : recipe.Keep(shared) with { Method = recipe.Method, Iterations = new(steps) };
        Result first = solved[0].Result;
        return new Reconstruction(Outcome.Of(pictures), whole ?? first.Solution, recipe.Method, first.Solver, tuned)
        {
            Pictures = pictures,
            Misfit = misfit,
            Channels = [.. Enumerable.Range(0, pictures.Length).GroupBy(p => solved[p].Channel, p => pictures[p])
                .Select(channel => Outcome.Of([.. channel]))],
            Warnings = [.. recipe.Warnings, .. Summarise([.. solved.Select(part => part.Choice.Warnings)], _ => 0),
                .. Summarise([.. solved.Select(part => part.Result.Warnings)], p => (int)pictures[p].Stop)],
            Elapsed = Stopwatch.GetElapsedTime(began),
        };
    }

    /// <summary>
    /// The warnings of the first picture that has any of each kind, so that a long stack cannot flood the reader.
    /// </summary>
    public static IEnumerable<string> Summarise(IReadOnlyList<string>[] warnings, Func<int, int> kindOf, string part = "Picture") =>
        from p in Enumerable.Range(0, warnings.Length)
        where warnings[p].Count > 0
        group p by kindOf(p) into alike
        let others = alike.Count() > 1 ? $" (and {alike.Count() - 1} more)" : ""
        from warning in warnings[alike.First()]
        select warnings.Length == 1 ? warning : $"{part} {alike.First() + 1} of {warnings.Length}{others}: {warning}";

    private Choice Choose(string section, int channel, Patch region)
    {
        Choice? choice = null;
        journal?.Restore(section, file => choice = Choice.Read(file));
        choice ??= options.Preset ?? recipe.Choose(channel, region);
        journal?.Keep(section, choice.Write);
        return choice;
    }

    private Result Solve(int index, Patch picture, int? exactly, Choice choice)
    {
        using NdArray? initial = options.Initial is null ? null : recipe.PartOf(options.Initial, stack.Within(recipe.ResultSpace, picture));
        SolverOptions defaults = recipe.Method == RestoreMethod.PlugAndPlay ? PlugAndPlay.Defaults(options) : recipe.Defaults;
        SolverOptions limits = defaults with
        {
            Tolerance = exactly is null ? options.Tolerance ?? defaults.Tolerance : 0,
            MaxIterations = exactly ?? options.MaxIterations ?? defaults.MaxIterations,
            TimeLimit = options.TimeLimit is { Ticks: > 0 } limit
                ? TimeSpan.FromTicks(Math.Max(0, (limit - Stopwatch.GetElapsedTime(began)).Ticks))
                : options.TimeLimit,
            Initial = initial,
            Cancellation = options.Cancellation,
        };
        Action<Measurement>? progress = options.Progress is null ? null : latest => Report(index, latest, limits);
        limits = options.OnlyChoose && recipe.Method != RestoreMethod.RichardsonLucy ? limits with { MaxIterations = 1, Tolerance = 0 } : limits;
        Result result = recipe.Solve(picture, choice, limits.Validated() with { Progress = progress, Journal = journal });
        if (result.Stop == StopReason.Cancelled)
            journal?.Interrupt();
        worked = true;
        return result;
    }

    private void Report(int picture, Measurement latest, SolverOptions limits)
    {
        // An accelerated method's error falls as 1/k², so √(tolerance / error) is the share of its steps that it has taken.
        double share = (double)latest.Iteration / limits.MaxIterations;
        if (limits.Tolerance != 0 && latest.Error >= 0)
            share = Math.Max(share, Math.Min(1, Math.Sqrt(limits.ToleranceFor(latest) / latest.Error)));
        fraction = Math.Max(fraction, (picture + share) / stack.Pictures);
        options.Progress!(new RestoreProgress(fraction, picture, stack.Pictures, latest));
    }
}
