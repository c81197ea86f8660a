namespace Imaging.Cli;

// An input that is too large to hold, or is shared among ranks, or whose checkpoint has tiles.
internal sealed partial class RestoreRun
{
    private bool Leads => Machine.Ranks?.Rank is null or 0;

    /// <summary>Whether tiles would have to be gathered in memory, since the output is a picture such as a JPEG.</summary>
    private bool Gathers => !ImageWriter.CanStream(job.Output) && Machine.Ranks is null && Kept is not null && skewed is null;

    private bool StreamsErrors => ErrorPath is null || ImageWriter.CanStream(ErrorPath);

    /// <summary>Solves it and writes its output; or gives null if it is to be solved in one piece.</summary>
    public Product? InTiles()
    {
        CheckSkew();
        if (PlanTiles(CheckpointFor(inTiles: true)) is not { } tiles)
            return null;
        if (Leads)
            ImageFile.CheckTarget(job.Output, StoredSpace);
        notes.InsertRange(0, info.Notes);
        StartNotes();
        Note($"In one piece it would take {Words.Bytes(tiles.Bytes)}. It is solved in {tiles.Tiles} tiles.");

        // The output records the command with its choices, so those come first.
        using ProgressBar? shown = StartBar();
        Device first = tiles.Device;
        RestoreSummary chosen = tiles.Choose();
        Product planned = ProductOf(chosen, first, isFinal: false);
        SavePsf(chosen, planned);
        WriteOptions writing = batch.Files.Writing(job, planned);
        using ImageWriter? writer = Leads && !Gathers ? ImageWriter.Create(job.Output, StoredSpace, Kept, writing) : null;
        using GatheringSink? gathered = Gathers ? new(StoredSpace, WriteWhole) : null;
        using ImageWriter? errors =
            Leads && ErrorPath is { } path ? ImageWriter.Create(path, ErrorSpace, Kept, SideFiles.Writing(writing)) : null;
        using ArraySink? held = SinkBefore(writer, job.Output), heldErrors = SinkBefore(errors, ErrorPath);
        RestoreSummary summary = tiles.Run(gathered ?? held ?? writer, heldErrors ?? errors);
        if (tiles.Device != first)
            Reporter.WarnAsRank(job.Input, "Its GPU failed or lacked memory, so it finished on the CPU.");

        batch.HandOn(summary, job, info);
        Product product = ProductOf(summary, tiles.Device, isFinal: true);
        product.Record["tiles"] = tiles.Tiles;
        return product with { Losses = gathered?.Losses ?? writer?.Warnings ?? [] };

        IReadOnlyList<string> WriteWhole(NdArray pixels) =>
            (batch.Files.Read(job.Input) with { Pixels = pixels }).Write(job.Output, writing);
    }

    /// <summary>Its tiles; null if it is to be solved in one piece. One that can be neither is refused.</summary>
    private TiledJob? PlanTiles(Checkpoint? checkpoint)
    {
        if (checkpoint is not null && WasBegunWhole(checkpoint))
            return null;

        // Only the plan is repeated if the GPU fails. The job itself moves to the CPU without losing its finished tiles.
        return Machine.Run(task.Data, Cost, PlanOn, warnings);

        TiledJob? PlanOn(Device device)
        {
            long memory = Machine.Budget.ArraysOn(device);
            try
            {
                return Plan(device, memory, checkpoint);
            }
            catch (InsufficientMemoryException) when (MayStayWholeOn(device, memory, checkpoint))
            {
                return null;
            }
        }
    }

    private TiledJob? Plan(Device device, long memory, Checkpoint? checkpoint)
    {
        RestoreTask limited = Within(memory, checkpoint);
        TiledJob tiles;
        try
        {
            tiles = TilesOf(limited, device);
        }
        catch (InsufficientMemoryException)
        {
            RequireTileable(limited, memory);
            throw;
        }

        if (Machine.Ranks is null && tiles.FitsWhole && Machine.Budget.Holds(HostBytes()))
            return null;
        if (Gathers && task.AllowsTiles && StreamsErrors && PlanBesideResult(device, memory, checkpoint) is { } smaller)
            return smaller;
        RequireTileable(limited, memory);
        if (Machine.Ranks?.Count > 1 && !task.DataIsPicture && tiles.Tiles == 1)
            throw new ArgumentException("--mpi shares tiles or slabs of rows, and this job has none.");
        return tiles;
    }

    /// <summary>Tiles that leave the host room to gather and write the result; null if none would.</summary>
    private TiledJob? PlanBesideResult(Device device, long memory, Checkpoint? checkpoint)
    {
        long left = Math.Min(memory, Machine.Budget.Arrays - HostBytes());
        try
        {
            return left > 0 ? TilesOf(Within(left, checkpoint), device) : null;
        }
        catch (InsufficientMemoryException)
        {
            return null;
        }
    }

    private TiledJob TilesOf(RestoreTask limited, Device device) => new(
        limited,
        skewed?.Spread(source) ?? source,
        new TileOptions { Device = device, Fallback = Machine.Fallback, Ranks = Machine.Ranks });

    /// <summary>Refuses a job whose options or output keep it in one piece, with the memory that this needs.</summary>
    private void RequireTileable(RestoreTask limited, long memory)
    {
        bool canStream = ImageWriter.CanStream(job.Output) && StreamsErrors;
        if (Machine.Ranks is not null || (task.AllowsTiles && canStream))
            return;
        string cure = task.AllowsTiles
            ? "Allow more, or write .tif, .npy or .h5, which can be done in tiles."
            : "Allow more, or leave out --initial, --report and --tune each, which tiles do not take.";
        throw MemoryRefusal.Of(Math.Max(limited.Bytes + source.ReadingBytes, HostBytes()), memory, cure);
    }

    /// <summary>A job that cannot be cut to fit the host's memory may still fit a larger card in one piece.</summary>
    private bool MayStayWholeOn(Device device, long memory, Checkpoint? tiles) =>
        Machine.Ranks is null && !Directory.Exists(tiles?.Path) && device.Memory > memory
        && Machine.Budget.LeavesToCard(device, HostBytes());

    /// <summary>Whether an earlier run left a checkpoint in one piece, and none in tiles.</summary>
    private bool WasBegunWhole(Checkpoint tiles)
    {
        bool wasBegun = batch.Arguments.Has(ScaleSettings.Saving) && File.Exists(CheckpointFor(inTiles: false)!.Path);
        if (!wasBegun || Directory.Exists(tiles.Path))
            return false;
        if (Machine.Ranks is not null)
            throw new ArgumentException("Its checkpoint was made in one piece. Leave out --mpi, or remove that to start again.");
        Machine.Budget.Require(HostBytes(), "Its checkpoint was made in one piece. Allow more, or remove that to start again.");
        return true;
    }
}
