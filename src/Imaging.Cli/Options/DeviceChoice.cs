namespace Imaging.Cli;

/// <summary>Where the work runs.</summary>
internal sealed class DeviceChoice : IDisposable
{
    public static readonly Setting Threads =
        new("--threads", "N", "The most threads to use. Default: all cores.") { IsAdvanced = true, IsRecorded = false };

    private static readonly Setting Name = new(
        "--device", "D", "cpu, cuda[:N], opencl[:N], or auto (the default), which takes a GPU where it pays.")
    {
        IsAdvanced = true,
    };

    private readonly Device cpu;
    private readonly DeviceSelector selector;

    /// <param name="arguments">The command line.</param>
    /// <param name="ranks">Those on one machine each take a GPU of their own, and a share of the cores unless they are bound to some.</param>
    public DeviceChoice(Arguments arguments, MpiRanks? ranks)
    {
        int? share = ranks is not null && Environment.ProcessorCount >= MachineCores()
            ? Math.Max(1, Environment.ProcessorCount / ranks.LocalCount)
            : null;
        cpu = (arguments.Get(Threads, Values.Count(1)) ?? share) is { } threads && threads < Environment.ProcessorCount
            ? Device.CreateCpu(threads)
            : Device.Cpu;
        string name = arguments.Text(Name) ?? "auto";
        Fallback = name.Equals("auto", StringComparison.OrdinalIgnoreCase) ? cpu : null;
        try
        {
            selector = Arguments.Naming(Name, () => new DeviceSelector(ranks is null ? name : OwnDevice(name, ranks.LocalRank), cpu));
        }
        catch
        {
            cpu.Dispose();
            throw;
        }
    }

    public static Setting[] Options => [Name, Threads];

    /// <summary>The CPU, unless the user named a device and so wants no other.</summary>
    public Device? Fallback { get; }

    /// <summary>A host array on a device, to be disposed. CPU devices share their memory, so there it is a view.</summary>
    public static NdArray Place(NdArray pixels, Device device) =>
        device.IsHost ? pixels.Reshape(pixels.Space.To(device)) : pixels.To(device);

    /// <summary>Works on an input on the chosen device, and then frees its copy there.</summary>
    /// <param name="pixels">The input.</param>
    /// <param name="steps">The cost of this input and of those to come, in steps of TV denoising on it.</param>
    /// <param name="work">It is repeated on the CPU if an automatic GPU fails.</param>
    /// <param name="warnings">Hears of that.</param>
    public T Run<T>(NdArray pixels, double steps, Func<NdArray, T> work, List<string> warnings) => selector.Run(
        pixels.Space,
        steps,
        device =>
        {
            using NdArray placed = Place(pixels, device);
            return work(placed);
        },
        warnings.Add);

    /// <summary>The same for work that places its own arrays.</summary>
    public T Run<T>(Space space, double steps, Func<Device, T> work, List<string> warnings) => selector.Run(space, steps, work, warnings.Add);

    public void Dispose()
    {
        selector.Dispose();
        cpu.Dispose();
    }

    private static int MachineCores() =>
        File.Exists("/proc/cpuinfo") ? File.ReadLines("/proc/cpuinfo").Count(line => line.StartsWith("processor", StringComparison.Ordinal)) : 0;

    private static string OwnDevice(string name, int localRank)
    {
        if (name.ToLowerInvariant() is not ("auto" or "cuda" or "opencl"))
            return name;
        IReadOnlyList<DeviceInfo> equals = DeviceSelector.Candidates(name);
        return equals.Count > 0 ? equals[localRank % equals.Count].Name : name;
    }
}
