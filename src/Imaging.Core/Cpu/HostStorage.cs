using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Imaging.Cpu;

/// <summary>
/// Pinned managed memory. A span over it keeps it alive by itself, so neither disposal nor a missing one can leave a span
/// reading another array's data.
/// </summary>
internal sealed unsafe class HostStorage : Storage
{
    private const int LineBytes = 64;
    private const int PageBytes = 4096;

    /// <summary>The most that one array of lines holds.</summary>
    public static readonly long MaxBytes = ((long)Array.MaxLength * LineBytes) - PageBytes;

    private static int allocations;

    private readonly byte* start;
    private readonly MemoryMeter? meter;
    private readonly long bytes;
    private object? owner;

    public HostStorage(long bytes, MemoryMeter? meter)
    {
        // Large arrays would all start at one place in a page, where their streams fight for the same cache sets and a load is
        // mistaken for an earlier store. Successive ones start a fifth of a page apart instead.
        int unit = bytes < 64 * PageBytes ? LineBytes : PageBytes;
        int place = unit == PageBytes ? Interlocked.Increment(ref allocations) * 13 * LineBytes : 0;
        Line[] lines = SpareMemory<Line>.Take((int)((bytes + unit + LineBytes - 1) / LineBytes));
        owner = lines;
        start = (byte*)Unsafe.AsPointer(ref lines[0]);
        start += (place - (long)start) & (unit - 1);
        HugePages.Request(start, bytes);
        this.bytes = bytes;
        this.meter = meter;
        meter?.Add(bytes);
    }

    /// <summary>Borrows a user's memory, and unpins it when no array needs it.</summary>
    public HostStorage(MemoryHandle handle)
        : this(handle, handle.Pointer)
    {
    }

    private HostStorage(MemoryHandle handle, void* first)
    {
        owner = new Pin(handle);
        start = (byte*)first;
    }

    /// <summary>
    /// Borrows a dense tensor. A slice's own handle and reference point at its parent's start; its span's does not.
    /// </summary>
    public static HostStorage Borrow<T>(Tensor<T> tensor) =>
        new(tensor.GetPinnedHandle(), Unsafe.AsPointer(ref tensor.AsTensorSpan().GetPinnableReference()));

    /// <summary>An array's first byte. Keep the array alive while using it.</summary>
    public static byte* AddressOf(NdArray array) => ((HostStorage)array.Storage).start + (array.Offset * array.Type.ScalarBytes);

    public static bool Overlap(NdArray a, NdArray b) =>
        AddressOf(a) < AddressOf(b) + b.Space.Bytes && AddressOf(b) < AddressOf(a) + a.Space.Bytes;

    /// <summary>Part of an array's memory, counted in values of the given type.</summary>
    public static Span<T> SpanOf<T>(NdArray array, long first, int count)
        where T : unmanaged
    {
        Span<T> span = MemoryMarshal.CreateSpan(ref ((T*)AddressOf(array))[first], count);
        GC.KeepAlive(array);
        return span;
    }

    public override void Recycle()
    {
        var lines = owner as Line[];
        Release();
        if (lines is not null)
            SpareMemory<Line>.Give(lines);
    }

    protected override void Free()
    {
        (owner as Pin)?.Dispose();
        owner = null;
        meter?.Add(-bytes);
    }

    [InlineArray(LineBytes / sizeof(long))]
    private struct Line
    {
        private long first;
    }

    private sealed class Pin(MemoryHandle handle) : IDisposable
    {
        ~Pin() => handle.Dispose();

        public void Dispose()
        {
            handle.Dispose();
            GC.SuppressFinalize(this);
        }
    }
}
