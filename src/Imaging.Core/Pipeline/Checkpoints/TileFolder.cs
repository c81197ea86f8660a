using System.Globalization;

namespace Imaging;

/// <summary>
/// A tiled job's checkpoint: a folder with its plan, and a file for each sample and tile that is finished or under way.
/// </summary>
internal sealed class TileFolder(Checkpoint checkpoint)
{
    private const string Extension = ".tile", PlanName = "plan", TileKind = "tile", SampleKind = "sample";

    /// <summary>Why the plan could not be saved, if it could not.</summary>
    public IReadOnlyList<string> Warnings { get; private set; } = [];

    /// <summary>
    /// A plan knows only the shape of its data. It counts once a sample, which knows the values, lies beside it.
    /// </summary>
    public bool HasPlan => File.Exists(PlanFile.Path) && RegionFiles.Length > 0;

    private string[] RegionFiles => [.. Files($"{SampleKind}-*{Extension}"), .. Files($"{TileKind}-*{Extension}")];

    private Checkpoint PlanFile => FileNamed(PlanName);

    public Checkpoint TileFile(Patch tile) => FileOf(TileKind, tile);

    public Checkpoint SampleFile(Excerpt sample) => FileOf(SampleKind, sample.Boxes[0]);

    /// <summary>The start of one of its files, if it has one that can be read.</summary>
    public CheckpointFile? AnyFile() =>
        RegionFiles.Select(CheckpointFile.Peek).FirstOrDefault(file => file is not null);

    public IDisposable Hold() => new Holding(CheckpointLock.OnFolder(checkpoint), this);

    /// <summary>The plan of the run that began the job; null if none did.</summary>
    /// <param name="task">The job.</param>
    /// <param name="unbegun">Gives the grid of a job that recorded none.</param>
    public TilePlan? Recorded(RestoreTask task, Func<TileGrid> unbegun)
    {
        if (HasPlan)
            return Open(task).Recall(PlanName, file => TilePlan.Read(file, task)) ?? throw PlanFile.Refusal("is damaged");

        Patch[] tiles = Boxes(TileKind, task.Data);
        Patch[] samples = Boxes(SampleKind, task.Data);
        if (tiles.Length + samples.Length == 0)
            return null;
        return FirstVersion.Plan(task, tiles, samples, unbegun) ?? throw checkpoint.Foreign();
    }

    public void Record(RestoreTask task, TilePlan plan)
    {
        RemoveLonePlan();
        Journal journal = Open(task);
        journal.Keep(PlanName, plan.Write);
        journal.Save();
        Warnings = journal.Warnings;
    }

    /// <summary>Removes the job's own files, and the folder unless it holds others.</summary>
    public void Clear()
    {
        if (checkpoint.KeepFile)
            return;
        foreach (string file in Files($"*{Extension}").Concat(Files(CheckpointFile.PartialOf($"*{Extension}"))))
            File.Delete(file);
        RemoveIfEmpty();
    }

    private void RemoveLonePlan()
    {
        if (File.Exists(PlanFile.Path) && !HasPlan)
            File.Delete(PlanFile.Path);
    }

    private void RemoveIfEmpty()
    {
        if (Directory.Exists(checkpoint.Path) && Directory.GetFileSystemEntries(checkpoint.Path).Length == 0)
            Directory.Delete(checkpoint.Path);
    }

    private Journal Open(RestoreTask task) => new(PlanFile, JobKey.Of(task, data: null, given: null));

    private string[] Files(string pattern) =>
        Directory.Exists(checkpoint.Path) ? [.. Directory.GetFiles(checkpoint.Path, pattern).Order(StringComparer.Ordinal)] : [];

    private Checkpoint FileNamed(string name) => checkpoint with { Path = Path.Join(checkpoint.Path, name + Extension) };

    private Checkpoint FileOf(string kind, Patch box) =>
        FileNamed($"{kind}-{string.Join('-', box.Start)}-{string.Join('x', box.Shape)}");

    /// <summary>
    /// The boxes that the names of its files of a kind describe. One that is not in the data belongs to another job.
    /// </summary>
    private Patch[] Boxes(string kind, Space data) => Array.ConvertAll(Files($"{kind}-*{Extension}"), path =>
    {
        try
        {
            string[] fields = Path.GetFileNameWithoutExtension(path).Split('-');
            var box = new Patch(Numbers(fields[1..^1]), Numbers(fields[^1].Split('x')));
            ArraySource.RequireInside(data, box.Start, box.Shape);
            return box;
        }
        catch (Exception failure) when (CheckpointFile.IsNonsense(failure))
        {
            throw checkpoint.Foreign();
        }

        static long[] Numbers(string[] texts) => Array.ConvertAll(texts, text => long.Parse(text, CultureInfo.InvariantCulture));
    });

    /// <summary>A job that is refused before it has saved anything leaves no folder behind.</summary>
    private sealed class Holding(FileStream held, TileFolder folder) : IDisposable
    {
        public void Dispose()
        {
            using (held)
                folder.RemoveLonePlan();
            folder.RemoveIfEmpty();
        }
    }
}
