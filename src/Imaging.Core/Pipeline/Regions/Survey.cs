namespace Imaging;

/// <summary>
/// Reads all of a tiled job's data once, and picks each channel's sample from what it saw, so that no specimen can be missed.
/// It also meets any sample that the task refuses before hours of work, and not after them.
/// </summary>
internal sealed class Survey(RestoreTask task, ArraySource source, TileGrid grid)
{
    /// <summary>The most samples in all the boxes of a channel, unless the halos ask for more.</summary>
    public const long SampleLength = 1 << 21;

    private readonly PictureStack layout = task.Layout;

    /// <summary>The shape of a cell, which is a box that may join a sample.</summary>
    private readonly long[] shape = Shrunk(grid.Shape, task.Halos(), SampleLength / task.SampleBoxes);

    /// <summary>A tile's shape, with its longest axes halved until it is small enough or too short for their halos.</summary>
    public static long[] Shrunk(long[] tile, long?[] halos, long mostSamples)
    {
        long[] box = [.. tile];
        while (Patch.LengthOf(box) > mostSamples)
        {
            int[] halvable = [.. Enumerable.Range(0, box.Length).Where(CanHalve)];
            if (halvable.Length == 0)
                break;
            int longest = halvable.OrderBy(axis => box[axis]).Last();
            box[longest] = (box[longest] + 1) / 2;
        }

        return box;

        bool CanHalve(int axis) => halos[axis] is { } halo && box[axis] > Math.Max(1, 4 * halo);
    }

    /// <summary>The plan with a sample for every channel that has none.</summary>
    public TilePlan Complete(TilePlan plan)
    {
        bool denoises = task.Method.DenoiserOf(task.Options) is not null;
        bool isOneRegion = grid.Count * layout.Pictures == 1;
        if (isOneRegion)
            return Filled(plan, _ => [Patch.Whole(task.Data)]);
        if (!task.MakesChoices && !task.Calibrates && !denoises)
            return Filled(plan, channel => [layout.Channel(channel) with { Shape = shape }]);

        CellTally[] cells = [.. plan.Samples.Select(_ => new CellTally())];
        var levels = new (double Least, double Greatest)[layout.Pictures];
        for (int picture = 0; picture < layout.Pictures; picture++)
            levels[picture] = Look(picture, cells[layout.ChannelOf(layout.Picture(picture))]);

        // A denoiser scales itself by the picture's range, which a tile cannot see.
        bool needsLevels = denoises && task.DataIsPicture && grid.Count > 1;
        return Filled(plan, channel => Pick(cells[channel])) with { Levels = needsLevels ? levels : [] };
    }

    private static TilePlan Filled(TilePlan plan, Func<int, Patch[]> sampleOf) =>
        plan with { Samples = [.. plan.Samples.Select((boxes, channel) => boxes.Length > 0 ? boxes : sampleOf(channel))] };

    /// <summary>Adds a picture's cells to its channel's, and gives its range.</summary>
    private (double Least, double Greatest) Look(int picture, CellTally cells)
    {
        Patch place = layout.Picture(picture);
        TileGrid within = CellsOfATile();
        double least = double.PositiveInfinity;
        double greatest = double.NegativeInfinity;
        for (long index = 0; index < grid.Count; index++)
        {
            task.Options.Cancellation.ThrowIfCancellationRequested();
            var tile = new Excerpt(task.Data, layout.ChannelOf(place), [grid.At(index, place.Start).Tile]);
            using NdArray read = tile.Read(source);
            using NdArray screened = task.Narrow(tile).Screen(read.Reshape(tile.Space.To(read.Device)));
            for (long k = 0; k < within.Count; k++)
            {
                using NdArray? values = KnownValues(screened, CellAt(within, k, new long[shape.Length]));
                if (values is null)
                    continue;
                least = Math.Min(least, values.Min());
                greatest = Math.Max(greatest, values.Max());
                cells.Add(new SurveyCell(picture, index, k, values.Mean(), Math.Pow(Observation.Contrast(values), 2)));
            }
        }

        return least <= greatest ? (least, greatest) : throw Observation.NothingKnown();
    }

    /// <summary>A cell's sizes, with their mean where it has a NaN; null if it has nothing else.</summary>
    private static NdArray? KnownValues(NdArray tile, Patch cell)
    {
        NdArray values = tile.Slice(cell.Start, cell.Shape);
        if (!values.Space.IsComplex && values.IsFinite())
            return values;
        using (values)
        {
            if (values.Space.IsComplex)
                return values.Abs();
            using NdArray known = Masks.Numbers(values);
            using NdArray zeroed = Masks.Keep(values, known, elsewhere: 0);
            double count = known.Sum();
            return count == 0 ? null : Masks.Keep(values, known, elsewhere: zeroed.Sum() / count);
        }
    }

    private TileGrid CellsOfATile()
    {
        long[] tile = grid.Shape;
        return TileGrid.Uncut(tile) with { Counts = [.. tile.Zip(shape, (length, side) => (length + side - 1) / side)] };
    }

    private Patch CellAt(TileGrid within, long index, long[] origin)
    {
        long[] start = within.At(index, new long[shape.Length]).Core.Start;
        return new([.. start.Select((first, a) => origin[a] + Math.Min(first, within.Picture[a] - shape[a]))], shape);
    }

    private Patch[] Pick(CellTally cells)
    {
        TileGrid within = CellsOfATile();
        return [.. cells.Pick(MostBoxes()).Select(cell => CellAt(within, cell.Index, TileOf(cell).Start))];

        Patch TileOf(SurveyCell cell) => grid.At(cell.Tile, layout.Picture(cell.Picture).Start).Tile;
    }

    /// <summary>They are solved one at a time, so two take no more memory than a tile, however large they are.</summary>
    private int MostBoxes()
    {
        bool canStack = task.Data.Rank < Space.MaxRank || task.Data.AxesOf(AxisRole.Batch).Length > 0;
        long room = Math.Min(SampleLength, Patch.LengthOf(grid.Shape)) / Patch.LengthOf(shape);
        return canStack ? (int)Math.Min(task.SampleBoxes, Math.Max(2, room)) : 1;
    }
}
