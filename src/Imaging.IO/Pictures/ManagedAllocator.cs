using System.Buffers;
using System.Runtime.CompilerServices;
using SixLabors.ImageSharp.Memory;

namespace Imaging.IO;

/// <summary>Gives ImageSharp plain arrays. Its own buffers are native, so a limit on the heap would not see them.</summary>
internal sealed class ManagedAllocator : MemoryAllocator
{
    public override IMemoryOwner<T> Allocate<T>(int length, AllocationOptions options = AllocationOptions.None)
    {
        // No picture within the limit on pixels needs such a buffer, so only damaged data asks for one.
        long bytes = (long)length * Unsafe.SizeOf<T>();
        return bytes is >= 0 and <= int.MaxValue
            ? new Owner<T>(new T[length])
            : throw new InvalidMemoryOperationException(Invariant($"it asks for a buffer of {bytes} bytes"));
    }

    protected override int GetBufferCapacityInBytes() => 1 << 30;

    private sealed class Owner<T>(T[] values) : IMemoryOwner<T>
    {
        public Memory<T> Memory { get; private set; } = values;

        public void Dispose() => Memory = default;
    }
}
