using System.Buffers;
using System.Runtime.InteropServices;

namespace Imaging.Cpu;

/// <summary>Numbers with any contents that start on a line of the cache and do not move, on loan from the shared pool.</summary>
internal readonly unsafe ref struct PinnedScratch
{
    private const int LineBytes = 64;

    private readonly PinnedGCHandle<double[]> pin;

    public PinnedScratch(int length)
    {
        pin = new(ArrayPool<double>.Shared.Rent(length + (LineBytes / sizeof(double))));
        Start = (double*)(((nint)pin.GetAddressOfArrayData() + LineBytes - 1) & -LineBytes);
    }

    public double* Start { get; }

    public void Dispose()
    {
        double[] array = pin.Target;
        pin.Dispose();
        ArrayPool<double>.Shared.Return(array);
    }
}
