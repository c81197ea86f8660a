namespace Imaging.Cli;

/// <summary>Where the work runs: its device, its memory, and the ranks that share it.</summary>
internal sealed class Machine : IDisposable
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
    /// <param name="ranks">Those on one machine each take a GPU of their own, and a share of its memory and its cores.</param>
    public Machine(Arguments arguments, MpiRanks? ranks)
    {
        Ranks = ranks;
        Budget = new MemoryBudget(arguments, ranks?.LocalCount ?? 1);
        string name = arguments.Text(Name) ?? "auto";
        bool isAutomatic = name.Equals("auto", StringComparison.OrdinalIgnoreCase);
        if (!isAutomatic && !name.Equals("cpu", StringComparison.OrdinalIgnoreCase))
            Budget.RequireRoomFor(name);
        if (isAutomatic && !Budget.HasRoomFor(name))
            name = "cpu";

        int threads = ThreadLimit(arguments) ?? Environment.ProcessorCount;
        cpu = threads < Environment.ProcessorCount ? Device.CreateCpu(threads) : Device.Cpu;
        Fallback = isAutomatic ? cpu : null;
        try
        {
            string own = ranks is null ? name : DeviceSelector.NameFor(name, ranks.LocalRank);
            selector = Arguments.Naming(Name, () => new DeviceSelector(own, cpu));
        }
        catch
        {
            cpu.Dispose();
            throw;
        }
    }

    public static Setting[] Options => [Name, Threads];

    public MpiRanks? Ranks { get; }

    public MemoryBudget Budget { get; }

    public GpuUsage Usage { get; } = new();

    /// <summary>The CPU, unless the user named a device and so wants no other.</summary>
    public Device? Fallback { get; }

    /// <summary>The threads that the user allows, or else a rank's share of the cores; null if nothing limits them.</summary>
    public static int? ThreadLimit(Arguments arguments) => arguments.Get(Threads, Values.Count(1)) ?? arguments.Ranks?.CoresEach;

    /// <summary>Works on the chosen device.</summary>
    /// <param name="space">That of the input.</param>
    /// <param name="cost">The <see cref="RestoreTask.Cost"/> of this input and of those to come.</param>
    /// <param name="work">It is repeated on the CPU if an automatic GPU fails.</param>
    /// <param name="warnings">Hears of that.</param>
    public T Run<T>(Space space, double cost, Func<Device, T> work, List<string> warnings)
    {
        // Work that costs nothing never has a GPU opened for it.
        return Budget.Explaining(() => selector.Run(space, Budget.HasRoomFor("auto") ? cost : 0, work, warnings.Add));
    }

    public void Dispose()
    {
        selector.Dispose();
        cpu.Dispose();
    }
}
