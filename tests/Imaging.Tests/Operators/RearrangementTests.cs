namespace Imaging.Tests;

/// <summary>Pads, crops, transpositions and sums against their definitions, on whole numbers, whose sums are exact.</summary>
public class RearrangementTests
{
    // Ranks from 1 to 8, pixels of a few colours, and rows and planes larger than a tile.
    private static readonly long[][] Shapes =
        [[1], [5], [40_000], [3, 1], [37, 70], [300, 130], [9, 11, 3], [4, 70, 5, 2], [2, 1, 2, 2, 3, 1, 2, 2]];

    public static TheoryData<string> Devices => TestDevices.Each;

    [Theory]
    [InlineData(Boundary.Zero, new float[] { 0, 0, 0, 0, 1, 2, 3, 0, 0 })]
    [InlineData(Boundary.Reflect, new float[] { 3, 3, 2, 1, 1, 2, 3, 3, 2 })]
    [InlineData(Boundary.Periodic, new float[] { 3, 1, 2, 3, 1, 2, 3, 1, 2 })]
    public void AMarginMayBeWiderThanThePicture(Boundary boundary, float[] expected) =>
        Assert.Equal(expected, (new Pad(new Space(3), [4], [2], boundary) * NdArray.Wrap([1f, 2, 3])).ToArray<float>());

