namespace Imaging.Cli;

/// <summary>A batch whose inputs are worked on in one piece if they fit in memory, and otherwise region by region.</summary>
internal sealed class RegionBatch
{
    private readonly Reporter reporter;
    private readonly Batch batch;
    private readonly MemoryBudget budget;
    private Func<Job, ImageReader, RegionWork>? planner;

    /// <summary>The plan for the input in hand.</summary>
    private RegionWork? work;

    public RegionBatch(
        Arguments arguments, Reporter reporter, bool keepsStoredType, string[] alsoRead, CancellationToken interrupt)
    {
        this.reporter = reporter;
        budget = new MemoryBudget(arguments, sharers: 1);
        batch = new Batch(arguments, reporter, interrupt, alsoRead) { KeepsStoredType = keepsStoredType, Stream = Stream };
    }

    public void Run(Func<Job, ImageReader, RegionWork> plan)
    {
        planner = plan;
        batch.Run((_, image) => work!.Whole(image) with { Resolved = work.Resolved });
    }

    private Product? Stream(Job job)
    {
        using ImageReader reader = batch.Open(job.Input);
        RegionWork planned = MemoryBudget.NamingOption(() => planner!(job, reader));
        WriteOptions writing = batch.Writing(job, new Product(null, "") { Resolved = planned.Resolved });
        long whole = WholeBytes(job, reader, planned, writing);
        if (budget.Holds(whole))
        {
            work = planned;
            return null;
        }

        if (!ImageWriter.CanStream(job.Output, reader.Info))
        {
            string formats = reader.Info.HasAlpha ? ".npy or .h5 without alpha" : ".tif, .npy or .h5";
            budget.Require(whole, $"Allow more, or write {formats}, which can be done region by region.");
        }

        string[] before = [.. reader.Info.Notes];
        reporter.Notes(job.Input, before);
        using var writer = ImageWriter.Create(job.Output, planned.Result, reader.Info, writing);
        long withheld = ImageFile.WritingBytes(job.Output, planned.Result, writing);
        Product product = budget.Explaining(() => planned.ByRegion(reader, writer, budget.Arrays - withheld), withheld);

        // Reading adds a note if it has to round.
        string reason = $"In one piece it would take {Words.Bytes(whole)}, so it was done region by region.";
        string[] after = [.. reader.Info.Notes.Except(before), reason];
        reporter.Notes(job.Input, after);
        string[] notes = [.. before, .. product.Notes, .. after];
        return product with { Resolved = planned.Resolved, Notes = notes, Losses = writer.Warnings };
    }

    /// <summary>Reading, the work and writing follow one another, so the dearest of them counts.</summary>
    private static long WholeBytes(Job job, ImageReader reader, RegionWork work, WriteOptions options)
    {
        Space input = reader.Space;
        long samples = reader.Info.Axes.EndsWith('S') ? input.Shape[^1] : 1;
        long alpha = reader.Info.HasAlpha ? input.Bytes / samples : 0;
        long reading = input.Bytes + reader.ReadingBytes;
        long held = Math.Min(work.Bytes, input.Bytes + work.Result.Bytes);
        long writing = held + ImageFile.WritingBytes(job.Output, work.Result, options, reader.Info);
        return alpha + Math.Max(reading, Math.Max(work.Bytes, writing));
    }
}
