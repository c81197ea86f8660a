namespace Imaging.IO;

/// <summary>A folder of numbered files as one stack. Each thread has one file open, so there may be any number.</summary>
internal sealed class SliceFolder : StoredArray
{
    // A larger slice is read in parts, though a picture must then be decoded for each.
    private const long LargestWholeSlice = 1 << 26;

    private readonly string[] paths;
    private readonly ImageInfo slice;
    private readonly int[]? sliceOrder;

    public SliceFolder(string folder)
    {
        var names = new SliceNames(folder);
        paths = names.Paths;
        using StoredArray first = FileErrors.Naming(Path.GetFileName(paths[0]), () => InputFormats.Open(paths[0]));
        slice = first.Info;
        sliceOrder = first.Order;
        Limits.RequireShape([paths.Length, .. slice.Shape]);
        PieceBytes = first.HeldBytes + first.PieceBytes;
        for (int p = 1; p < paths.Length; p++)
        {
            using StoredArray other = Open(p);
            PieceBytes = Math.Max(PieceBytes, other.HeldBytes + other.PieceBytes);
        }

        string inner = slice.Axes.Length > 0 ? slice.Axes : AxisLetters.Guess(slice.Shape, slice.StoredType).Axes;
        string axes = $"{names.Axis}T".FirstOrDefault(axis => !inner.Contains(axis), 'Q') + inner;
        string range = $"{Path.GetFileName(paths[0])} to {Path.GetFileName(paths[^1])}";
        AxesNote = $"The folder is read as one stack ({axes}) of {paths.Length} files, {range}.";
        Info = slice with
        {
            Format = $"folder of {slice.Format}",
            Shape = [paths.Length, .. slice.Shape],
            Axes = axes,
            Notes = names.Gap is null ? slice.Notes : [.. slice.Notes, names.Gap],
        };
        Order = sliceOrder is null ? null : [0, .. sliceOrder.Select(axis => axis + 1)];
        long[] whole = first.InStoredOrder(slice.Shape);
        Grain = [1, Math.Clamp(LargestWholeSlice / Shapes.Count(whole.AsSpan(1)), 1, whole[0]), .. whole[1..]];
        InnerGrain = [1, .. first.Grain];
    }

    public override ImageInfo Info { get; }

    public override string? AxesNote { get; }

    public override int[]? Order { get; }

    public override long[] Grain { get; }

    public override long[] InnerGrain { get; }

    public override long PieceBytes { get; }

    public override bool IsConcurrent => true;

    public override void Read(Box box, Span<byte> samples, PieceCache cache)
    {
        var inner = new Box(box.Start[1..], box.Shape[1..]);
        int length = samples.Length / (int)box.Shape[0];
        for (int p = 0; p < box.Shape[0]; p++)
        {
            int index = (int)box.Start[0] + p;
            OpenSlice open = cache.Get(index, 0, () => new OpenSlice(Open(index), new PieceCache()));
            try
            {
                open.Stored.Read(inner, samples.Slice(p * length, length), open.Cache);
            }
            catch (Exception failure) when (FileErrors.Named(Path.GetFileName(paths[index]), failure) is { } named)
            {
                throw named;
            }
        }
    }

    public override void Dispose()
    {
    }

    private static string Text(ImageInfo info, int[]? order) =>
        $"{Shapes.Text(info.Shape)} {info.StoredType.Name}"
        + (info.HasAlpha ? " with alpha" : "") + (order is null ? "" : ", transposed");

    private StoredArray Open(int index)
    {
        string name = Path.GetFileName(paths[index]);
        StoredArray stored = FileErrors.Naming(name, () => InputFormats.Open(paths[index]));
        if (Text(stored.Info, stored.Order) == Text(slice, sliceOrder) && (stored.Order ?? []).SequenceEqual(sliceOrder ?? []))
            return stored;
        stored.Dispose();
        throw new InvalidDataException(
            $"its slices differ: {Path.GetFileName(paths[0])} is {Text(slice, sliceOrder)} and {name} is "
            + $"{Text(stored.Info, stored.Order)}. Move the odd one out.");
    }

    private sealed record OpenSlice(StoredArray Stored, PieceCache Cache) : IDisposable
    {
        public void Dispose() => Stored.Dispose();
    }
}
