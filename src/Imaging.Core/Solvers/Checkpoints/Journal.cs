using System.Diagnostics;

namespace Imaging;

/// <summary>
/// A checkpoint in use; docs/scale.md gives its format. A run repeats its own course, and each part first asks for the section that it
/// saved. Parts then keep a way to write their sections, which every save calls.
/// </summary>
internal sealed class Journal
{
    private const int Version = 1, HeaderBytes = 16;

    private readonly Checkpoint checkpoint;
    private readonly string identity;
    private readonly Dictionary<string, long> saved = [];
    private readonly OrderedDictionary<string, Action<BinaryWriter>> live = [];
    private long due;
    private bool closed;

    /// <param name="checkpoint">The file, which is checked whole if it is there.</param>
    /// <param name="identity">The data and the options, which an earlier run must share.</param>
    public Journal(Checkpoint checkpoint, string identity)
    {
        (this.checkpoint, this.identity, due) = (checkpoint, identity, Stopwatch.GetTimestamp() + Ticks(checkpoint.Every));
        if (!Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(checkpoint.Path))) || Directory.Exists(checkpoint.Path))
            throw new ArgumentException($"The checkpoint {checkpoint.Path} must be a file in a folder that exists.");
        if (!File.Exists(checkpoint.Path))
            return;

        using var file = new BinaryReader(File.OpenRead(checkpoint.Path));
        if (file.BaseStream.Length < HeaderBytes || !file.ReadBytes(Magic.Length).AsSpan().SequenceEqual(Magic))
            throw Refusal("is not a checkpoint of this program");
        if (file.ReadInt32() is > Version and int version)
            throw Refusal($"has version {version}, and needs a newer program");
        if (file.ReadUInt32() != SumOfRest(file.BaseStream))
            throw Refusal("is damaged");
        file.BaseStream.Position = HeaderBytes;
        if (file.ReadString() != identity)
            throw Foreign();
        while (file.BaseStream.Position < file.BaseStream.Length)
        {
            (string name, long length) = (file.ReadString(), file.ReadInt64());
            file.BaseStream.Position = (saved[name] = file.BaseStream.Position) + length;
        }
    }

    private static ReadOnlySpan<byte> Magic => "IMAGCKPT"u8;

    public InvalidDataException Foreign() => Refusal("was made from other data or options");

    /// <summary>Reads a section of the earlier run, if there is one, once.</summary>
    public bool Restore(string name, Action<BinaryReader> read)
    {
        if (!saved.Remove(name, out long place))
            return false;
        using var file = new BinaryReader(File.OpenRead(checkpoint.Path));
        file.BaseStream.Position = place;
        read(file);
        return true;
    }

    /// <summary>Sets how a section is written from now on; null drops it.</summary>
    public void Keep(string name, Action<BinaryWriter>? write)
    {
        if (write is null)
            live.Remove(name);
        else
            live[name] = write;
    }

    public void SaveIfDue()
    {
        if (Stopwatch.GetTimestamp() >= due)
            Save();
    }

    /// <summary>Saves for the last time. What a run does after it is interrupted is no part of its course.</summary>
    public void Interrupt()
    {
        Save();
        closed = true;
    }

    /// <param name="isNew">Whether anything was worked out that the file lacks.</param>
    public void Finish(bool isNew)
    {
        if (checkpoint.HoldsResult && isNew)
            Save();
        else if (!closed && !checkpoint.KeepFile)
            File.Delete(checkpoint.Path);
    }

    private static long Ticks(TimeSpan time) => (long)Math.Min(time.TotalSeconds * Stopwatch.Frequency, long.MaxValue / 2);

    private static uint SumOfRest(Stream stream)
    {
        (uint sum, byte[] buffer) = (uint.MaxValue, new byte[1 << 18]);
        for (int count; (count = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false)) > 0;)
            sum = Checksum.Add(sum, buffer.AsSpan(0, count));
        return ~sum;
    }

    private InvalidDataException Refusal(string fault) =>
        new($"The checkpoint {checkpoint.Path} {fault}. It was left as it is: remove it, or name another.");

    private void Save()
    {
        // Until every section of the earlier run has been taken up, its file knows more than this run does.
        if (closed || saved.Count > 0)
            return;
        (long began, string partial) = (Stopwatch.GetTimestamp(), checkpoint.Path + ".partial");
        try
        {
            using (var stream = new FileStream(partial, FileMode.Create, FileAccess.ReadWrite))
                Write(stream);
            File.Move(partial, checkpoint.Path, overwrite: true);
        }
        finally
        {
            File.Delete(partial);
        }

        long now = Stopwatch.GetTimestamp();
        due = now + (checkpoint.Every == TimeSpan.Zero ? 0 : Math.Max(Ticks(checkpoint.Every), 4 * (now - began)));
    }

    private void Write(FileStream stream)
    {
        using var file = new BinaryWriter(stream, System.Text.Encoding.UTF8, leaveOpen: true);
        file.Write(Magic);
        file.Write((long)Version);
        file.Write(identity);
        foreach ((string name, Action<BinaryWriter> write) in live)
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
}
