namespace Imaging;

/// <summary>
/// Tiny problems of a task's kind. Their arrays show what the real one needs, and their kernels are its kernels.
/// </summary>
internal static class Miniatures
{
    /// <summary>The mean of a miniature's values.</summary>
    public const double Level = 16;

    /// <summary>A row must be several vectors long, since its ends and its inside have separate loops.</summary>
    private const int Row = 64;

    /// <summary>With fewer rows, the noise estimate would leave out its blocks. A GPU compiles those quickly enough.</summary>
    private const int HostRows = 32, FewRows = 4;

    /// <summary>With this many samples, tables along an axis are a small part of what a solver holds.</summary>
    private const double MeasuredSamples = 1 << 14;

    private const int Steps = 2;

    public static void Rehearse(RestoreTask task, Device device)
    {
        int[] axes = task.Data.AxesOf(AxisRole.Space);
        long[] shape = [.. task.Layout.PictureSpace(task.Data).Shape];
        foreach ((int fromEnd, int axis) in axes.Reverse().Index())
        {
            int rows = fromEnd == 1 && device.IsHost ? HostRows : FewRows;
            shape[axis] = Math.Min(shape[axis], fromEnd == 0 ? Row : rows);
        }

        // Compiling is most of a short job's time, and the tests' kernels are not the solver's.
        Thread? beside = device.IsHost && task.Rivals.Length > 0 ? new(() => RehearseTests(task.Data.WithShape(shape))) : null;
        beside?.Start();
        try
        {
            RestoreTask small = task.Miniature(task.Data.WithShape(shape).To(device), Brief(task));
            Observation observation = small.Observe(Values(small.Data.To(device)), Choices.None);
            if (task.MakesChoices)
                observation.MeasureNoise(observation.Stack.Picture(0));
            TakeSteps(observation, withSensor: false);
        }
        catch (ArgumentException)
        {
            // A denoiser may refuse so small a picture. The real solve then compiles its own kernels.
        }
        finally
        {
            beside?.Join();
        }
    }

    /// <summary>The miniature whose arrays are counted. A denoiser that needs no memory stands in for the task's.</summary>
    public static RestoreTask ForMeasuring(RestoreTask task, Device device)
    {
        long[] shape = [.. task.Layout.PictureSpace(task.Data).Shape];
        int[] axes = [.. task.Data.AxesOf(AxisRole.Space).Where(axis => shape[axis] > 1)];
        foreach (int axis in axes)
            shape[axis] = Math.Min(shape[axis], (long)Math.Pow(MeasuredSamples, 1.0 / axes.Length));

        RestoreOptions options = Brief(task);
        if (task.Method.DenoiserOf(options) is not null)
            options = options with { Method = RestoreMethod.PlugAndPlay, Denoiser = new Unchanged() };
        return task.Miniature(task.Data.WithShape(shape).To(device), options);
    }

    /// <summary>Values that every task accepts: positive, and with noise.</summary>
    public static NdArray Values(Space space) => Noise.Gaussian(NdArray.Full(space, Level), sigma: 1);

    /// <summary>Makes the first picture's solver, which then steps and measures itself.</summary>
    /// <param name="observation">A miniature's.</param>
    /// <param name="withSensor">Whether it counts photons if it may, which takes the most memory.</param>
    public static void TakeSteps(Observation observation, bool withSensor)
    {
        RestoreOptions options = observation.Options;
        bool counts = options.Noise == NoiseModel.Poisson;
        var choices = new Choices
        {
            Lambda = options.Lambda[0] == 0 ? 0 : 1,
            Sigma = counts ? null : 1,
            Gain = counts ? 1 : null,
            Background = 1,
        };
        if (withSensor && observation.ModelsSensor(0))
            choices = choices with { Sensor = new(Gain: 1, Offset: 1, ReadNoise: 1) };
        var limits = new SolverOptions { MaxIterations = Steps, Tolerance = 0 };
        observation.Task.Method.Solve(observation, observation.Stack.Picture(0), choices, limits);
    }

    private static void RehearseTests(Space space)
    {
        using Device device = Device.CreateCpu(1);
        var sensor = new Sensor(Gain: 0, Offset: 0, ReadNoise: 1);
        NdArray kept = DataSplit.Of(NdArray.Full(space.To(device), Level), sensor, isCorrelated: false, seed: 0).Kept;
        Residuals.Of(GaussianSmoothing.Of(kept, width: 1), GaussianSmoothing.Of(kept, Level), sensor, ceiling: null);
    }

    private static RestoreOptions Brief(RestoreTask task) => task.OptionsFor(0) with
    {
        Cancellation = default,
        Frames = [],
    };

    private sealed class Unchanged : Denoiser
    {
        protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
            noisy.CopyTo(result);
    }
}
