using ILGPU.Runtime;
using Buffer = ILGPU.Runtime.MemoryBuffer1D<byte, ILGPU.Stride1D.Dense>;

namespace Imaging.Gpu;

/// <summary>
/// Keeps freed buffers for the next array of their size. That is safe without waiting, since all work runs in order on one
/// stream. It counts the bytes itself, because OpenCL reports a lack of memory only when a kernel touches the buffer.
/// </summary>
internal sealed class BufferPool(Accelerator accelerator, long capacity)
{
    private const int MostIdle = 64;

    private readonly Lock gate = new();

    // Holding the buffers in use keeps ILGPU from finalising one that a finalised array is about to return.
    private readonly HashSet<Buffer> used = [];
    private readonly List<Buffer> idle = [];
    private long usedBytes;
    private long idleBytes;
    private bool closed;

    /// <summary>The buffers that it has had to make.</summary>
    public long Allocations { get; private set; }

    /// <summary>The bytes of all its buffers, in use or idle.</summary>
    public long Bytes
    {
        get
        {
            lock (gate)
                return usedBytes + idleBytes;
        }
    }

    /// <summary>A buffer of a size, or null if there is no room for it.</summary>
    public Buffer? TryTake(long bytes)
    {
        lock (gate)
        {
            int found = idle.FindLastIndex(buffer => buffer.Length == bytes);
            Buffer? taken = found >= 0 ? Wake(found) : Make(bytes);
            if (taken is not null && used.Add(taken))
                usedBytes += bytes;
            return taken;
        }
    }

    public void Return(Buffer buffer)
    {
        lock (gate)
        {
            if (closed)
                return;
            used.Remove(buffer);
            idle.Add(buffer);
            (usedBytes, idleBytes) = (usedBytes - buffer.Length, idleBytes + buffer.Length);
            while (idle.Count > MostIdle || idleBytes > capacity / 4)
                Free(Wake(0));
        }
    }

    /// <summary>Frees the idle buffers.</summary>
    public void Trim()
    {
        lock (gate)
        {
            while (idle.Count > 0)
                Free(Wake(0));
        }
    }

    /// <summary>Leaves all buffers to the accelerator, which frees them as it is disposed.</summary>
    public void Close()
    {
        lock (gate)
            closed = true;
    }

    private static void Free(Buffer buffer)
    {
        try
        {
            buffer.Dispose();
        }
        catch (AcceleratorException)
        {
            // A device that has failed refuses even this. The caller may be a finalizer, where an exception
            // would end the process.
        }
    }

    private Buffer Wake(int index)
    {
        Buffer buffer = idle[index];
        idle.RemoveAt(index);
        idleBytes -= buffer.Length;
        return buffer;
    }

    private Buffer? Make(long bytes)
    {
        if (usedBytes + idleBytes + bytes > capacity)
            return null;
        try
        {
            Buffer buffer = accelerator.Allocate1D<byte>(bytes);
            Allocations++;
            return buffer;
        }
        catch (AcceleratorException)
        {
            return null;
        }
    }
}
