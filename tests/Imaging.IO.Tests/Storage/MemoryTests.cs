using System.Reflection;

namespace Imaging.IO.Tests;

/// <summary>All that a thread allocates, garbage included, is at least what it holds at any time.</summary>
public sealed class MemoryTests : FileTest
{
    private const long Megabyte = 1 << 20;

    private static readonly ReadOptions OneThread = new() { Threads = 1 };

    [Theory]
    [InlineData("large/strip.tif")]
    [InlineData("large/chunk.h5")]
    [InlineData("large/progressive.jpg")]
    [InlineData("large/lossy.webp")]
    public void ReadingTakesNoMoreThanItStates(string name) => AssertReading(Fixture(name));

    [Theory]
    [InlineData("a.png", 1)]
    [InlineData("a.png", 3)]
    [InlineData("a.jpg", 1)]
    [InlineData("a.jpg", 3)]
    [InlineData("a.bmp", 1)]
    [InlineData("a.bmp", 3)]
    [InlineData("a.webp", 1)]
    [InlineData("a.webp", 3)]
    [InlineData("a.npz", 3)]
    [InlineData("a.tif", 3)]
    public void WritingAndReadingBackTakeNoMoreThanTheyState(string name, int colours)
    {
        long side = name == "a.webp" ? 600 : 1200;
        ImageFile image = Noise(side, colours) with { StoredType = name == "a.png" ? SampleType.UInt16 : SampleType.UInt8 };
        if (colours == 3)
            image = image with { Alpha = Noise(side, 1).Pixels };
        long stated = ImageFile.WritingBytes(Scratch(name), image.Pixels.Space, metadata: image);
        Assert.InRange(Allocated(() => image.Write(Scratch(name))), 0, stated);
        AssertReading(Scratch(name));
    }

    [Fact]
    public void AFolderStatesItsDearestSlice()
    {
        Directory.CreateDirectory(Scratch("slices"));
        ImageFile slice = Noise(1200, 1) with { StoredType = SampleType.UInt8 };
        slice.Write(Scratch("slices/1.png"));
        slice.Write(Scratch("slices/2.png"));
        AssertReading(Scratch("slices"));
    }

    [Theory]
    [InlineData("large/strip.tif")]
    [InlineData("large/chunk.h5")]
    public void ALargePieceIsDecodedOnceForAllItsRegions(string name)
    {
        using ImageReader reader = ImageReader.Open(Fixture(name));
        reader.Read([0, 0], [1, 1]);
        long allocated = Allocated(() =>
        {
            for (long row = 250; row < 260; row++)
                Assert.Equal(row % 256, reader.Read([row, 1000], [1, 1])[0, 0]);
        });
        Assert.InRange(allocated, 0, Megabyte);
    }

    [Theory]
    [InlineData("tiff/tiled-deflate.tif")]
    [InlineData("tiff/rgb-planar.tif")]
    [InlineData("numpy/fortran.npy")]
    [InlineData("large/chunk.h5")]
    public void ACopyInLittleMemoryIsTheWhole(string name)
    {
        using ImageReader reader = ImageReader.Open(Fixture(name));
        var copy = new NdArray(reader.Space);
        Assert.Throws<InsufficientMemoryException>(() => reader.CopyTo(ArraySink.Into(copy), reader.ReadingBytes, Token));
        reader.CopyTo(ArraySink.Into(copy), reader.ReadingBytes + Megabyte / 4, Token);
        Assert.Equal(0, ImageFile.Read(Fixture(name)).Pixels.Distance(copy));
    }

    [Fact]
    public void AxesAreReorderedWithoutACopyOfTheWhole()
    {
        ImageFile image = Noise(700, 3) with { Axes = "YXC" };
        image.Write(Scratch("a.tif"));
        Assert.Equal(0, image.Pixels.Transpose(2, 0, 1).Distance(ImageFile.Read(Scratch("a.tif")).Pixels));
    }

    [Fact]
    public void ALackOfMemoryIsNotCalledDamage()
    {
        // The runtime throws this itself for an array past its limit, and reflection wraps it.
        Func<int, byte[]> allocate = length => new byte[length];
        Assert.Throws<TargetInvocationException>(() => allocate.DynamicInvoke(int.MaxValue));
        Assert.Throws<OutOfMemoryException>(() => Hdf5Input.Guarded(() => allocate(int.MaxValue)));
        Assert.Throws<OutOfMemoryException>(() => Hdf5Input.Guarded(() => allocate.DynamicInvoke(int.MaxValue)));
    }

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    private static ImageFile Noise(long side, int colours)
    {
        Space space = colours == 1
            ? new Space(side, side)
            : new Space(side, side, colours).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel);
        var random = new Random(1);
        return new ImageFile(NdArray.Wrap<float>(
            Enumerable.Range(0, (int)space.Length).Select(_ => (float)(255 * random.NextDouble())).ToArray(), space));
    }

    private static long Allocated(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>Describing allocates little, and reading one sample decodes all that any region would.</summary>
    private static void AssertReading(string path)
    {
        using ImageReader reader = ImageReader.Open(path, OneThread);
        Assert.InRange(Allocated(() => ImageFile.Describe(path)), 0, Megabyte / 2);
        long allocated = Allocated(() => reader.Read(new long[reader.Space.Rank], Shapes.Ones(reader.Space.Rank)));
        Assert.InRange(reader.ReadingBytes, allocated, 2 * allocated + 4 * Megabyte);
    }
}
