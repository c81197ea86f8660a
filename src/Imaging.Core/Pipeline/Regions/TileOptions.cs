namespace Imaging;

/// <summary>The processes that share a <see cref="TiledJob"/>. Each makes the same calls, and all see the same files.</summary>
public interface IRanks
{
    /// <summary>This process's number, from 0.</summary>
    int Rank { get; }

    /// <summary>How many there are.</summary>
    int Count { get; }

    /// <summary>Returns once every process has called it.</summary>
    void Barrier();
}

/// <summary>Where the tiles of a job are solved.</summary>
public sealed record TileOptions
{
    /// <summary>By default the CPU.</summary>
    public Device Device { get; init; } = Device.Cpu;

    /// <summary>
    /// A CPU device that takes over, with a warning, if a GPU fails or lacks memory. Finished tiles are kept.
    /// By default the job fails.
    /// </summary>
    public Device? Fallback { get; init; }

    /// <summary>
    /// Those who share the work. They hand their tiles over through the job's checkpoint, which is then required.
    /// </summary>
    public IRanks? Ranks { get; init; }
}
