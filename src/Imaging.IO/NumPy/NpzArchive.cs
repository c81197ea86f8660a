using System.IO.Compression;
using System.IO.Hashing;

namespace Imaging.IO;

/// <summary>One .npy member of a ZIP archive. Reads are cheap in order; going back starts the member again.</summary>
internal sealed class NpzArchive : ByteSource
{
    // Deflate cannot expand by more than this.
    private const int MostExpansion = 1032;

    private readonly ZipArchiveEntry entry;
    private readonly Crc32 checksum = new();
    private Stream? stream;
    private long position;

    private NpzArchive(ZipArchiveEntry entry) => this.entry = entry;

    public override long Length => entry.Length;

    // The inflater's window and state, and the buffers of the archive.
    public override long HeldBytes => 1 << 18;

    public override bool IsRandomAccess => false;

    public static RawArray Open(ByteSource bytes, string path, string? member)
    {
        long size = bytes.Length;
        bytes.Dispose();
        ZipArchive archive = Unzipping(() => ZipFile.OpenRead(path));
        return archive.DisposeOnFailure(() =>
        {
            // Archives that were made on macOS carry a shadow of each file.
            ZipArchiveEntry[] arrays = [.. Unzipping(() => archive.Entries).Where(entry =>
                entry.FullName.EndsWith(".npy", StringComparison.Ordinal)
                    && !entry.Name.StartsWith("._", StringComparison.Ordinal))];
            string[] names = [.. arrays.Select(entry => entry.FullName[..^4])];
            if (arrays.Length == 0)
            {
                throw new NotSupportedException(
                    "it is a ZIP archive with no .npy array in it. Unpack it, or save a spreadsheet as CSV.");
            }

            int chosen = member is null ? names.Length == 1 ? 0 : throw Members.Ambiguous(names)
                : Array.FindIndex(
                    names, name => member.TrimStart('/') is var wanted && (wanted == name || wanted == name + ".npy"));
            if (chosen < 0)
                throw new ArgumentException($"it has no array '{member}'. It has: {Members.List(names)}.");
            if (arrays[chosen].IsEncrypted)
                throw new NotSupportedException("it is encrypted. Unpack it with its password first.");
            if (arrays[chosen].Length / MostExpansion > size)
                throw FileErrors.Damaged($"its {size} bytes cannot hold an array of {arrays[chosen].Length}");
            return NpyHeader.Open(new NpzArchive(arrays[chosen]), "NumPy archive");
        });
    }

    public override void Read(long offset, Span<byte> bytes)
    {
        if (stream is null || offset < position)
        {
            stream?.Dispose();
            (stream, position) = (Unzipping(entry.Open), 0);
            checksum.Reset();
        }

        Span<byte> skipped = stackalloc byte[1 << 14];
        while (position < offset)
            Next(stream, skipped[..(int)Math.Min(skipped.Length, offset - position)]);
        Next(stream, bytes);
    }

    public override void Dispose()
    {
        stream?.Dispose();
        entry.Archive.Dispose();
    }

    private static T Unzipping<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException or ArgumentException)
        {
            throw Unreadable(failure);
        }
    }

    private static InvalidDataException Unreadable(Exception failure) =>
        FileErrors.Damaged($"its ZIP archive cannot be read ({FileErrors.Clause(failure)})", failure);

    private void Next(Stream source, Span<byte> bytes)
    {
        try
        {
            source.ReadExactly(bytes);
        }
        catch (Exception failure) when (failure is InvalidDataException or IOException)
        {
            throw Unreadable(failure);
        }

        // ZipArchive does not test the checksum itself.
        checksum.Append(bytes);
        if ((position += bytes.Length) == Length && checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            throw FileErrors.Damaged("the array fails its checksum");
    }
}
