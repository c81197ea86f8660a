using ILGPU;
using ILGPU.Runtime;

namespace Imaging.Gpu;

/// <summary>One array's buffer. It goes back to the pool when the array is disposed or collected.</summary>
internal sealed class GpuStorage : Storage
{
    // Large arrays start at different places in a page, for the reason that host arrays do. Each place is still aligned.
    public const int PageBytes = 4096;
    private const int Stagger = 3 * 256;

    private static int allocations;

    private readonly BufferPool pool;
    private readonly MemoryBuffer1D<byte, Stride1D.Dense> buffer;
    private readonly long bytes;
    private readonly int start;

    public GpuStorage(BufferPool pool, MemoryBuffer1D<byte, Stride1D.Dense> buffer)
    {
        (this.pool, this.buffer, bytes) = (pool, buffer, buffer.Length);
        start = IsLarge(bytes) ? (Interlocked.Increment(ref allocations) * Stagger) & (PageBytes - 1) : 0;
        GC.AddMemoryPressure(bytes);
    }

    ~GpuStorage() => Release();

    /// <summary>An array's memory, as its real numbers or as bytes.</summary>
    public static ArrayView<T> ViewOf<T>(NdArray array)
        where T : unmanaged
    {
        var storage = (GpuStorage)array.Storage;
        return storage.buffer.View.BaseView.SubView(storage.start + (array.Offset * array.Type.ScalarBytes), array.Space.Bytes)
            .Cast<T>();
    }

    /// <summary>The size of the buffer for an array.</summary>
    public static long BytesFor(Space space) => space.Bytes + (IsLarge(space.Bytes) ? PageBytes : 0);

    protected override void Free()
    {
        pool.Return(buffer);
        GC.RemoveMemoryPressure(bytes);
    }

    private static bool IsLarge(long bytes) => bytes > 256 * PageBytes;
}
