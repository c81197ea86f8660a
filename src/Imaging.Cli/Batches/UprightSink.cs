namespace Imaging.Cli;

/// <summary>
/// Takes the tiles of a skewed result, and writes it upright once they are all there. Meanwhile it keeps them in a hidden file
/// beside the output, whose name is always the same, so that a later run replaces what a killed one left.
/// </summary>
internal sealed class UprightSink : ArraySink
{
    private readonly Skew skew;
    private readonly ArraySink upright;
    private readonly string scratchPath;
    private readonly ImageWriter scratch;

    /// <param name="skew">The scan.</param>
    /// <param name="raw">The space of the skewed result.</param>
    /// <param name="upright">The output's writer, which it borrows and completes.</param>
    /// <param name="output">That writer's path.</param>
    public UprightSink(Skew skew, Space raw, ArraySink upright, string output)
        : base(raw)
    {
        this.skew = skew;
        this.upright = upright;
        string file = Path.GetFullPath(Places.FileOf(output));
        scratchPath = Path.Join(Path.GetDirectoryName(file), $".{Path.GetFileName(file)}.skewed.npy");
        scratch = ImageWriter.Create(scratchPath, raw);
    }

    /// <summary>The bytes that the second pass may take.</summary>
    public required long Memory { get; init; }

    public required CancellationToken Cancellation { get; init; }

    protected override void WriteRegion(long[] start, NdArray block) => scratch.Write(start, block);

    protected override void Publish()
    {
        scratch.Complete();
        using ImageReader reader = ImageReader.Open(scratchPath);
        skew.SetUpright(new Relabelled(reader, Space), upright, Memory, Cancellation);
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            scratch.Dispose();
            File.Delete(scratchPath);
        }

        base.Dispose(disposing);
    }

    /// <summary>The hidden file's samples, with the roles and the spacing that its format does not keep.</summary>
    private sealed class Relabelled(ImageReader reader, Space space) : ArraySource
    {
        public override Space Space => space;

        public override long ReadingBytes => reader.ReadingBytes;

        protected override NdArray ReadRegion(long[] start, long[] shape) => reader.Read(start, shape);
    }
}
