using Imaging.Cpu;

namespace Imaging;

/// <summary>
/// The memory that a task needs for a region. It counts the arrays that the task's own model and solver make for a miniature,
/// and scales that count up, so a new method or task needs no entry anywhere. A denoiser states its own.
/// </summary>
internal sealed class MemoryModel(RestoreTask task)
{
    /// <summary>No method holds this many copies, so a job with room for them is not measured.</summary>
    private const long MostCopies = 500;

    /// <summary>A search solves each trial twice over, for the data and for its probe, and its checkpoint copies both.</summary>
    private const int TrialSolvers = 2, SavedTrialSolvers = 4;

    /// <summary>
    /// A trial on held-out data keeps its two copies, its weights, and the predictions of the attempts still compared.
    /// </summary>
    private const int HeldOutCopies = 9;

    /// <summary>The most copies that correcting the data and searching it for bad samples hold at once.</summary>
    private const int ExposingCopies = 5;

    /// <summary>Trials do not shrink with a tile, so this much of them is left to the room that any process has.</summary>
    private const long SmallSearch = 4 << 20;

    private Copies? copies;

    /// <inheritdoc cref="ArraySource.ReadingBytes"/>
    public long ReadingBytes { get; init; }

    /// <inheritdoc cref="Choices.IsAsReleased"/>
    public bool IsAsReleased { get; init; }

    private Copies Counted => copies ??= Count();

    /// <summary>Whether a region of the data can be solved in one piece.</summary>
    /// <param name="region">Its space.</param>
    /// <param name="limit">The bytes for all arrays.</param>
    /// <param name="largestArray">The bytes for any one.</param>
    public bool Fits(Space region, long limit, long largestArray = long.MaxValue)
    {
        double bound = Given(region) + (MostCopies * (double)Math.Max(region.Bytes, task.Extent(region)));
        if (bound <= Math.Min(limit, largestArray))
            return true;
        double largest = Math.Max(Math.Max(region.Bytes, ResultBytes(region)), Counted.Largest * task.Extent(region));
        return BytesFor(region) <= limit && largest <= largestArray;
    }

    public long BytesFor(Space region)
    {
        double settingUp = (Counted.SettingUp * region.Bytes) + task.CalibrationBytes(region);
        double solving = (Counted.Solving * task.Extent(region)) + DenoiserBytes(region);
        double merged = task.PicturesIn(region) > 1 ? ResultBytes(region) : 0;
        if (task.Options.Uncertainty)
            solving = WithErrorMap(region, solving);
        double working =
            (Counted.Held * region.Bytes) + Math.Max(merged + solving, Math.Max(SearchBytes(region), TrialBytes(region)));
        return (long)Math.Min(Given(region) + Math.Max(settingUp, working), 4e18);
    }

    /// <summary>The data and its reader; and for a tile, its share of each array that goes with the data.</summary>
    private double Given(Space region)
    {
        bool isTile = region.Length < task.Data.Length;
        double parts = isTile ? task.Arrays.Sum(array => Math.Min(array.Space.Bytes, region.Bytes)) : 0;
        return (double)region.Bytes + ReadingBytes + parts;
    }

    private double ResultBytes(Space region) =>
        (double)Patch.LengthOf(task.ToResult(Patch.Whole(region)).Shape) * task.ResultSpace.Type.Bytes;

    /// <summary>The map of all pictures, and what one picture's holds beside its solver or its averages.</summary>
    private double WithErrorMap(Space region, double solving)
    {
        double pictures = task.PicturesIn(region);
        double result = ResultBytes(region) / pictures;
        double held = (ErrorMap.HeldResults * result) + (ErrorMap.HeldData * region.Bytes / pictures);
        double averaging = ErrorMap.AveragingResults * result;
        return ResultBytes(region) + held + Math.Max(Math.Max(solving, averaging), task.CalibrationBytes(region));
    }

    private long DenoiserBytes(Space region) =>
        (IsAsReleased ? task.Method : task.Dearest).BytesFor(task, region);

    private double SearchBytes(Space region)
    {
        if (!task.Method.Searches(task))
            return 0;
        (long[] shape, int count) = task.TriesCrops
            ? TrialCrops.Size(region, Patch.Whole(region), task.LeastCrop(0))
            : ([.. region.Shape], 1);
        int solvers = task.Options.Checkpoint is null ? TrialSolvers : SavedTrialSolvers;
        return (solvers * count * Counted.Solving * task.Extent(region.WithShape(shape))) - SmallSearch;
    }

    private double TrialBytes(Space region)
    {
        if (IsAsReleased || !task.JudgesItself || !task.MakesChoices)
            return 0;
        (long[] shape, int count) = TrialBoxes.Size(region, Patch.Whole(region), task.LeastTrial(0));
        Space box = region.WithShape(shape);
        double solving = (count * Counted.Solving * task.TrialExtent(box)) + DenoiserBytes(box);
        return solving + (count * HeldOutCopies * box.Bytes) - SmallSearch;
    }

    private Copies Count()
    {
        var meter = new MemoryMeter();
        using var device = new CpuDevice(threads: 1, CpuDevice.WidestVectors) { Meter = meter };
        RestoreTask small = Miniatures.ForMeasuring(task, device);
        NdArray data = Miniatures.Values(small.Data.To(device));

        // A bad sample makes it hold a mended copy.
        Treatment treatment = IsAsReleased ? Treatment.None : small.Treatment;
        if (treatment == Treatment.Mend)
            data[new long[data.Space.Rank]] = double.NaN;

        // The scratch of a sensor's estimate does not grow with the data, so the miniature is taken for a trial, which makes
        // none.
        bool isExposed = treatment != Treatment.None || task.Options.Frames.Count > 0;
        meter.Restart();
        long before = meter.Held;
        Observation observation = small.Observe(data, new Choices { IsTrial = isExposed, IsAsReleased = IsAsReleased });
        double settingUp = Math.Max(meter.Peak - before, isExposed ? ExposingCopies * data.Space.Bytes : 0);
        long held = meter.Held;
        long corrected = task.Options.Frames.Count > 0 ? data.Space.Bytes : 0;

        meter.Restart();
        Miniatures.TakeSteps(observation, withSensor: true);
        double extent = small.Extent(small.Data);
        double kept = held - before + corrected;
        return new(settingUp / data.Space.Bytes, kept / data.Space.Bytes, (meter.Peak - held) / extent)
        {
            Largest = meter.Largest / extent,
        };
    }

    /// <param name="SettingUp">The copies of the data that taking it in needs at most.</param>
    /// <param name="Held">Those that stay afterwards.</param>
    /// <param name="Solving">The multiple of a picture's extent that its model and its solver hold.</param>
    private sealed record Copies(double SettingUp, double Held, double Solving)
    {
        /// <summary>The multiple of that extent in the largest array.</summary>
        public double Largest { get; init; }
    }
}
