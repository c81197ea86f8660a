using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>One run of a ray kernel on host memory.</summary>
internal unsafe struct RayJob(in RayLaunch launch, NdArray table, NdArray source, NdArray target)
{
    public readonly RayLaunch Launch = launch;
    public readonly void* Table = HostStorage.AddressOf(table);
    public readonly void* Source = HostStorage.AddressOf(source);
    public readonly void* Target = HostStorage.AddressOf(target);

    /// <summary>The lines or views that one task takes. No result depends on it.</summary>
    public int Share;
}

/// <summary>A vector of neighbours in a line of a ray kernel's target.</summary>
internal unsafe struct CpuRaySite<V, T, W> : IRaySite<V>
    where V : struct, IVector<V>
    where T : unmanaged, INumberBase<T>
    where W : struct, IWindow<V>
{
    private const int PlaceBits = (1 << 20) - 1;

    private readonly T* table;
    private readonly T* source;

    // The numbers that the lanes' places may span. Mostly one window holds them.
    private readonly int span;
    private readonly int first;
    private T* window;
    private int windowStart;
    private V places;
    private V indices;

    [MethodImpl(AggressiveInlining)]
    public CpuRaySite(RayJob* job, void* source, int slab = 0, int line = 0, int first = 0)
    {
        table = (T*)job->Table;
        this.source = (T*)source;
        this.first = first;
        span = float.ConvertToIntegerNative<int>((job->Launch.Step * (V.Count - 1)) + 3.05f);
        Slab = slab;
        Line = line;
        Lane = V.Min(V.Indices() + V.Of(first), V.Of(job->Launch.Lanes - 1));
    }

    public readonly int Slab { [MethodImpl(AggressiveInlining)] get; }

    public readonly int Line { [MethodImpl(AggressiveInlining)] get; }

    public readonly V Lane { [MethodImpl(AggressiveInlining)] get; }

    /// <summary>The first lane.</summary>
    [MethodImpl(AggressiveInlining)]
    public static double Scalar(V value) => V.IsDouble ? Unsafe.As<V, double>(ref value) : Unsafe.As<V, float>(ref value);

    [MethodImpl(AggressiveInlining)]
    public readonly bool Touches(int first, int end) => Math.Max(first, this.first) < Math.Min(end, this.first + V.Count);

    [MethodImpl(AggressiveInlining)]
    public readonly V Of(int whole) => V.Of(whole);

    [MethodImpl(AggressiveInlining)]
    public readonly int Whole(V value) => double.ConvertToIntegerNative<int>(Scalar(value));

    [MethodImpl(AggressiveInlining)]
    public readonly V Number(long index) => V.Broadcast(table + index);

    [MethodImpl(AggressiveInlining)]
    public readonly V Load(long line) => V.Load(source, line + first);

    [MethodImpl(AggressiveInlining)]
    public void Seek(long line, V place)
    {
        // A large addend leaves a place in the low bits of a float; or twice it, and one more, in those of a double's two words.
        V words = V.IsDouble ? V.MultiplyAdd(place, V.Of((1L << 33) + 2), V.Of((1L << 52) + (1L << 32))) : place + V.Of(1 << 23);

        // Where the places hardly change, rounding may put an inner lane one before both ends.
        int start = (W.Least(words) & PlaceBits) - (V.IsDouble ? 2 : 1);
        start &= ~(start >> 31);
        windowStart = V.IsDouble ? start >> 1 : start;
        window = source + line + (uint)windowStart;
        indices = W.Subtract(words, start);
        places = place;
    }

    [MethodImpl(AggressiveInlining)]
    public readonly V Read(int tap)
    {
        V value = W.Pick(window + tap, indices);
        if (span > 2 * V.Count)
        {
            for (int further = 2 * V.Count; further < span; further += 2 * V.Count)
                value = V.IfLess(places, V.Of(windowStart + further), value, W.Pick(window + tap + further, indices));
        }

        return value;
    }
}
