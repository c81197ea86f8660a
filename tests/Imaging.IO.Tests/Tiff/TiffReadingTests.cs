using System.Text;

namespace Imaging.IO.Tests;

public sealed class TiffReadingTests : FileTest
{
    [Theory]
    [InlineData("plain", SampleType.UInt16)]
    [InlineData("strips", SampleType.UInt16)]
    [InlineData("bigtiff", SampleType.Int16)]
    [InlineData("bigtiff-big-endian", SampleType.Float32)]
    [InlineData("tiled", SampleType.UInt16)]
    [InlineData("tiled-deflate", SampleType.Int32)]
    [InlineData("lzw", SampleType.UInt16)]
    [InlineData("packbits", SampleType.Int8)]
    [InlineData("float-predictor", SampleType.Float32)]
    [InlineData("float-predictor-big-endian", SampleType.Float64)]
    [InlineData("half", SampleType.Float16)]
    [InlineData("unsigned", SampleType.UInt32)]
    [InlineData("complex", SampleType.Complex64)]
    [InlineData("mask", SampleType.Bool)]
    [InlineData("truncated-shape", SampleType.UInt8)]
    public void ReadsEveryLayoutExactly(string name, SampleType type)
    {
        ImageFile file = Read(name);
        AssertPattern(file, type, 2, 19, 21);
        Assert.Equal("ZYX", file.Axes);
        Assert.Contains("taken as Z", Assert.Single(file.Notes));
    }

    [Theory]
    [InlineData("lzw-long", "long", 0)]
    [InlineData("packbits-long", "long", 0)]
    [InlineData("twelve-bit", "twelve-bit.tif", 0)]
    [InlineData("palette", "palette.tif", 0)]
    [InlineData("jpeg-grey", "jpeg-grey.tif", 1)]
    [InlineData("jpeg-rgb", "jpeg-rgb.tif", 1)]
    [InlineData("jpeg-ycbcr", "jpeg-ycbcr.tif", 8)] // libjpeg interpolates the halved chroma; ImageSharp repeats it.
    public void AgreesWithAnotherReader(string name, string expected, int tolerance) =>
        AssertSame(ImageFile.Read(Fixture($"tiff/{expected}.npy")).Pixels, Read(name).Pixels, tolerance);

    [Theory]
    [InlineData("rgb", "YXS", SampleType.UInt8, 19L, 21L, 3L)]
    [InlineData("rgb-planar", "YXS", SampleType.UInt8, 19L, 21L, 3L)]
    [InlineData("rgb.ome", "TYXS", SampleType.UInt8, 2L, 4L, 5L, 3L)]
    [InlineData("bands", "CYX", SampleType.UInt8, 5L, 6L, 7L)]
    [InlineData("named-axes", "CTYX", SampleType.UInt16, 3L, 2L, 4L, 5L)]
    [InlineData("imagej-lookup", "YX", SampleType.UInt8, 4L, 5L)]
    [InlineData("thumbnail", "YX", SampleType.UInt8, 4L, 5L)]
    [InlineData("shuffled.ome", "ZYX", SampleType.UInt8, 3L, 4L, 5L)]
    [InlineData("part.ome", "ZYX", SampleType.UInt8, 3L, 4L, 5L)]
    public void FindsTheAxes(string name, string axes, SampleType type, params long[] shape)
    {
        AssertPattern(Read(name), type, shape);
        Assert.Equal(axes, Read(name).Axes);
    }

    [Fact]
    public void FindsTheOpticsOfTheObjectiveInUse()
    {
        var objective = new Microscope { NumericalAperture = 1.2, ImmersionIndex = 1.333 };

        Assert.Equal(
            [objective with { Wavelength = 461, Excitation = 405 }, objective with { Wavelength = 625 }],
            Read("optics.ome").Optics);
        Assert.Empty(Read("shuffled.ome").Optics);
    }

