using System.Diagnostics;

namespace Imaging;

/// <summary>
/// A checkpoint in use. A run repeats its own course, and each part first asks for the section that it saved. Parts then keep a
/// way to write their sections, which every save calls.
/// </summary>
internal sealed class Journal
{
    /// <summary>The work between two saves lasts at least this many times as long as a save.</summary>
    private const int WorkPerSave = 4;

    private readonly Checkpoint checkpoint;
    private readonly string key;
    private readonly CheckpointFile? earlier;
    private readonly OrderedDictionary<string, Action<BinaryWriter>> live = [];
    private long due;
    private bool closed;

    /// <param name="checkpoint">The file, which is checked whole if it is there.</param>
    /// <param name="key">The data and the options, which an earlier run must share.</param>
    /// <param name="ownsFirstVersion">Whether a key that version 1 wrote is this job's, if those differ.</param>
    public Journal(Checkpoint checkpoint, string key, Func<string, bool>? ownsFirstVersion = null)
    {
        this.checkpoint = checkpoint;
        this.key = key;
        due = Stopwatch.GetTimestamp() + Ticks(checkpoint.Every);
        earlier = CheckpointFile.Open(checkpoint);
        if (earlier is null)
            return;
        bool isOwn = IsFirstVersion && ownsFirstVersion is not null ? ownsFirstVersion(earlier.Key) : earlier.Key == key;
        if (!isOwn)
            throw Foreign();
    }

    /// <summary>Whether an earlier run left a file.</summary>
    public bool Resumes => earlier is not null;

    public bool IsFirstVersion => earlier?.Version == 1;

    /// <summary>Why a save failed, if one did.</summary>
    public IReadOnlyList<string> Warnings { get; private set; } = [];

    public InvalidDataException Foreign() => checkpoint.Foreign();

    /// <summary>Refuses a file with a section that no part would take up, since that would keep this run from saving.</summary>
    public void Expect(Func<string, bool> isKnown)
    {
        if (earlier?.Sections.Keys.All(isKnown) == false)
            throw checkpoint.Refusal("is damaged");
    }

    /// <summary>Reads a section of the earlier run, if there is one, once.</summary>
    public bool Restore(string name, Action<BinaryReader> read)
    {
        if (earlier is null || !earlier.Sections.Remove(name, out (long Start, long Length) section))
            return false;
        using var file = new BinaryReader(File.OpenRead(checkpoint.Path));
        file.BaseStream.Position = section.Start;
        try
        {
            read(file);
            Stored.Require(file.BaseStream.Position == section.Start + section.Length);
        }
        catch (Exception failure) when (CheckpointFile.IsNonsense(failure))
        {
            throw checkpoint.Refusal("is damaged", failure);
        }

        return true;
    }

    /// <summary>The value of a section of the earlier run; null if there is none.</summary>
    public T? Recall<T>(string name, Func<BinaryReader, T> read)
        where T : class
    {
        T? value = null;
        Restore(name, file => value = read(file));
        return value;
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

    /// <summary>Ends an interrupted run whose last save is worth more than what it could save now.</summary>
    public void Abandon() => closed = true;

    /// <summary>Removes the file of a run that has ended by itself, unless the caller keeps it.</summary>
    public void Finish()
    {
        if (!closed && !checkpoint.KeepFile && File.Exists(checkpoint.Path))
            File.Delete(checkpoint.Path);
    }

    /// <summary>
    /// Writes the file. A failure, such as a full disk, is a warning: the work is worth more than its checkpoint.
    /// </summary>
    public void Save()
    {
        // Until every section of the earlier run has been taken up, its file knows more than this run does.
        if (closed || earlier?.Sections.Count > 0)
            return;
        long began = Stopwatch.GetTimestamp();
        try
        {
            CheckpointFile.Write(checkpoint.Path, key, live);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            WarnOnce(
                $"The checkpoint {checkpoint.Path} could not be saved, so a new run may have to repeat work. {failure.Message}");
        }

        long now = Stopwatch.GetTimestamp();
        due = checkpoint.Every == TimeSpan.Zero ? now : now + Math.Max(Ticks(checkpoint.Every), WorkPerSave * (now - began));
    }

    private static long Ticks(TimeSpan time) => (long)Math.Min(time.TotalSeconds * Stopwatch.Frequency, long.MaxValue / 2);

    private void WarnOnce(string warning)
    {
        if (Warnings.Count > 0)
            return;
        Warnings = [warning];
        checkpoint.Warn?.Invoke(warning);
    }
}
