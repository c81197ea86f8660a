using System.Diagnostics;

namespace Imaging;

/// <summary>The arrays that a region gives.</summary>
/// <param name="Solution">The result of all its pictures, on its device.</param>
/// <param name="Outputs">What else there is to show.</param>
internal sealed record RegionResult(NdArray Solution, IReadOnlyDictionary<string, NdArray> Outputs);

/// <summary>
/// Some data in memory, with its checkpoint. Its pictures are solved in turn, so that each reaches the tolerance on its own
/// scale and the solver's memory is that of one picture.
/// </summary>
internal sealed partial class Region
{
    private const long LargePictureBytes = 16 << 20;

    private readonly RestoreTask task;
    private readonly RestoreOptions options;
    private readonly Observation observation;
    private readonly PictureStack stack;
    private readonly RegionJournal journal;
    private readonly Choices? given;
    private readonly List<PieceOutcome> pieces = [];
    private double fraction;
    private bool worked;

    /// <param name="task">For this data alone.</param>
    /// <param name="data">The pixels, on the device that solves them.</param>
    /// <param name="checkpoint">Its own file, if the job has a checkpoint.</param>
    /// <param name="given">For a tile, what was chosen and calibrated on its channel's sample.</param>
    /// <param name="resumption">Hears what the file holds.</param>
    public Region(RestoreTask task, NdArray data, Checkpoint? checkpoint, Choices? given, Resumption resumption)
    {
        this.task = task;
        this.given = given;
        options = task.Options;
        options.Initial?.RequireFinite("The initial array");
        journal = new RegionJournal(task, data, checkpoint, given, resumption);
        observation = journal.Observation;
        stack = observation.Stack;
    }

    /// <summary>How its pictures have ended so far.</summary>
    public RegionOutcome Outcome => new(
        [.. pieces], observation.Calibration, [.. observation.Warnings, .. journal.Warnings], observation.WarningIfEverywhere)
    {
        BadSamples = observation.Exposure?.LoneOrMissing ?? 0,
    };

    /// <summary>A channel's choices: those of an earlier run, those that were given, or new ones.</summary>
    public Choices Choose(int channel) => Choose(channel, channel, stack.Channel(channel));

    /// <summary>Solves the first picture only as far as it takes to complete its channel's choices.</summary>
    public Choices Try(Choices choices)
    {
        bool mustEnd = task.Method.ChoosesItsSteps && (options.Iterations[0] ?? choices.Steps) is null;
        Result result = journal.Picture(0)
            ?? Work(0, choices, limits => mustEnd ? limits : limits with { MaxIterations = 1, Tolerance = 0 });
        journal.KeepPicture(0, () => result);
        pieces.Add(new PieceOutcome(0, result, choices));
        return task.Method.Learn(choices, result, options);
    }

    /// <param name="chosen">
    /// For each channel, and replaced as its pictures add to them; null if each picture makes its own.
    /// </param>
    /// <param name="progress">Hears of each measurement.</param>
    /// <param name="began">When the job began, for its time limit.</param>
    public RegionResult Solve(Choices[]? chosen, Action<RestoreProgress>? progress, long began)
    {
        Dictionary<string, NdArray> outputs = [];
        NdArray? all = stack.Pictures > 1 ? NdArray.Uninitialized(observation.Unknown) : null;
        NdArray? errors = options.Uncertainty ? NdArray.Full(ErrorMap.SpaceFor(observation.Unknown), double.NaN) : null;
        for (int index = 0; index < stack.Pictures; index++)
        {
            Patch picture = stack.Picture(index);
            int channel = stack.ChannelOf(picture);
            Choices choices = chosen?[channel] ?? Contest.Decide(task, [Choose(index, channel, picture)])[0];
            bool isShown = options.KeepMisfit && index == stack.Pictures / 2;
            Result? result = journal.Picture(index);
            Residuals? residuals = null;
            if (result is null)
            {
                SolverOptions Watch(SolverOptions limits, int solve) => Watched(limits, index, solve, progress, began);
                result = Work(index, choices, limits => Watch(limits, 0));
                residuals = observation.Judge(result, picture, choices, isShown ? outputs : null);
                if (errors is not null)
                    result = EstimateErrors(index, result, choices, errors, Watch);
                result = Finished(result, picture, choices);
            }
            else if (errors is not null)
            {
                PlaceErrors(index, journal.Errors(index, stack.PictureSpace(errors.Space)), errors);
            }

            pieces.Add(new PieceOutcome(channel, result, choices) { Residuals = journal.Residuals(index, residuals) });
            if (isShown && !outputs.ContainsKey(Reconstruction.MisfitName)
                && observation.Misfit(picture, choices, result.Solution) is { } misfit)
            {
                outputs[Reconstruction.MisfitName] = misfit.OnHost();
            }

            chosen?[channel] = task.MethodFor(choices).Learn(choices, result, options);
            all = Place(index, result, all);
        }

        foreach ((string name, object value) in observation.Calibration.All)
        {
            if (value is NdArray array)
                outputs[name] = array;
        }

        if (errors is not null)
            outputs[Reconstruction.UncertaintyName] = WithResultsAxes(errors);
        return new(WithResultsAxes(all!), outputs);
    }

