namespace Imaging.Cli;

// Inputs that are too large to hold, or are shared among ranks.
internal sealed partial class RestoreBatch
{
    /// <summary>No method needs more copies of its input than this, so a smaller one is not planned.</summary>
    private const int MostCopies = 1000;

    private Product? Stream(Job job)
    {
        TuneOnSkipped(job);
        return InTiles(job, (tiles, info, warnings) =>
        {
            if (ranks?.Rank is null or 0)
                ImageFile.CheckTarget(job.Output, tiles.ResultSpace);
            string[] notes = [.. info.Notes, $"In one piece it would take {Words.Bytes(tiles.Bytes)}. It is solved in {tiles.Tiles} tiles."];
            reporter.Notes(job.Input, notes);
            List<string> doubts = [.. warnings, .. choices.Doubts(info)];
            Product Report(RestoreSummary summary) =>
                new RestoreReport(restorer, summary, info, tiles.Device) { KeptFrom = choices.Origin }.ToProduct(doubts);

            Device planned = tiles.Device;
            WriteOptions writing = batch.Writing(job, Report(tiles.Choose()));
            using ImageWriter? writer = ranks?.Rank > 0 ? null
                : ImageWriter.Create(
                    job.Output, restorer.Stored?.Invoke(tiles.ResultSpace) ?? tiles.ResultSpace, restorer.Stored is null ? info : null, writing);
            Product product = Report(tiles.Run(writer));
            if (tiles.Device != planned)
                reporter.WarnAsRank(job.Input, "Its GPU failed or lacked memory, so it finished on the CPU.");
            Adopt(tiles.Choose(), job, info);
            Record record = product.Record.With(usage.Since(tiles.Device)).With(new() { ["tiles"] = tiles.Tiles });
            return product with { Record = record, Notes = notes, Losses = writer?.Warnings ?? [] };
        });
    }

    private RestoreSummary Adopt(RestoreSummary summary, Job job, ImageInfo info)
    {
        choices.Keep(summary, job.Input, info);
        return summary;
    }

    /// <summary>Plans an input, and does some work on the plan; or gives null if the input is to be solved whole.</summary>
    /// <param name="job">The input.</param>
    /// <param name="work">It also hears why the plan is not for the GPU, if that failed.</param>
    private T? InTiles<T>(Job job, Func<TiledJob, ImageInfo, List<string>, T> work)
        where T : class
    {
        using ImageReader reader = batch.Open(job.Input);
        using ProgressBar? bar = reporter.ShowsProgress ? new ProgressBar(Path.GetFileName(job.Input)) : null;
        RestoreOptions options = choices.Options with
        {
            TimeAxes = TimeAxesOf(reader.Info, reader.Space),
            Initial = initial,
            Memory = budget,
            Checkpoint = ScaleSettings.CheckpointOf(arguments, job, batch.Jobs.Count > 1, inTiles: true),
            Progress = Showing(bar, job),
        };

        // Only the plan is repeated if the GPU fails. The job itself moves to the CPU without losing its finished tiles.
        List<string> notes = [];
        TiledJob? tiles = device.Run(reader.Space, Steps(job, reader.Space, reader.Info), Plan, deviceWarnings);
        if (tiles is not null && (ranks is not null || !tiles.FitsWhole))
        {
            reporter.Notes(job.Input, notes);
            return work(tiles, reader.Info, TakeDeviceWarnings());
        }

        if (ranks is not null)
            throw new ArgumentException("--mpi shares tiles or slabs of rows, and this job has none.");
        return reader.Space.Bytes <= budget ? null : throw new InsufficientMemoryException(
            $"it takes {Words.Bytes(reader.Space.Bytes)} by itself, and {Words.Bytes(budget)} may be used. This job has no tiles: allow "
            + "more, or crop it.");

        TiledJob? Plan(Device used)
        {
            if (ranks is null && reader.Space.Bytes < Math.Min(budget, used.Memory) / MostCopies)
                return null;
            notes.Clear();
            var where = new TileOptions { Device = used, Fallback = device.Fallback, Ranks = ranks };
            return restorer.Tile?.Invoke(reader, new(job.Input, reader.Info, options, notes.Add), where);
        }
    }

    /// <summary>The cost of an input and of those to come.</summary>
    private double Steps(Job job, Space space, ImageMetadata file)
    {
        double each = restorer.Cost?.Invoke(space, file) ?? JobCost.Of(space, restorer.Options);
        return each * Math.Max(1, batch.Jobs.Skip(job.Index).Count(later => !later.IsSkipped));
    }

    private List<string> TakeDeviceWarnings()
    {
        List<string> warnings = [.. deviceWarnings.Distinct()];
        deviceWarnings.Clear();
        return warnings;
    }
}
