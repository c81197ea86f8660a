using System.Globalization;
using Imaging.Cpu;
using Imaging.Gpu;

namespace Imaging.Tests;

/// <summary>The devices that tests run on, by the names that their rows show.</summary>
public static class TestDevices
{
    private static readonly Dictionary<string, Lazy<Device>> ByName = new()
    {
        ["cpu"] = new(() => new CpuDevice(2, SuiteVectorBits)),
        ["cpu128"] = new(() => new CpuDevice(2, 128)),
        ["cpu256"] = new(() => new CpuDevice(2, 256)),
        ["cpu512"] = new(() => new CpuDevice(2, 512)),
        ["gpu"] = new(() => OpenGpu()),
    };

    private static readonly List<GpuDevice> Opened = [];

    /// <summary>The CPU and the GPU device. IMAGING_TEST_GPU=none leaves the second out.</summary>
    public static string[] Both => HasGpu ? ["cpu", "gpu"] : ["cpu"];

    public static bool HasGpu => Environment.GetEnvironmentVariable("IMAGING_TEST_GPU") != "none";

    public static TheoryData<string> Each => [.. Both];

    /// <summary>Each of a suite's cases on each device.</summary>
    public static TheoryData<string, string> Rows(IEnumerable<string> names) =>
    [
        .. names
            .Where(name => name.Contains(Environment.GetEnvironmentVariable("IMAGING_TEST_ONLY") ?? "", StringComparison.Ordinal))
            .SelectMany(name => Both.Select(device => (name, device))),
    ];

    /// <summary>Every width of vector too. A width that the processor lacks runs in software.</summary>
    public static TheoryData<string> EveryWidth => ["cpu128", "cpu256", "cpu512", .. Both.Skip(1)];

    public static GpuDevice Gpu => (GpuDevice)Get("gpu");

    /// <summary>The GPU devices that tests have opened so far.</summary>
    public static GpuDevice[] AllGpus
    {
        get
        {
            lock (Opened)
                return [.. Opened];
        }
    }

    private static int SuiteVectorBits => Environment.GetEnvironmentVariable("IMAGING_TEST_VECTOR_BITS") is { } bits
        ? int.Parse(bits, CultureInfo.InvariantCulture)
        : CpuDevice.WidestVectors;

    public static Device Get(string name) => ByName[name].Value;

    /// <summary>Whether it is ILGPU's CPU accelerator, which has time for only one tiny case of anything.</summary>
    public static bool IsEmulator(this Device device) => device.Name == "emulator";

    /// <summary>
    /// A real device if there is one, else the emulator. IMAGING_TEST_GPU picks the kind where a machine has both.
    /// </summary>
    internal static Adapter GpuAdapter
    {
        get
        {
            Assert.SkipUnless(HasGpu, "IMAGING_TEST_GPU is none.");
            string asked = Environment.GetEnvironmentVariable("IMAGING_TEST_GPU") ?? "";
            return Drivers.Adapters
                .Where(adapter => adapter.Info is { Problem: null, HasDouble: true })
                .Where(adapter => adapter.Info.Name.StartsWith(asked, StringComparison.Ordinal))
                .OrderByDescending(adapter => adapter.Info.IsGpu).FirstOrDefault() ?? Drivers.Emulator;
        }
    }

    internal static GpuDevice OpenGpu(Func<DeviceInfo, DeviceInfo>? pretend = null, long launchLimit = GpuDevice.UsualLaunchLimit)
    {
        Adapter adapter = GpuAdapter;
        return Track(new GpuDevice(adapter with { Info = pretend?.Invoke(adapter.Info) ?? adapter.Info }, launchLimit));
    }

    /// <summary>Adds a device to <see cref="AllGpus"/>.</summary>
    internal static GpuDevice Track(GpuDevice device)
    {
        lock (Opened)
            Opened.Add(device);
        return device;
    }

    /// <summary>Skips a test that is too large for the emulator, or that needs a compiler.</summary>
    internal static void SkipOnEmulator() => Assert.SkipWhen(Gpu.IsEmulator(), "It needs a driver.");
}
