using CsCheck;

namespace Imaging.IO.Tests;

public sealed class TiffWritingTests : FileTest
{
    private static ImageFile Cells => ImageFile.Read(Fixture("tiff/cells.ome.tif"));

    [Theory]
    [InlineData("a.ome.tif", SampleType.Float32, "OME-TIFF", "TCZYX")]
    [InlineData("a.tif", SampleType.Float64, "OME-TIFF", "TCZYX")]
    [InlineData("a.tif", SampleType.Float32, "ImageJ TIFF", "TZCYX")]
    public void AStackKeepsItsAxesSpacingAndNames(string name, SampleType type, string format, string axes)
    {
        IReadOnlyList<string> warnings = Cells.Write(Scratch(name), new WriteOptions { SampleType = type });

        ImageInfo info = ImageFile.Describe(Scratch(name));
        Assert.Equal((format, axes, type, 90), (info.Format, info.Axes, info.StoredType, info.FrameInterval));
        Assert.Equal([0.3, 0.25, 0.125], info.Spacing);
        Assert.Equal(["DAPI", "GFP µ", "<a & b>"], info.ChannelNames);
        AssertSame(
            Cells.Pixels.Transpose([.. axes.Select(axis => Cells.Axes.IndexOf(axis))]), ImageFile.Read(Scratch(name)).Pixels);
        Assert.Equal(axes == Cells.Axes ? 0 : 1, warnings.Count);
    }

    [Fact]
    public void AnyOrderOfAxesReadsBack() => Seeded.Cases(
        60,
        Gen.Select(Gen.Shuffle("TCZYX".ToCharArray()), Gen.Long[2, 4].Array[5], Gen.Enum<SampleType>().Where(Numeric)),
        item =>
        {
            (char[] axes, long[] shape, SampleType type) = item;
            var file = new ImageFile(PatternArray(type, shape)) with { Axes = new string(axes) };
            file.Write(Scratch("a.tif"), new WriteOptions { SampleType = type });
            ImageFile read = ImageFile.Read(Scratch("a.tif"));
            Assert.Equal(type, read.StoredType);
            AssertSame(file.Pixels, read.Pixels.Transpose([.. axes.Select(axis => read.Axes.IndexOf(axis))]));
        });

    [Fact]
    public void AnySpacingReadsBack() =>
        Seeded.Cases(40, Gen.Double[-8, 8].Select(power => Math.Pow(10, power)).Array[3], spacing =>
    {
        (new ImageFile(new NdArray(new Space(2, 2, 2).WithSpacing(spacing))) with { HasSpacing = true }).Write(Scratch("a.tif"));
        Assert.All(
            spacing.Zip(ImageFile.Describe(Scratch("a.tif")).Spacing), pair => Assert.Equal(1, pair.Second / pair.First, 1e-8));
        Assert.True(ImageFile.Describe(Scratch("a.tif")).HasSpacing);
    });

    [Theory]
    [InlineData("a.tif")]
    [InlineData("a.ome.tif")]
    public void TextStaysText(string name)
    {
        string[] names = ["\"/><TiffData IFD=\"9", "x\nchannels=9", "🔬 &amp;"];
        (Cells with { ChannelNames = names })
            .Write(Scratch(name), new WriteOptions { History = "denoise Größe.tif\nimages=1" });
        Assert.Equal(names, ImageFile.Read(Scratch(name)).ChannelNames);
        Assert.True(File.ReadAllBytes(Scratch(name)).AsSpan().IndexOf(": denoise Größe.tif\nimages=1"u8) > 0);
    }

    [Fact]
    public void ABareResultKeepsTheInputsSpacingAndAResampledOneItsOwn()
    {
        ImageFile input = ImageFile.Read(Fixture("numpy/plain.npy"), new ReadOptions { Spacing = [2, 2, 2] });
        (input with { Pixels = new NdArray(new Space(2, 3, 5)) }).Write(Scratch("same.tif"));
        (input with { Pixels = new NdArray(new Space(4, 6, 10).WithSpacing(1, 1, 1)) }).Write(Scratch("finer.tif"));
        Assert.Equal([2, 2, 2], ImageFile.Describe(Scratch("same.tif")).Spacing);
        Assert.Equal([1, 1, 1], ImageFile.Describe(Scratch("finer.tif")).Spacing);
    }

    [Fact]
    public void AControlCharacterDoesNotBreakTheXml()
    {
        (Cells with { ChannelNames = ["a\u0001", "b", "c"] }).Write(Scratch("a.ome.tif"));
        Assert.Equal("a\uFFFD", ImageFile.Read(Scratch("a.ome.tif")).ChannelNames[0]);
    }

    [Fact]
    public void AlphaSurvivesAFloatingPointTiff()
    {
        ImageFile picture = ImageFile.Read(Fixture("pictures/rgba.png"));
        Assert.Empty(picture.Write(Scratch("a.tif")));
        ImageFile tiff = ImageFile.Read(Scratch("a.tif"));
        AssertSame(picture.Alpha! / 255, tiff.Alpha!, 1e-6);

        tiff.Write(Scratch("a.png"), new WriteOptions { SampleType = SampleType.UInt8 });
        AssertSame(picture.Alpha!, ImageFile.Read(Scratch("a.png")).Alpha!);
        AssertSame(picture.Pixels, ImageFile.Read(Scratch("a.png")).Pixels);
    }

    private static bool Numeric(SampleType type) => type != SampleType.Bool;
}
