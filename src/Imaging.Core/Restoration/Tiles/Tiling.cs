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
    /// A CPU device that takes over, with a warning, if a GPU fails or lacks memory. Finished tiles are kept. By default the job fails.
    /// </summary>
    public Device? Fallback { get; init; }

    /// <summary>Those who share the work. They hand their tiles over through the job's checkpoint, which is then required.</summary>
    public IRanks? Ranks { get; init; }
}

/// <summary>How one kind of reconstruction is cut up.</summary>
/// <param name="Result">The space of the whole result.</param>
/// <param name="Halo">For each of the source's axes, how far a cut is felt; −1 where there may be none.</param>
/// <param name="Bytes">The memory for a tile of some shape.</param>
/// <param name="Solve">Reconstructs the data of a region of a channel, with that channel's options.</param>
internal sealed record Tiling(Space Result, long[] Halo, Func<long[], long> Bytes, Func<NdArray, Patch, int, RestoreOptions, Reconstruction> Solve)
{
    /// <summary>The most of a tile's memory that is in one array, which a driver may limit.</summary>
    public double LargestShare { get; init; } = Footprint.LargestShare;

    /// <summary>The part of the result that a region of the source gives.</summary>
    public Func<Patch, Patch> ToResult { get; init; } = region => region;

    /// <summary>Adds to a channel's options what else its sample has settled.</summary>
    public Func<RestoreOptions, Reconstruction, NdArray, RestoreOptions> Settle { get; init; } = (options, _, _) => options;

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
