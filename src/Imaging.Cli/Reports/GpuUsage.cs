using System.Runtime.CompilerServices;

namespace Imaging.Cli;

/// <summary>What each input cost a GPU, for <c>--json</c>.</summary>
internal sealed class GpuUsage
{
    private long bytesToDevice, bytesToHost;
    private TimeSpan translation;

    /// <summary>The fields for the work since the last call; none on the CPU.</summary>
    public Record Since(Device device) => device.IsHost ? [] : OnGpu(device);

    // This stays out of line, since compiling a method loads the assemblies that it mentions.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private Record OnGpu(Device device)
    {
        var gpu = (GpuDevice)device;
        GpuCounters counters = gpu.Counters;
        var record = new Record
        {
            ["bytesToDevice"] = counters.BytesToDevice - bytesToDevice,
            ["bytesToHost"] = counters.BytesToHost - bytesToHost,
            ["translateSeconds"] = (gpu.TranslationTime - translation).TotalSeconds,
        };
        bytesToDevice = counters.BytesToDevice;
        bytesToHost = counters.BytesToHost;
        translation = gpu.TranslationTime;
        return record;
    }
}