    [Theory]
    [InlineData("imagej", "TZCYX", "DAPI", "GFP µ")]
    [InlineData("imagej-one-directory", "TZCYX", "DAPI", "GFP µ")]
    [InlineData("cells.ome", "TCZYX", "DAPI", "GFP µ", "<a & b>")]
    public void HyperstacksBringRolesSpacingAndNames(string name, string axes, params string[] channels)
    {
        ImageFile file = Read(name);
        AssertPattern(file, SampleType.UInt16, 2, 3, 2, 4, 5);
        Assert.Equal((axes, true, 90), (file.Axes, file.HasSpacing, file.FrameInterval));
        Assert.Equal(channels, file.ChannelNames);
        Assert.Equal(
            axes.Select(axis => axis is 'T' or 'C' ? AxisRole.Batch : AxisRole.Space),
            file.Pixels.Space.Axes.Select(axis => axis.Role));
        Assert.Equal(
            [0.3, 0.25, 0.125], file.Pixels.Space.Axes.Where(axis => axis.Role == AxisRole.Space).Select(axis => axis.Spacing));
        Assert.Empty(file.Notes);
    }

    [Fact]
    public void DotsPerInchAreNoSpacing() => Assert.Empty(ImageFile.Describe(Fixture("tiff/dots-per-inch.tif")).Spacing);

    [Fact]
    public void AKnownPixelSizeWithoutADepthWeightsNoAxisButIsWrittenAgain()
    {
        ImageFile stack = Read("centimetres");
        Assert.All(stack.Pixels.Space.Axes, axis => Assert.Equal(1, axis.Spacing));
        Assert.Contains(stack.Notes, note => note.Contains("along Z is not recorded", StringComparison.Ordinal));

        stack.Write(Scratch("a.tif"));
        Assert.False(ImageFile.Describe(Scratch("a.tif")).HasSpacing);
        Assert.Equal([0.5, 0.5], ImageFile.Describe(Scratch("a.tif"), new ReadOptions { Axes = "TYX" }).Spacing);
    }

    [Theory]
    [InlineData("unit=\\u00B5m\nspacing=-2,5", 2.5, 125)]
    [InlineData("unit=microns\nzunit=mm\nspacing=2", 2000, 125)]
    [InlineData("unit=nm", 0.001, 0.125)]
    public void ReadsImageJUnitsAsTheyAreSpelled(string lines, double depth, double width)
    {
        IReadOnlyList<double> spacing = ImageFile.Describe(Redescribed($"ImageJ=1\r\nimages=12\r\nslices=12\r\n{lines}")).Spacing;
        Assert.Equal((depth, width), (spacing[0], spacing[2]));
    }

    [Theory]
    [InlineData("ImageJ=1\nimages=13", "counts 13 planes, but it has 12")]
    [InlineData("ImageJ=1\nimages=12\nchannels=5", "do not make its 12 planes")]
    [InlineData("ImageJ=1\nslices=many", "count of slices")]
    [InlineData("{\"shape\": [3, 2, 4, 5]}", "but it has 12 pages")]
    [InlineData("<OME><Image>", "not valid XML")]
    [InlineData("<!DOCTYPE OME [<!ENTITY a 'b'>]><OME>&a;</OME>", "not valid XML")]
    public void RefusesADescriptionThatContradictsThePages(string description, string cause) =>
        AssertRefused<InvalidDataException>(Redescribed(description), cause);

    [Theory]
    [InlineData("zstandard", "Zstandard compression")]
    [InlineData("cmyk", "CMYK")]
    [InlineData("unequal", "page 1 is 2×2 uint8 and page 2 is 4×5 uint8")]
    public void RefusesAMissingFeatureByName(string name, string cause) =>
        AssertRefused<NotSupportedException>(Fixture($"tiff/{name}.tif"), cause);

    [Fact]
    public void RefusesPagesThatLoop()
    {
        byte[] file = File.ReadAllBytes(Fixture("tiff/plain.tif"));
        int first = BitConverter.ToInt32(file, 4);
        BitConverter.GetBytes(first).CopyTo(file, first + 2 + 12 * BitConverter.ToUInt16(file, first));
        AssertRefused<InvalidDataException>(Scratch("a.tif", file), "loop");
    }

    private static ImageFile Read(string name) => ImageFile.Read(Fixture($"tiff/{name}.tif"));

    /// <summary>The twelve pages of imagej.tif, under another description.</summary>
    private string Redescribed(string description)
    {
        byte[] file = File.ReadAllBytes(Fixture("tiff/imagej.tif"));
        Encoding.ASCII.GetBytes(description + "\0").CopyTo(file, file.AsSpan().IndexOf("ImageJ="u8));
        return Scratch("a.tif", file);
    }
}