    /// <param name="keepsResult">Whether its file is to hold the finished pictures, instead of being removed.</param>
    public void Finish(bool keepsResult)
    {
        if (!keepsResult)
            journal.Journal?.Finish();
        else if (worked)
            journal.Journal?.Save();
    }

    private Choices Choose(int section, int channel, Patch region)
    {
        Choices choices = journal.Choices(section, () => given ?? Afresh());

        // Version 1 of the checkpoint kept a tile's steps in its key, and not among its choices.
        return given is null ? choices : choices with { Steps = given.Steps };

        // Choices that were cut short must not be saved.
        Choices Afresh()
        {
            Choices made = observation.Choose(channel, region, journal.Journal);
            if (options.Cancellation.IsCancellationRequested)
                journal.Journal?.Interrupt();
            return made;
        }
    }

    /// <summary>A solved picture as the caller gets it.</summary>
    private Result Finished(Result result, Patch picture, Choices choices)
    {
        result.Prediction?.Dispose();
        observation.Deliver(result.Solution, picture, choices);
        return result with { Prediction = null };
    }

    /// <summary>Solves a picture.</summary>
    private Result Work(int index, Choices choices, Func<SolverOptions, SolverOptions> adjust)
    {
        Result result = Run(observation, index, choices, limits => adjust(limits) with { Journal = journal.Journal });
        if (result.Stop == StopReason.Cancelled)
            journal.Journal?.Interrupt();
        worked = true;
        return result;
    }

    /// <summary>Runs the method on a picture of the real measurement, or of a simulated one.</summary>
    private Result Run(Observation measurement, int index, Choices choices, Func<SolverOptions, SolverOptions> adjust)
    {
        Method method = task.MethodFor(choices);
        Patch picture = stack.Picture(index);
        using NdArray? initial = options.Initial is null
            ? null
            : observation.PartOf(WithUnknownsAxes(options.Initial), stack.Within(observation.Unknown, picture));
        using NdArray? start = initial is null ? null : observation.ToUnknown(initial);
        int? steps = options.Iterations[stack.ChannelOf(picture)] ?? choices.Steps;
        SolverOptions limits = adjust(Limits(method, steps).Validated()) with { Initial = start };
        return method.Solve(measurement, picture, choices, limits);
    }

    private NdArray WithResultsAxes(NdArray all)
    {
        bool isReshaped = !task.Unknown.Equals(task.ResultSpace) || all.Space.Rank != task.ResultSpace.Rank;
        return isReshaped ? all.Reshape(task.ResultSpace.To(all.Type).To(all.Device)) : all;
    }

    private NdArray WithUnknownsAxes(NdArray picture) =>
        picture.Space.Rank == task.Unknown.Rank ? picture : picture.Reshape(task.Unknown.To(picture.Device));

    private SolverOptions Limits(Method method, int? exactSteps)
    {
        SolverOptions usual = method.StoppingFor(options);
        return usual with
        {
            Tolerance = exactSteps is null ? options.Tolerance ?? usual.Tolerance : 0,
            MaxIterations = exactSteps ?? options.MaxIterations ?? usual.MaxIterations,
            TimeLimit = options.TimeLimit,
            Cancellation = options.Cancellation,
        };
    }

    /// <summary>The limits with what is left of the job's time, and with its listener.</summary>
    private SolverOptions Watched(SolverOptions limits, int picture, int solve, Action<RestoreProgress>? progress, long began)
    {
        TimeSpan? left = limits.TimeLimit - Stopwatch.GetElapsedTime(began);
        return limits with
        {
            TimeLimit = left < TimeSpan.Zero ? TimeSpan.Zero : left,
            Progress = progress is null ? null : Report,
        };

        void Report(Measurement latest)
        {
            // An accelerated method's error falls as 1/k², so √(tolerance / error) is the share of its steps that it has taken.
            double share = (double)latest.Iteration / limits.MaxIterations;
            if (limits.Tolerance != 0 && latest.Error >= 0)
                share = Math.Max(share, Math.Min(1, Math.Sqrt(limits.ToleranceFor(latest) / latest.Error)));
            fraction = Math.Max(fraction, (picture + ((solve + share) / task.Solves)) / stack.Pictures);
            progress!(new RestoreProgress(fraction, picture, stack.Pictures, latest));
        }
    }

    /// <summary>Puts a picture among the others, if there are others, and gives them all.</summary>
    private NdArray Place(int index, Result result, NdArray? all)
    {
        if (all is null)
        {
            journal.KeepPicture(index, () => result);
            return result.Solution;
        }

        Patch place = stack.Within(all.Space, stack.Picture(index));
        all.SetSlice(place.Start, result.Solution.Reshape(stack.PictureSpace(all.Space)));
        result.Solution.Dispose();
        journal.KeepPicture(index, () => result with { Solution = all.Slice(place.Start, place.Shape) });

        // Left to itself, the collector lets the solver's arrays for two or three pictures pile up.
        if (all.Space.Bytes / stack.Pictures >= LargePictureBytes)
            GC.Collect();
        journal.Journal?.SaveIfDue();
        return all;
    }
}
