namespace Imaging.IO;

/// <summary>Writes regions into a file whose format keeps uncompressed samples end to end.</summary>
internal sealed class RawWriter : IDisposable
{
    // Axes are reordered in parts of this many elements.
    private const long TransposedLength = 1 << 18;

    private readonly RawFormat format;
    private readonly Target target;
    private readonly ImageInfo plan;
    private readonly PendingFile file;
    private readonly RawLayout layout;
    private readonly SampleEncoder encoder;
    private readonly List<string> warnings = [];

    public RawWriter(RawFormat format, Target target, ImageInfo plan, WriteOptions options)
    {
        this.format = format;
        this.target = target;
        this.plan = plan;
        encoder = new SampleEncoder(plan.StoredType);
        file = new PendingFile(target.Path);
        layout = file.DisposeOnFailure(() => format.WriteHeaders(file.Stream, target, plan, options, warnings));
    }

    public IReadOnlyList<string> Warnings => [.. warnings, .. encoder.Warnings];

    /// <summary>What writing takes besides the block: a part of it, that part transposed, and the encoder.</summary>
    public static long BytesFor(ElementType type) => 2 * TransposedLength * SampleTypes.Of(type).Bytes + SampleEncoder.Bytes;

    public void Warn(string line) => warnings.Add(line);

    public void Write(long[] start, NdArray block)
    {
        int[] order = layout.Order ?? [.. Enumerable.Range(0, start.Length)];
        long[] stored = Shapes.Strides([.. order.Select(a => plan.Shape[a])]);
        if (order[^1] == order.Length - 1)
        {
            Write(start, block, [.. Enumerable.Range(0, order.Length).Select(a => stored[order.IndexOf(a)])]);
            return;
        }

        // Otherwise each run would be a single sample.
        var whole = new Box(new long[order.Length], [.. order.Select(a => block.Shape[a])]);
        int[] back = [.. Enumerable.Range(0, order.Length).Select(a => order.IndexOf(a))];
        foreach (Box part in whole.InBlocks(Shapes.Ones(order.Length), TransposedLength))
        {
            using NdArray cut = block.Slice([.. back.Select(a => part.Start[a])], [.. back.Select(a => part.Shape[a])]);
            using NdArray transposed = cut.Transpose(order);
            Write([.. order.Select((a, place) => start[a] + part.Start[place])], transposed, stored);
        }
    }

    public void Commit() => format.Commit(file, target, plan);

    public void Dispose() => file.Dispose();

    private void Write(long[] start, NdArray block, long[] strides)
    {
        long[] shape = [.. block.Space.Shape];
        (int outer, long run) = Shapes.Runs(shape, strides);
        var index = new long[outer];
        for (long first = 0; first < block.Space.Length; first += run, Shapes.Advance(index, shape))
        {
            long position = Shapes.Offset(start, strides) + Shapes.Offset(index, strides);
            file.Stream.Position = layout.Offset + position * plan.StoredType.Bytes;
            encoder.Write(block, first, run, file.Stream);
        }
    }
}
