using Imaging.Cpu;

namespace Imaging;

/// <summary>Work on host memory that is done once for a scan, and so may allocate.</summary>
internal readonly struct HostWork(long count, int parts, Action<long> work) : ISharedWork
{
    private const int MostParts = 1024;

    /// <summary>Does numbered pieces of work on the threads of a device, or on the CPU's if that is a GPU.</summary>
    public static void For(Device device, long count, Action<long> work)
    {
        int parts = (int)Math.Min(count, MostParts);
        (device as CpuDevice ?? (CpuDevice)Device.Cpu).Share(parts, new HostWork(count, parts, work));
    }

    public void Run(int part)
    {
        for (long piece = part * count / parts; piece < (part + 1) * count / parts; piece++)
            work(piece);
    }
}
