using Microsoft.Win32.SafeHandles;

namespace Imaging.IO;

/// <summary>Bytes that are read by position, and never past their end.</summary>
internal abstract class ByteSource : IDisposable
{
    public abstract long Length { get; }

    /// <summary>The name of the file, if there is one.</summary>
    public string Name { get; protected init; } = "";

    /// <summary>The memory that it takes once it is read.</summary>
    public virtual long HeldBytes => 0;

    /// <summary>Whether reads may come in any order, from any thread, at no extra cost.</summary>
    public abstract bool IsRandomAccess { get; }

    public abstract void Read(long offset, Span<byte> bytes);

    /// <summary>Throws unless the source holds all of a part that its header promises.</summary>
    public void Require(long offset, long count, string part)
    {
        if (offset < 0 || count < 0 || count > Length - offset)
        {
            throw FileErrors.Truncated(
                Invariant($"{part} should take {count} bytes from byte {offset}, but it has only {Length}"));
        }
    }

    public byte[] Read(long offset, long count, string part)
    {
        Require(offset, count, part);
        if (count > Array.MaxLength)
            throw new NotSupportedException(Invariant($"{part} takes {count} bytes, past the limit of 2 GB."));
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)count);
        Read(offset, bytes);
        return bytes;
    }

    public abstract void Dispose();
}

internal sealed class FileBytes : ByteSource
{
    private readonly SafeFileHandle handle;

    public FileBytes(string path)
    {
        Name = Path.GetFileName(path);
        handle = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        Length = handle.DisposeOnFailure(() => RandomAccess.GetLength(handle));
    }

    public override long Length { get; }

    public override bool IsRandomAccess => true;

    public override void Read(long offset, Span<byte> bytes)
    {
        for (int done = 0, count; done < bytes.Length; done += count)
        {
            count = RandomAccess.Read(handle, bytes[done..], offset + done);
            if (count == 0)
                throw FileErrors.Truncated(Invariant($"it ends before byte {offset + bytes.Length}"));
        }
    }

    public override void Dispose() => handle.Dispose();
}
