namespace Imaging;

/// <summary>A checkpoint on the disk: a header, the key of its job, and named sections. docs/scale.md gives the format.</summary>
internal sealed class CheckpointFile
{
    public const int CurrentVersion = 2;

    private const int HeaderBytes = 16;

    private CheckpointFile(int version, string key)
    {
        Version = version;
        Key = key;
    }

    public int Version { get; }

    /// <summary>The text by which it knows its job.</summary>
    public string Key { get; }

    public Dictionary<string, (long Start, long Length)> Sections { get; } = [];

    private static ReadOnlySpan<byte> Magic => "IMAGCKPT"u8;

    /// <summary>Where a file is written before it takes its name.</summary>
    public static string PartialOf(string path) => path + ".partial";

    /// <summary>Whether reading stored bytes ended so because they make no sense.</summary>
    public static bool IsNonsense(Exception failure) =>
        failure is EndOfStreamException or FormatException or ArgumentException or OverflowException;

    /// <summary>Checks the whole file and lists its sections; null if it is not there.</summary>
    public static CheckpointFile? Open(Checkpoint checkpoint) => Read(checkpoint, checksWhole: true);

    /// <summary>
    /// Reads only as far as the key; null if the file is not there or cannot be read, which opening it reports.
    /// </summary>
    public static CheckpointFile? Peek(string path)
    {
        try
        {
            return Read(new Checkpoint(path), checksWhole: false);
        }
        catch (Exception failure) when (failure is InvalidDataException or FileNotFoundException)
        {
            return null;
        }
    }

    /// <summary>Replaces the file, so that at any moment it is the old one or the new.</summary>
    public static void Write(string path, string key, OrderedDictionary<string, Action<BinaryWriter>> sections)
    {
        string partial = PartialOf(path);
        try
        {
            using (var stream = new FileStream(partial, FileMode.Create, FileAccess.ReadWrite))
                Write(stream, key, sections);
            File.Move(partial, path, overwrite: true);
        }
        finally
        {
            if (File.Exists(partial))
                File.Delete(partial);
        }
    }

    private static CheckpointFile? Read(Checkpoint checkpoint, bool checksWhole)
    {
        if (!File.Exists(checkpoint.Path))
            return null;
        using var file = new BinaryReader(File.OpenRead(checkpoint.Path));
        Stream stream = file.BaseStream;
        if (stream.Length < HeaderBytes || !file.ReadBytes(Magic.Length).AsSpan().SequenceEqual(Magic))
            throw checkpoint.Refusal("is not a checkpoint of this program");
        int version = file.ReadInt32();
        if (version > CurrentVersion)
            throw checkpoint.Refusal($"has version {version}, and needs a newer program");
        if (version < 1 || (checksWhole && file.ReadUInt32() != SumOfRest(stream)))
            throw checkpoint.Refusal("is damaged");

        try
        {
            stream.Position = HeaderBytes;
            var found = new CheckpointFile(version, file.ReadText());
            while (checksWhole && stream.Position < stream.Length)
                found.ListSection(file);
            return found;
        }
        catch (Exception failure) when (IsNonsense(failure))
        {
            throw checkpoint.Refusal("is damaged", failure);
        }
    }

    private static uint SumOfRest(Stream stream)
    {
        uint sum = uint.MaxValue;
        var buffer = new byte[1 << 18];
        for (int count; (count = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)) > 0;)
            sum = Checksum.Add(sum, buffer.AsSpan(0, count));
        return ~sum;
    }

    private static void Write(FileStream stream, string key, OrderedDictionary<string, Action<BinaryWriter>> sections)
    {
        using var file = new BinaryWriter(stream, System.Text.Encoding.UTF8, leaveOpen: true);
        file.Write(Magic);
        file.Write(CurrentVersion);
        file.Write(0u);
        file.Write(key);
        foreach ((string name, Action<BinaryWriter> write) in sections)
        {
            file.Write(name);
            file.Write(0L);
            long start = stream.Position;
            write(file);
            long end = stream.Position;
            stream.Position = start - sizeof(long);
            file.Write(end - start);
            stream.Position = end;
        }

        stream.Position = HeaderBytes;
        uint sum = SumOfRest(stream);
        stream.Position = HeaderBytes - sizeof(uint);
        file.Write(sum);
        stream.Flush(flushToDisk: true);
    }

    private void ListSection(BinaryReader file)
    {
        string name = file.ReadText();
        long length = file.ReadInt64();
        Stored.Require(length >= 0 && length <= file.BytesLeft());
        Sections.Add(name, (file.BaseStream.Position, length));
        file.BaseStream.Position += length;
    }
}
