namespace Imaging;

/// <summary>A job that is read, solved and written in overlapping tiles. Its checkpoint is a <see cref="TileFolder"/>.</summary>
internal sealed class Tiles : Regions
{
    /// <summary>
    /// Left to itself, the collector lets the arrays of several tiles pile up, which matters from this size on.
    /// </summary>
    private const long LargeTileBytes = 1 << 20;

    private readonly ArraySource source;
    private readonly Placement placement;
    private readonly TileFolder? folder;
    private TilePlan plan;

    private Tiles(RestoreTask task, ArraySource source, TileOptions where, TileFolder? folder, Resumption resumption)
        : base(task)
    {
        this.source = source;
        this.folder = folder;
        Resumption = resumption;
        Ranks = where.Ranks;
        placement = new Placement(where);
        Planner = new TilePlanner(task, source, where);
        TilePlan? recorded = folder?.Recorded(task, () => Planner.Plan().Grid);
        plan = recorded is null ? Planner.Plan() : Planner.Checked(recorded);
        FitsWhole = recorded is null && Planner.FitsWhole;
    }

    public TilePlanner Planner { get; }

    public bool FitsWhole { get; }

    public Device Device => placement.Device;

    public Space ResultSpace => Task.ResultSpace.To(source.Space.Device);

    /// <summary>Where the cores go; null on a rank that only saves its tiles.</summary>
    public ArraySink? Sink { get; set; }

    /// <summary>The same for their uncertainty, if that is asked for.</summary>
    public ArraySink? ErrorSink { get; set; }

    public override IRanks? Ranks { get; }

    public override long Count => plan.Grid.Count * Task.Layout.Pictures;

    public override IEnumerable<string> Warnings => [.. placement.Warnings, .. folder?.Warnings ?? []];

    public static Tiles Of(RestoreTask task, ArraySource source, TileOptions where)
    {
        task.Data.Require(source.Space.To(Device.Cpu), "The source");
        task = task.Settled(source, where.Device);
        TileFolder? folder = task.Options.Checkpoint is { } checkpoint ? new(checkpoint) : null;
        var resumption = new Resumption(task.Options.Checkpoint);
        return resumption.Follow(task, folder?.AnyFile())
            .Planned(planned => new Tiles(planned, source, where, folder, resumption));
    }

    /// <summary>Refuses what tiles cannot do. A job that is only planned may still have such options.</summary>
    public void RequireTileable()
    {
        Refuse.If(!Task.AllowsTiles, "Tiles take no start, report, time limit or tuning of each picture. Try those on a crop.");
        Refuse.If(Ranks?.Count > 1 && folder is null, "Ranks hand their tiles over through a checkpoint, so they need one.");
    }

    public override IDisposable? Hold() => Leads ? folder?.Hold() : null;

    public override Choices Choose(int channel)
    {
        if (channel == 0)
            CompletePlan();
        var sample = new Excerpt(Task.Data, channel, plan.Samples[channel]);
        (Choices choices, RegionOutcome outcome) = Visit(sample, folder?.SampleFile(sample), given: null, (region, data) =>
        {
            Choices tried = region.Try(region.Choose(0));
            region.Finish(keepsResult: true);
            bool goesBySample = plan.Version == 1 && Task.DataIsPicture;
            return tried with { SampleRange = goesBySample ? Denoisers.RangeOf(data) : null };
        });
        Samples.Add(outcome.AsOnePiece(channel));
        return choices.And(outcome.Calibration);
    }

    public override RegionOutcome Solve(long index, Choices[]? chosen, long began)
    {
        (long pictureIndex, long tileIndex) = Math.DivRem(index, plan.Grid.Count);
        Patch picture = Task.Layout.Picture((int)pictureIndex);
        int channel = Task.Layout.ChannelOf(picture);
        (Patch tile, Patch core) = plan.Grid.At(tileIndex, picture.Start);
        var excerpt = new Excerpt(Task.Data, channel, [tile]);
        Choices given = chosen![channel] with { Warnings = [], Levels = plan.Levels is [] ? null : plan.Levels[pictureIndex] };
        if (excerpt.Space.Bytes >= LargeTileBytes)
            GC.Collect();

        Patch inner = Task.ToResult(core);
        Patch withinTile = inner.From(Task.ToResult(tile));
        ((NdArray kept, NdArray? errors), RegionOutcome outcome) = Visit(excerpt, folder?.TileFile(tile), given, (region, _) =>
        {
            RegionResult result = region.Solve([region.Choose(0)], ProgressOf(index), began);
            using NdArray solution = result.Solution;
            using NdArray? map = result.Outputs.GetValueOrDefault(Reconstruction.UncertaintyName);
            region.Finish(keepsResult: true);
            return (HostCopy(solution, withinTile), map is null ? null : HostCopy(map, withinTile));
        });
        using (kept)
            Sink?.Write(inner.Start, kept);
        using (errors)
            ErrorSink?.Write(inner.Start, errors!);
        double share = (double)Patch.LengthOf(core.Shape) / Patch.LengthOf(tile.Shape);
        return outcome.AsOnePiece(channel) with { BadSamples = (long)Math.Ceiling(share * outcome.BadSamples) };
    }

    /// <summary>The result comes last, so that one which exists has its uncertainty.</summary>
    public override void Complete()
    {
        ErrorSink?.Complete();
        Sink?.Complete();
    }

    public override void Clear()
    {
        if (Leads)
            folder?.Clear();
    }

    private static NdArray HostCopy(NdArray array, Patch part)
    {
        NdArray slice = array.Slice(part.Start, part.Shape);
        using NdArray? onGpu = slice.Device.IsHost ? null : slice;
        return slice.OnHost();
    }

    private void CompletePlan()
    {
        Samples.Clear();

        // Since this job was planned, the first rank may have recorded its own plan.
        plan = folder?.Recorded(Task, () => plan.Grid) ?? plan;
        if (Array.Exists(plan.Samples, boxes => boxes.Length == 0))
            plan = new Survey(Task, source, plan.Grid).Complete(plan);
        if (Leads && folder is { HasPlan: false })
            folder.Record(Task, plan);
    }

    private Action<RestoreProgress>? ProgressOf(long index) => Task.Options.Progress is { } progress
        ? now => progress(new((index + now.Fraction) / Count, (int)index, (int)Count, now.Latest))
        : null;

    /// <summary>Reads an excerpt and works on it on the device. It throws unless that work is whole.</summary>
    private (T Value, RegionOutcome Outcome) Visit<T>(
        Excerpt excerpt, Checkpoint? file, Choices? given, Func<Region, NdArray, T> work)
    {
        RestoreTask part = Task.Narrow(excerpt);
        using NdArray read = excerpt.Read(source);
        return placement.Run(read.Reshape(part.Data.To(read.Device)), data =>
        {
            var region = new Region(part, data, file, given, Resumption);
            T value = work(region, data);
            Task.Options.Cancellation.ThrowIfCancellationRequested();
            if (region.Outcome.Pieces.Any(piece => piece.Outcome.Stop == StopReason.Diverged))
            {
                string place = string.Join(", ", excerpt.Boxes[0].Start);
                throw new ArithmeticException($"The solver's values overflowed in the tile at ({place}).");
            }

            return (value, region.Outcome);
        });
    }
}
