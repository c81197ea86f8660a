using System.Numerics;
using System.Numerics.Tensors;

namespace Imaging.Tests.Arrays;

public sealed class NdArrayTests
{
    private static NdArray Counting(string device, params long[] shape) =>
        NdArray.Wrap([.. Enumerable.Range(0, (int)new Space(shape).Length).Select(i => (float)i)], shape)
            .To(TestDevices.Get(device));

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void IndexesAndSlicesInRowMajorOrder(string device)
    {
        NdArray x = Counting(device, 2, 3, 4);

        Assert.Equal(23, x[1, 2, 3]);
        Assert.Equal([13, 14, 17, 18], x[1.., ..^1, 1..3].ToArray<float>());
        Assert.Equal([0, 12, 4, 16, 8, 20], x[.., .., ..1].Transpose().ToArray<float>());
        x[0, 1, 0] = -1;
        x[..1, 2.., 2..] = NdArray.Wrap([-2f, -3f], 1, 1, 2).To(x.Device);
        Assert.Equal([-1, 5, 6, 7, 8, 9, -2, -3], x.Reshape(-1)[4..12].ToArray<float>());
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void ReducesAlongAnAxis(string device)
    {
        NdArray x = Counting(device, 2, 3);

        Assert.Equal([3, 5, 7], x.Sum(0).ToArray<float>());
        Assert.Equal([1, 4], x.Mean(-1).ToArray<float>());
        Assert.Equal([2, 5], x.Max(1).ToArray<float>());
        Assert.Equal([0, 1, 2], x.Min(0).ToArray<float>());
        Assert.Equal([3, -3, 12, -12], NdArray.FromParts(x, -x).Sum(1).ToArray<float>());
        Assert.Equal(new Complex(15, -15), NdArray.FromParts(x, -x).ComplexSum());
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void BlocksAreViewsOfOneBuffer(string device)
    {
        NdArray joined = NdArray.Block(Counting(device, 3), Counting(device, 1, 2));

        joined.Blocks[1].Fill(7);

        Assert.Equal([0, 2, 4, 14, 14], (2 * joined).ToArray<float>());
        Assert.Equal([1L, 2], (2 * joined).Blocks[1].Shape.AsEnumerable());
    }

    [Fact]
    public void SharesMemoryWithArraysAndTensors()
    {
        float[] values = [9, 1, 2, 3, 4];
        Tensor<double> tensor = Tensor.Create([1.0, 2, 3, 4, 5, 6], [2, 3]);

        NdArray.Wrap(values.AsMemory(1), 2, 2)[1, 0] = 8;
        NdArray wrapped = NdArray.Wrap(tensor);
        wrapped[1, 2] = 0;
        wrapped.AsTensorSpan<double>()[0, 1] = 7;

        Assert.Equal([9, 1, 2, 8, 4], values);
        Assert.Equal([1.0, 7, 3, 4, 5, 0], tensor);
        Assert.Equal([4.0, 5, 0], NdArray.Wrap(tensor.Slice(1.., ..)).ToArray<double>());
        Assert.Equal([7.0, 5], NdArray.Wrap(tensor.Slice(.., 1..2)).ToArray<double>());
        Assert.Equal(new Complex(3, 4), NdArray.Wrap([Complex.One, new Complex(3, 4)]).GetComplex(1));
    }

    [Fact]
    public void TwoWrapsOfOneBufferAreSeenToOverlap()
    {
        float[] values = [1, 2, 3, 4, 5, 6];
        using var workspace = new Workspace();

        Check.Refused(
            () => new Transpose(new Space(2, 3)).Apply(NdArray.Wrap(values, 2, 3), NdArray.Wrap(values, 3, 2), workspace),
            "over its argument");
    }

    [Fact]
    public void ASpanOutlivesItsArray()
    {
        Span<float> span = Abandon();
        for (int round = 0; round < 3; round++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
            _ = NdArray.Full(new Space(100_000), 2);
        }

        Assert.Equal(-1, span.IndexOfAnyExcept(1));

        static Span<float> Abandon()
        {
            using NdArray array = NdArray.Full(new Space(100_000), 1);
            return array.AsSpan<float>();
        }
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void DisposalEndsAnArrayAndItsViews(string device)
    {
        NdArray x = Counting(device, 4), view = x.Reshape(2, 2);

        view.Dispose();
        Assert.Equal(6, x.Sum());
        x.Dispose();

        Assert.Throws<ObjectDisposedException>(() => view.Sum());
    }

    [Fact]
    public void AMismatchNamesBothSpacesAndTheCure()
    {
        var x = new NdArray(new Space(2, 3));
        using Device other = Device.CreateCpu(1);

        Check.Refused(() => x + new NdArray(new Space(3, 2)), "2×3", "3×2", "Reshape");
        Check.Refused(() => x.Dot(x.To(ElementType.Float64)), "float32", "float64", "To(ElementType.Float32)");
        Check.Refused(() => x * x.To(ElementType.Complex64), "complex64");
        Check.Refused(() => x - x.To(other), "To(device)");
        Check.Refused(() => x.To(ElementType.Complex64).To(ElementType.Float32), "imaginary");
        Check.Refused(() => x.To(ElementType.Complex64).Log(), "real array");
        Check.Refused(() => x.Reshape(4, -1), "6 elements");
        Check.Refused(() => x[2, 0], "no element (2, 0)");
        Check.Refused(() => x[1..3], "no part");
        Check.Refused(() => x.AsSpan<double>().Length, "Double");
        Check.Refused(() => NdArray.Wrap(new float[5], 2, 3), "6 values");
    }

    [Fact]
    public void ImpossibleSpacesAreRefusedAtOnce()
    {
        Check.Refused(() => new Space(3, 0), "empty");
        Check.Refused(() => new Space(), "1 to 8 axes");
        Check.Refused(() => new Space(1L << 40, 1L << 40), "more elements");
        Check.Refused(() => new Space(3).WithSpacing(double.NaN), "spacing");
        Check.Refused(() => Space.Block(new Space(3), new Space(3).To(ElementType.Float64)), "float64");
        Assert.Contains(
            "GB",
            Assert.Throws<InsufficientMemoryException>(() => new NdArray(new Space(1 << 24, 1 << 24))).Message,
            StringComparison.Ordinal);
    }
}