    [Theory]
    [MemberData(nameof(Devices))]
    public void Pads(string device)
    {
        foreach ((Setting s, int turn) in Setting.All(device, Shapes).Select((s, turn) => (s, turn)))
        {
            var boundary = new[] { Boundary.Zero, Boundary.Reflect, Boundary.Periodic }[turn % 3];
            long[] before = Margins(), after = Margins();
            var pad = new Pad(s.Space, before, after, boundary);
            Picks(pad, pad.Range, (a, i) =>
            {
                long n = s.Space.Shape[a], place = i - before[a], turned = (place + (100 * n)) % (2 * n);
                return boundary == Boundary.Periodic ? turned % n
                    : boundary == Boundary.Reflect ? Math.Min(turned, (2 * n) - 1 - turned)
                    : place < n ? place : -1;
            });

            long[] Margins() => [.. s.Space.Shape.Select(_ => (long)s.Random.Next(2) * s.Random.Next(s.Space.Rank > 3 ? 3 : 13))];
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void Crops(string device)
    {
        foreach ((Setting s, int turn) in Setting.All(device, Shapes).Select((s, turn) => (s, turn)))
        {
            var random = new Random(turn);
            long[] step = [.. s.Space.Shape.Select(_ => new long[] { 1, 1, 1, 2, 3, -1, -2 }[random.Next(7)])];
            long[] skipped = [.. s.Space.Shape.Select(n => random.Next(2) * random.NextInt64((n + 3) / 4))];
            long[] start = [.. s.Space.Shape.Select((n, a) => step[a] > 0 ? skipped[a] : n - 1 - skipped[a])];
            long[] shape = [.. s.Space.Shape.Select((n, a) => ((n - 1 - (2 * skipped[a])) / Math.Abs(step[a])) + 1)];
            var crop = new Crop(s.Space, start, shape, step);
            Picks(crop, crop.Range, (a, i) => start[a] + (step[a] * i));
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void Transposes(string device)
    {
        foreach ((Setting s, int turn) in Setting.All(device, Shapes).Select((s, turn) => (s, turn)))
        {
            int[] order = [.. Enumerable.Range(0, s.Space.Rank)];
            new Random(turn).Shuffle(order);
            var transpose = new Transpose(s.Space, order);
            Picks(transpose, transpose.Range, (_, i) => i, order);
        }
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void SumsAreTheAdjointsOfRepetition(string device)
    {
        foreach ((Setting s, int turn) in Setting.All(device, Shapes).Select((s, turn) => (s, turn)))
        {
            int[] axes = [.. Enumerable.Range(0, s.Space.Rank).Where(a => (turn >> a & 1) == 1).DefaultIfEmpty(0)];
            var sum = new Sum(s.Space, axes);
            var dropping = new Reshape(
                s.Space.Reshaped([.. s.Space.Shape.Select((n, a) => axes.Contains(a) ? 1 : n)]), sum.Range);
            Picks(sum.H * dropping, s.Space, (a, i) => axes.Contains(a) ? 0 : i);
        }
    }

    [Fact]
    public void ALongSumKeepsItsPrecision() =>
        Assert.Equal(0.1f * 3e6, (new Sum(new Space(3_000_000)) * NdArray.Full(new Space(3_000_000), 0.1))[0], 3e5 * 64 * 6e-8);

    [Theory]
    [MemberData(nameof(Devices))]
    public void SlicesOfArraysStayOnTheirDevice(string device)
    {
        // A device of its own, since other tests' transfers would be counted too.
        using Device on = device == "gpu" ? TestDevices.OpenGpu() : Device.Cpu;
        NdArray x = NdArray.Wrap([1f, 2, 3, 4, 5, 6], 2, 3).To(on);
        x[.., ..2] = x[.., 1..].Transpose();
        Assert.True(on is not GpuDevice { Counters.BytesToHost: > 0 });
        Assert.Equal([2f, 5, 3, 3, 6, 6], x.ToArray<float>());
    }

    [Fact]
    public void WorkBeyondOneLaunchOfAGpuIsSplit()
    {
        using GpuDevice device = TestDevices.OpenGpu(launchLimit: 256);
        Assert.SkipWhen(device.IsEmulator(), "It needs more threads than the emulator has time for.");
        var s = new Setting(new Space(3, 300).To(device));
        var pad = new Pad(s.Space, 2, Boundary.Periodic);
        Picks(pad, pad.Range, (a, i) => (i + s.Space.Shape[a] - 2) % s.Space.Shape[a]);
        var all = new Mask(s.Space, NdArray.Full(s.Space, 1));
        NdArray x = s.Array();
        Check.SameBits(x, all * x);
    }

    [Fact]
    public void SamplingTouchesOnlySpaceAxesAndTheirKnownSpacing()
    {
        Space colour = new Space(7, 3).WithRoles(AxisRole.Space, AxisRole.Channel);
        Assert.Equal(new Space(3, 3).WithRoles(AxisRole.Space, AxisRole.Channel), Crop.Downsample(colour, 2, 1).Range);
        Assert.Equal(0.5, Crop.Downsample(colour.WithSpacing(0.25, 1), 2).Range.Axes[0].Spacing);
        Assert.Equal([0f, 1, 0, 0, 2, 0], (Crop.Upsample(new Space(2), 3, 1) * NdArray.Wrap([1f, 2])).ToArray<float>());
        Assert.Equal([11, 3], new Pad(colour, 2).Range.Shape);
    }

    [Fact]
    public void TheyHandOverWhatSolversNeed()
    {
        var space = new Space(6, 5);
        LinearOperator[] selections =
            [new Crop(space, 1..^1), Crop.Downsample(space, 2), new Mask(space, new Setting(space).Mask())];
        foreach (LinearOperator s in selections)
            Assert.True(s.Structure is { CoGramScale: 1, GramScale: null, GramDiagonal.IsElementwise: true }, $"{s}");
        Assert.Equal(1, new Pad(space, 2).Structure.GramScale);
        Assert.Equal(2, new Pad(space, 2, Boundary.Reflect).NormBound);
        Assert.Equal(3, new Pad(space, [6, 1], [6, 0], Boundary.Periodic).NormBound * Math.Sqrt(1.5), 1e-14);
        Assert.Equal(6, new Sum(space, 0).Structure.CoGramScale);
    }

    [Fact]
    public void NoneAllocatesAfterItsFirstCall()
    {
        var s = new Setting(new Space(90, 70));
        string[] names =
            ["ReflectingPad", "Downsample", "Mask", "SumOfAll", "Reshape", "Transpose", "DenseMatrix", "SparseMatrix"];
        foreach (string name in names)
        {
            LinearOperator a = OperatorContract.Cases.Make(name, s)!;
            NdArray x = new(a.Domain), y = new(a.Range);
            Check.SecondCallAllocatesNothing(workspace => a.Adjoint(a.Apply(x, y, workspace), x, workspace), name);
        }
    }

    [Fact]
    public void BadArgumentsAreRefusedByName()
    {
        var space = new Space(6, 5);
        Check.Refused(() => new Pad(space, -1), "Margins", "Crop");
        Check.Refused(() => new Pad(space, [1], [1]), "2 axes", "1 margins");
        Check.Refused(() => new Pad(Space.Block(space, space), 1), "block space");
        Check.Refused(() => new Crop(space, .., 2..7), "Axis 1", "5 samples from 2");
        Check.Refused(() => new Crop(space, [0, 0], [2, 2], [1, 0]), "steps of 0");
        Check.Refused(() => Crop.Downsample(space, 0), "factor");
        Check.Refused(() => Crop.Upsample(space, 2, 2), "from 2");
        Check.Refused(() => new Transpose(space, 0, 0), "twice");
        Check.Refused(() => new Reshape(space, 7, -1), "30 elements");
        Check.Refused(() => new FiniteDifference(space, Boundary.Zero), "Zero");
    }

    /// <summary>Each result is the element that a formula for each axis names, or zero where one is negative.</summary>
    private static void Picks(LinearOperator a, Space range, Func<int, long, long> source, int[]? order = null)
    {
        int parts = range.Type.Parts;
        long[] strides = [.. Enumerable.Range(1, range.Rank)
            .Select(skip => a.Domain.Shape.Skip(skip).Aggregate((long)parts, (p, q) => p * q))];
        double[] x = Numbers(a.Domain), y = Numbers(range), image = new double[y.Length], back = new double[x.Length];
        for (long i = 0; i < y.Length; i++)
        {
            long from = i % parts, rest = i / parts;
            for (int axis = range.Rank - 1; axis >= 0 && from >= 0; rest /= range.Shape[axis--])
            {
                from = source(axis, rest % range.Shape[axis]) is >= 0 and long place
                    ? from + (place * strides[order?[axis] ?? axis])
                    : -1;
            }
            if (from >= 0)
                (image[i], back[from]) = (x[from], back[from] + y[i]);
        }

        using var workspace = new Workspace();
        Check.Close(image, a.Apply(Setting.From(x, a.Domain), NdArray.Full(range, double.NaN), workspace), 0, a.Domain);
        Check.Close(back, a.Adjoint(Setting.From(y, range), NdArray.Full(a.Domain, double.NaN), workspace), 0, a.Domain);

        static double[] Numbers(Space space) => [.. Enumerable.Range(0, (int)space.Scalars).Select(i => (i * 7 % 251) + 1.0)];
    }
}
