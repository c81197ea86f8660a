using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>A <see cref="FilterBank"/> and its sequences, as one argument of a launch.</summary>
internal struct BankFrame<T>(FilterBank bank, Band first, Band second, Band firstTarget, Band secondTarget)
    where T : unmanaged
{
    public readonly ArrayView<T> First = View(first);
    public readonly ArrayView<T> Second = View(second);
    public readonly ArrayView<T> FirstTarget = View(firstTarget);
    public readonly ArrayView<T> SecondTarget = View(secondTarget);
    public readonly ArrayView<T> Weights = GpuStorage.ViewOf<T>(bank.Weights);
    public readonly ArrayView<long> Table = GpuStorage.ViewOf<long>(bank.Table);
    public readonly long Length = bank.Length, Run = bank.Run, Lines = bank.Lines;
    public readonly long SourceStep = bank.SourceStep, TargetStep = bank.TargetStep;
    public readonly int Taps = bank.Taps, OuterAxes = bank.OuterAxes, Targets = bank.Targets;

    public long Start;

    private static ArrayView<T> View(Band band) => GpuStorage.ViewOf<T>(band.Array).SubView(band.Offset);
}

/// <summary>The entry point for a <see cref="FilterBank"/>. A thread takes one number of each target.</summary>
internal static class BankKernel<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    public static void Launch(GpuDevice device, GroupLimits limits, BankFrame<T> frame)
    {
        foreach ((long first, KernelConfig config) in limits.Cover(frame.Lines * frame.Length * frame.Run, frame.Taps))
            device.Launch(typeof(BankKernel<V, T>), nameof(Filter), config, frame with { Start = first });
    }

    public static void Filter(BankFrame<T> f)
    {
        long thread = f.Start + (Grid.IdxX * Group.DimX) + Group.IdxX, sample = thread / f.Run, line = sample / f.Length;
        if (line >= f.Lines)
            return;
        long offset = thread - (sample * f.Run), k = sample - (line * f.Length);
        for (int a = f.Taps; a < f.Taps + f.OuterAxes; a++)
        {
            long rest = line / f.Table[2 * a];
            offset += (line - (rest * f.Table[2 * a])) * f.Table[(2 * a) + 1];
            line = rest;
        }

        V one = V.Of(0), other = V.Of(0);
        for (int t = 0; t < f.Taps; t++)
        {
            long j = k + f.Table[(2 * t) + 1];
            long at = offset + ((j < 0 ? j + f.Length : j >= f.Length ? j - f.Length : j) * f.SourceStep);
            V x = V.Read(f.Table[2 * t] == 0 ? f.First[at] : f.Second[at]);
            one = V.MultiplyAdd(V.Read(f.Weights[2 * t]), x, one);
            other = V.MultiplyAdd(V.Read(f.Weights[(2 * t) + 1]), x, other);
        }

        f.FirstTarget[offset + (k * f.TargetStep)] = V.Write(one);
        if (f.Targets == 2)
            f.SecondTarget[offset + (k * f.TargetStep)] = V.Write(other);
    }
}
