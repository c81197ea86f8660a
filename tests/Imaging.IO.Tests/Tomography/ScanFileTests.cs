using Imaging.Tomography;
using PureHDF;

namespace Imaging.IO.Tests;

public sealed class ScanFileTests : FileTest
{
    private const int Views = 10, Rows = 4, Bins = 3;

    [Theory]
    [InlineData("")]
    [InlineData(":/exchange/data")]
    public void ADataExchangeFileBringsTheChosenPartOfEachDataset(string dataset)
    {
        var file = new ScanFile(Exchange() + dataset) { Rows = 1..3, Views = 2..^1, ViewStep = 3 };

        (NdArray scan, CtOptions options) = file.Read(new() { Size = 7 });

        Assert.Equal([3, 2, Bins], scan.Shape);
        Assert.Equal(Samples([2, 5, 8], [1, 2]), Values(scan));
        Assert.Equal([4, 25, 64], options.Geometry.Angles);
        Assert.Equal(Samples([50, 51], [1, 2]), Values(options.Flats!));
        Assert.Equal(Samples([-1], [1, 2]), Values(options.Darks!));
        Assert.Equal(7, options.Size);
    }

    [Fact]
    public void NamedFilesComeBeforeTheOptionsAndThoseBeforeTheDatasets()
    {
        NdArray frame = NdArray.Full(new Space(Rows, Bins), 9);
        new ImageFile(2 * frame).Write(Scratch("flat.npy"));
        var given = new CtOptions { Flats = frame, Darks = frame, Geometry = new() { Angles = ScanGeometry.EvenAngles(Views) } };
        var file = new ScanFile(Exchange());

        CtOptions kept = file.Read(given).Options;
        CtOptions replaced = (file with { FlatsPath = Scratch("flat.npy"), Angles = "0..90" }).Read(given).Options;

        Assert.Same(frame, kept.Flats);
        Assert.Equal(18, kept.Geometry.Angles[1]);
        Assert.Equal(18, replaced.Flats!.Max());
        Assert.Same(frame, replaced.Darks);
        Assert.Equal(10, replaced.Geometry.Angles[1]);
    }

    [Theory]
    [InlineData("parallel", 36)]
    [InlineData("fan", 72)]
    public void WithoutAnglesTheViewsAreSpreadEvenlyBeforeAnyAreLeftOut(string beam, double step)
    {
        new ImageFile(new NdArray(new Space(Views, 16))).Write(Scratch("scan.npy"));
        File.WriteAllText(Scratch("beam.json"), $$"""{ "beam": "{{beam}}" }""");

        var file = new ScanFile(Scratch("scan.npy")) { GeometryPath = Scratch("beam.json"), ViewStep = 2 };
        CtOptions options = file.Read().Options;

        Assert.Equal([0, step, 2 * step, 3 * step, 4 * step], options.Geometry.Angles);
        Assert.Null(options.Flats);
    }

    [Fact]
    public void ASelectionReadsRegionsAndClosesOnlyAFileThatItOpened()
    {
        var file = new ScanFile(Exchange()) { ViewStep = 4 };
        using var reader = ImageReader.Open(file.Path, file.Reading());
        ArraySource opened = file.Open().Scan;
        Assert.Equal(Samples([4, 8], [3]), Values(opened.Read([1, 3, 0], [2, 1, Bins])));

        opened.Dispose();
        file.Select(reader).Scan.Dispose();

        Assert.Throws<ObjectDisposedException>(() => opened.Read([0, 0, 0], [1, 1, 1]));
        Assert.Equal(Samples([1], [0]), Values(reader.Read([1, 0, 0], [1, 1, Bins])));
    }

    [Fact]
    public void ASelectionTakesTheMemoryOfItsSourceToRead()
    {
        using var source = new Costly();
        Assert.Equal(12345, new ScanFile(Exchange()) { ViewStep = 2 }.Select(source).Scan.ReadingBytes);
    }

    [Fact]
    public void WrongChoicesAndColourPicturesAreRefused()
    {
        var file = new ScanFile(Exchange());
        var colour = new ImageFile(new NdArray(new Space(8, 8, 3))) { Axes = "YXS", StoredType = SampleType.UInt8 };
        colour.Write(Scratch("colour.png"));

        AssertRefused(file with { Views = 4..11 }, "within the 10 views");
        AssertRefused(file with { Views = 4..4 }, "within the 10 views");
        AssertRefused(file with { ViewStep = 0 }, "step");
        AssertRefused(file with { Rows = 0..1 }, "cone", new() { Geometry = new() { Beam = Beam.Cone } });
        AssertRefused(new ScanFile(Scratch("colour.png")), "colour");
    }

    private static void AssertRefused(ScanFile file, string cause, CtOptions? options = null) =>
        Assert.Contains(cause, Assert.Throws<ArgumentException>(() => file.Read(options)).Message);

    /// <summary>Each sample spells its own place: hundreds for the frame, tens for the row and units for the bin.</summary>
    private static double[] Samples(int[] frames, int[] rows) =>
    [
        .. from frame in frames
           from row in rows
           from bin in Enumerable.Range(0, Bins)
           select (100.0 * frame) + (10 * row) + bin,
    ];

    private static H5Dataset<double[]> Stack(params int[] frames) =>
        new(Samples(frames, [0, 1, 2, 3]), fileDims: [(ulong)frames.Length, Rows, Bins]);

    private string Exchange()
    {
        var datasets = new H5Group
        {
            ["data"] = Stack([.. Enumerable.Range(0, Views)]),
            ["data_white"] = Stack(50, 51),
            ["data_dark"] = Stack(-1),
            ["theta"] = Enumerable.Range(0, Views).Select(view => (double)view * view).ToArray(),
        };
        new H5File { ["exchange"] = datasets }.Write(Scratch("scan.h5"));
        return Scratch("scan.h5");
    }

    private sealed class Costly : ArraySource
    {
        public override Space Space { get; } = new(Views, Rows, Bins);

        public override long ReadingBytes => 12345;

        protected override NdArray ReadRegion(long[] start, long[] shape) => new(new Space(shape));
    }
}
