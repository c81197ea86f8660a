using System.Runtime.InteropServices;
using Imaging.Kernels;

namespace Imaging.Tests;

/// <summary>Folds, ranks, sorts and scans against LINQ, on each device, and without a copy to the host.</summary>
public sealed class StatisticsTests
{
    private static readonly long[][] Shapes = [[1], [700], [3, 600], [300, 5], [2, 259, 3]];

    public static TheoryData<string> Devices => TestDevices.Each;

    [Theory]
    [MemberData(nameof(Devices))]
    public void FoldsAndRanksAlongEveryAxis(string device)
    {
        foreach (Setting s in Setting.All(device, Shapes))
        {
            NdArray x = s.Array();
            for (int axis = 0; axis < s.Space.Rank; axis++)
            {
                double[][] lines = Lines(x, axis);
                Check.Close(lines.Select(line => line.Sum()), x.Sum(axis), 64 * s.Epsilon * Math.Sqrt(s.Space.Scalars), s);
                if (s.Space.IsComplex)
                    continue;
                Assert.Equal(lines.Select(line => line.Max()), x.Max(axis).Scalars());
                Assert.Equal(lines.Select(line => line.Min()), x.Min(axis).Scalars());
                foreach (int rank in new[] { 0, lines[0].Length / 3, lines[0].Length - 1 })
                    Assert.Equal(lines.Select(line => line.Order().ElementAt(rank)), x.AtRank(axis, rank).Scalars());
            }
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void NaNAndInfinityPassThroughAFold(string device)
    {
        const float Infinity = float.PositiveInfinity;
        NdArray x = NdArray.Wrap([1, float.NaN, 2, -Infinity, -Infinity, -Infinity, 3, Infinity, 4], 3, 3)
            .To(TestDevices.Get(device));

        Assert.Equal([float.NaN, -Infinity, Infinity], x.Sum(1).ToArray<float>());
        Assert.Equal([float.NaN, -Infinity, Infinity], x.Max(1).ToArray<float>());
        Assert.Equal([float.NaN, -Infinity, 3], x.Min(1).ToArray<float>());
        Assert.Equal([1f, 0, 1, 1, 1, 1, 1, 1, 1], Masks.Numbers(x).ToArray<float>());
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void AChangeOfPrecisionRoundsToTheNearest(string device)
    {
        double[] values = [0.1, -0.0, 1 + Math.Pow(2, -24), 1 + (3 * Math.Pow(2, -24)), 1e300, -7.5];
        NdArray narrow = NdArray.Wrap(values).To(TestDevices.Get(device)).To(ElementType.Float32);

        Check.SameBits(NdArray.Wrap([.. values.Select(value => (float)value)]), narrow);
        Check.SameBits(NdArray.Wrap([.. values.Select(value => (double)(float)value)]), narrow.To(ElementType.Float64));
        Assert.Equal(values.SelectMany(value => new[] { (double)(float)value, 0 }), narrow.To(ElementType.Complex128).Scalars());
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void SortsAndScans(string device)
    {
        long[][] lengths = [[1], [257], [70_001]];
        foreach (Setting s in Setting.All(device, lengths).Where(s => !s.Space.IsComplex))
            SortAndScan(s);
    }

    [Fact]
    public void AGpuWithoutGroupFunctionsSortsAndScansOnTheHost()
    {
        using var gpu = new GpuDevice(TestDevices.GpuAdapter) { CanScan = false };

        SortAndScan(new Setting(new Space(9).To(gpu)));
    }

    [Fact]
    public void AGpuWithoutFloat64SumsLinesWithoutLoss()
    {
        using GpuDevice gpu = TestDevices.OpenGpu(info => info with { HasDouble = false });

        Assert.Equal([0.75f], NdArray.Wrap([1e8f, 0.375f, -1e8f, 1e8f, 0.375f, -1e8f]).To(gpu).Sum(0).ToArray<float>());
    }

    [Fact]
    public void NoneOfThemCopiesAnArrayFromAGpu()
    {
        TestDevices.SkipOnEmulator();
        using GpuDevice gpu = TestDevices.OpenGpu();
        NdArray x = new Setting(new Space(60, 100).To(gpu)).Array(), weights = NdArray.Full(new Space(6000), 1);

        _ = (x.Sum(0), x.Max(1), x.Mean(1), x.To(ElementType.Float64), x.AtRank(1, 7), x.AtRank(99));
        _ = new Mask(x.Space, x.Clamp(0, 1));
        _ = (new L0Ball(50).Prox(x, 1), new SortedL1Norm(weights).Value(x), new SortedL1Norm(weights).Conjugate(x));

        Assert.InRange(gpu.Counters.BytesToHost - (7 * sizeof(double) * gpu.Reductions), 0, 100);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AGpuMeasuresTheNoiseOfAClippedColourPictureWithHoles(bool hasDouble)
    {
        TestDevices.SkipOnEmulator();
        using GpuDevice gpu = TestDevices.OpenGpu(info => info with { HasDouble = hasDouble });
        NdArray y = Noise.Gaussian(
            NdArray.Full(new Space(70, 90, 3).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel), 10), 2);
        y[..20] = NdArray.Full(new Space(20, 90, 3), 30);
        y[40, 40, 1] = double.NaN;

        NoiseLevel expected = NoiseLevel.Of(y, Patch.Whole(y.Space)), found = NoiseLevel.Of(y.To(gpu), Patch.Whole(y.Space));

        Assert.Equal(2, found.Sigma, 0.15);
        Assert.Equal(20 / 70.0, found.Clipped, 0.01);
        Assert.Equal(expected.Sigma, found.Sigma, 1e-4);
        Assert.Equal(expected.Roughness, found.Roughness, 1e-4);
    }

    private static void SortAndScan(Setting s)
    {
        // Whole numbers have ties and zeros, and exact sums.
        double[] values = [.. Enumerable.Range(0, (int)s.Space.Length).Select(_ => (double)Math.Max(0, s.Random.Next(-50, 200)))];
        NdArray x = Setting.From(values, s.Space).Stretch(0, values.Length), sorted = x.Copy(), back = x.Like(), sums = x.Copy();
        NdArray order = Marked.Table(x.Length, x.Device);

        x.Device.SortSizes(sorted, order);
        x.Device.Scatter(sorted, order, back);
        x.Device.Accumulate(sums);
        Marked marked = Marked.In(x);

        double total = 0;
        int[] places = [.. Enumerable.Range(0, values.Length).Where(i => values[i] != 0)];
        Assert.Equal(values.OrderDescending().ToArray(), sorted.Scalars());
        Assert.Equal(values, back.Scalars());
        Assert.Equal(values.Select(value => total += value).ToArray(), sums.Scalars());
        Assert.Equal(places, Integers(marked.Places)[..marked.Count]);
        Assert.Equal(values.Select((_, i) => Math.Max(0, Array.BinarySearch(places, i))).ToArray(), Integers(marked.Numbers));
    }

    private static int[] Integers(NdArray table) => MemoryMarshal.Cast<byte, int>(table.ToArray<byte>().AsSpan()).ToArray();

    /// <summary>The real numbers of each line along an axis, in the order of the results.</summary>
    private static double[][] Lines(NdArray x, int axis)
    {
        long inner = x.Shape.Skip(axis + 1).Aggregate((long)x.Type.Parts, (a, b) => a * b), count = x.Shape[axis];
        return [.. x.Scalars().Index().GroupBy(pair => (pair.Index / (inner * count), pair.Index % inner), pair => pair.Item)
            .Select(line => line.ToArray())];
    }
}
