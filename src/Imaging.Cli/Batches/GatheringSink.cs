namespace Imaging.Cli;

/// <summary>Gathers tiles in memory for a format that can only be written whole, and writes it once they are all there.</summary>
/// <param name="space">That of the result.</param>
/// <param name="write">Writes the whole result, and says what that has lost.</param>
internal sealed class GatheringSink(Space space, Func<NdArray, IReadOnlyList<string>> write) : ArraySink(space)
{
    private readonly NdArray whole = NdArray.Uninitialized(space);

    public IReadOnlyList<string> Losses { get; private set; } = [];

    protected override void WriteRegion(long[] start, NdArray block) => whole.SetSlice(start, block);

    protected override void Publish()
    {
        // The last tile's arrays may still be waiting for the collector.
        GC.Collect();
        Losses = write(whole);
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            whole.Dispose();
        base.Dispose(disposing);
    }
}
