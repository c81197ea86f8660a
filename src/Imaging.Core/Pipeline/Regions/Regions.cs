namespace Imaging;

/// <summary>How a job's data is divided, where each part comes from, and where its result goes.</summary>
internal abstract class Regions
{
    private protected Regions(RestoreTask task) => Task = task;

    public RestoreTask Task { get; }

    public abstract long Count { get; }

    /// <summary>Those who share the regions.</summary>
    public virtual IRanks? Ranks => null;

    public bool Leads => Ranks?.Rank is null or 0;

    /// <summary>How the solve of each channel's sample ended, if samples are solved apart from the regions.</summary>
    public List<RegionOutcome> Samples { get; } = [];

    /// <summary>Whether the job goes on from a checkpoint, and what the user is told of that.</summary>
    public Resumption Resumption { get; protected init; } = new(null);

    /// <summary>What went wrong with the job as a whole, such as its device.</summary>
    public virtual IEnumerable<string> Warnings => [];

    /// <summary>Takes the checkpoint for this job alone, until what it gives is disposed.</summary>
    public abstract IDisposable? Hold();

    /// <summary>Makes a channel's choices, on data that stands for all of it.</summary>
    public abstract Choices Choose(int channel);

    /// <summary>Solves a region, and delivers its result.</summary>
    /// <param name="index">Which.</param>
    /// <param name="chosen">For each channel; null if each picture makes its own.</param>
    /// <param name="began">When the job began, for its time limit.</param>
    public abstract RegionOutcome Solve(long index, Choices[]? chosen, long began);

    /// <summary>Is called when every region has been delivered.</summary>
    public virtual void Complete()
    {
    }

    /// <summary>Removes the checkpoint, once it is no longer held.</summary>
    public virtual void Clear()
    {
    }
}
