using System.Numerics;

namespace Imaging.Tests.Restoration;

public sealed class CameraPlanTests
{
    private static readonly CameraOptions Wiener = new() { Lambda = 0.01 };
    private static readonly CameraOptions Tv = new() { Method = RestoreMethod.TotalVariation, Lambda = 2 };
    private static readonly CameraOptions WarmTv = Tv with { WarmStart = true };

    // Lopsided and of even width, so that a flip or a shift shows.
    private static readonly double[] Taps = [0, 0.1, 0, 0.05, 0.1, 0, 0.6, 0, 0.05, 0, 0, 0.1];
    private static readonly Psf Lopsided = Psf.Measured(NdArray.Wrap(Taps, 3, 4));

    // With no blur and next to no prior, a result is its frame.
    private static readonly Psf Point = Psf.Measured(NdArray.Wrap([1.0], 1, 1));
    private static readonly CameraOptions Faint = new() { Lambda = 1e-12 };

    /// <summary>The padded frame and the normal equations are written out here, and solved by Richardson's iteration.</summary>
    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void WienerSolvesItsNormalEquationsOnTheSmoothlyPaddedFrame(string device)
    {
        const int Rows = 40, Columns = 8, Height = 72, Width = 40;
        Assert.SkipWhen(TestDevices.Get(device).IsEmulator(), "The padded frame is too large for the emulator.");
        float[] frame = Frame<float>(Rows * Columns * 2, 1), expected = new float[frame.Length];
        for (int channel = 0; channel < 2; channel++)
        {
            double[] y = Each((i, j) =>
                Faded(i, Rows, Height, r => Faded(j, Columns, Width, c => frame[(((r * Columns) + c) * 2) + channel])));
            double[] x = y;
            for (int step = 0; step < 150; step++)
            {
                double[] now = x, misfit = Each((i, j) => Blurred(now, i, j, 1) - At(y, i, j));
                double Laplacian(int i, int j) =>
                    (4 * At(now, i, j)) - At(now, i - 1, j) - At(now, i + 1, j) - At(now, i, j - 1) - At(now, i, j + 1);
                x = Each((i, j) => At(now, i, j) - Blurred(misfit, i, j, -1) - (0.05 * Laplacian(i, j)));
            }

            for (int k = 0; k < Rows * Columns; k++)
                expected[(2 * k) + channel] = (float)At(x, k / Columns, k % Columns);
        }

        foreach (ElementType type in new[] { ElementType.Float32, ElementType.Float64 })
        {
            using var plan = new CameraPlan(
                Colour(Rows, Columns, 2).To(type).To(TestDevices.Get(device)), Lopsided, new() { Lambda = 0.05 });
            using var grey = new CameraPlan(
                new Space(Rows, Columns).To(type).To(plan.Space.Device), Lopsided, new() { Lambda = 0.05 });
            Assert.Equal(expected, Restored(plan, frame), (a, b) => Math.Abs(a - b) < 1e-3);
            Assert.Equal(FirstChannel(expected), Restored(grey, FirstChannel(frame)), (a, b) => Math.Abs(a - b) < 1e-3);
        }

        static float[] FirstChannel(float[] pairs) => [.. pairs.Chunk(2).Select(pair => pair[0])];
        static double[] Each(Func<int, int, double> at) =>
            [.. Enumerable.Range(0, Height * Width).Select(k => at(k / Width, k % Width))];
        static double At(double[] x, int i, int j) => x[((i + Height) % Height * Width) + ((j + Width) % Width)];
        static double Blurred(double[] x, int i, int j, int sign) =>
            Enumerable.Range(0, 12).Sum(t => Taps[t] * At(x, i + (sign * (1 - (t / 4))), j + (sign * (2 - (t % 4)))));
        static double Faded(int i, int n, int padded, Func<int, double> at) =>
            i < n ? at(i) : double.Lerp(at(n - 1), at(0), Math.Pow(Math.Sin(Math.PI / 2 * (i - n + 1) / (padded - n + 1)), 2));
    }

    /// <summary>The primal-dual solver shares neither the padding nor the restart.</summary>
    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void TotalVariationReachesTheMinimiserOnTheGrownFrame(string device)
    {
        Assert.SkipWhen(TestDevices.Get(device).IsEmulator(), "It takes too many steps for the emulator.");
        Space space = Colour(9, 8, 3), grown = Colour(11, 11, 3).To(ElementType.Float64);
        float[] other = Frame<float>(space.Length, 1), frame = Frame<float>(space.Length, 2);
        NdArray y = NdArray.Wrap(frame.AsMemory(), space).To(ElementType.Float64);
        using var solver = new PrimalDual(
            new SquaredL2Loss(y, new Convolution(grown, Lopsided, Boundary.Valid)) + (2 * new TotalVariation()));
        double[] expected = solver.Run(new() { Tolerance = 1e-8, MaxIterations = 100_000 }).Solution.Slice([1, 1, 0], [9, 8, 3])
            .Scalars();

        using var cold = new CameraPlan(space.To(TestDevices.Get(device)), Lopsided, Tv with { Iterations = 300 });
        using var warm = new CameraPlan(cold.Space, Lopsided, WarmTv);
        Restored(cold, other);
        Restored(warm, other);
        float[][] results = [.. Enumerable.Range(0, 40).Select(_ => Restored(warm, frame))];

        Check.Close(expected, NdArray.Wrap(Restored(cold, frame)), 1e-3 * expected.Length());
        Check.Close(expected, NdArray.Wrap(results[^1]), 1e-3 * expected.Length());
    }

    /// <summary>For two samples, TV moves each toward the other by λ.</summary>
    [Fact]
    public void APsfOfOneSampleDenoisesEachNewFrame()
    {
        using var plan = new CameraPlan(new Space(1, 2), Point, Tv with { Iterations = 100 });

        Assert.Equal([12f, 28], Restored(plan, [10, 30]), (a, b) => Math.Abs(a - b) < 1e-3);
        Assert.Equal([88f, 52], Restored(plan, [90, 50]), (a, b) => Math.Abs(a - b) < 1e-3);
    }

    [Fact]
    public void OnlyAWarmPlanRemembersAndResetMakesItForget()
    {
        var space = new Space(13, 18);
        float[] first = Frame<float>(space.Length, 1), second = Frame<float>(space.Length, 2);
        foreach (CameraOptions options in new[] { Wiener, Tv, WarmTv })
        {
            using CameraPlan fresh = new(space, Lopsided, options), used = new(space, Lopsided, options);
            float[] expected = Restored(fresh, second);
            Restored(used, first);
            Assert.Equal(!options.WarmStart, expected.SequenceEqual(Restored(used, second)));
            used.Reset();
            Assert.Equal(expected, Restored(used, second));
        }
    }

    /// <summary>The widths lie under, on and just past the lengths of vectors. The last frame is shared among threads.</summary>
    [Theory]
    [InlineData(1, 1, ElementType.Float32)]
    [InlineData(5, 3, ElementType.Float64)]
    [InlineData(32, 1, ElementType.Float32)]
    [InlineData(67, 1, ElementType.Float64)]
    [InlineData(43, 3, ElementType.Float32)]
    [InlineData(3701, 3, ElementType.Float64)]
    public void SamplesAreRoundedAndClampedAndGapsAreLeftAlone(int width, int channels, ElementType type)
    {
        Space space = Colour(3, width, channels).To(type);
        using CameraPlan plan = new(space, Point, Faint), twelveBits = new(space, Point, Faint with { MaxValue = 4095 });
        float[] fractions = [.. Frame<float>(space.Length, 1, 300).Select((value, i) => value - 20 + (i % 2 == 0 ? 0.4f : 0.6f))];
        float[] wide = [.. Frame<float>(space.Length, 2, 80_000).Select(value => value - 7000)];

        RoundTrip<byte, byte>(plan, Frame<byte>(space.Length, 3, 256), 255);
        RoundTrip<byte, ushort>(plan, Frame<byte>(space.Length, 4, 256), 65535);
        RoundTrip<ushort, ushort>(plan, Frame<ushort>(space.Length, 5, 65536), 65535);
        RoundTrip<ushort, byte>(plan, Frame<ushort>(space.Length, 6, 600), 255);
        RoundTrip<ushort, ushort>(twelveBits, Frame<ushort>(space.Length, 7, 6000), 4095);
        RoundTrip<float, byte>(twelveBits, fractions, 255);
        RoundTrip<float, ushort>(plan, wide, 65535);
        Assert.Equal(wide, Restored(twelveBits, wide), (a, b) => Math.Abs(a - b) < 0.1);
    }

    [Fact]
    public void AFrameMayBeRestoredInPlace()
    {
        using var plan = new CameraPlan(new Space(9, 40), Lopsided, Wiener);
        byte[] frame = Frame<byte>(360, 1), apart = new byte[360];

        plan.Restore<byte, byte>(frame, apart);
        Assert.NotEqual(apart, frame);
        plan.Restore<byte, byte>(frame, frame);
        Assert.Equal(apart, frame);
    }

    [Theory]
    [InlineData(float.NaN, "NaN", 40)]
    [InlineData(float.NaN, "NaN", 2)]
    [InlineData(float.NegativeInfinity, "-Infinity", 41)]
    [InlineData(3e38f, "3E+38", 40)]
    public void AnUnusableSampleIsRefusedAndChangesNothing(float value, string name, int width)
    {
        Space space = Colour(6, width, 3);
        float[] first = Frame<float>(space.Length, 1);
        float[] second = Frame<float>(space.Length, 2);
        float[] bad = Frame<float>(space.Length, 3);
        bad[(5 * width * 3) - 1] = value;
        foreach (CameraOptions options in new[] { Wiener, WarmTv })
        {
            using CameraPlan spared = new(space, Lopsided, options), tried = new(space, Lopsided, options);
            float[] before = Restored(spared, first), result = Restored(tried, first);

            Refused(() => tried.Restore<float, float>(bad, result), name, $"row 4, column {width - 1}");
            Assert.Equal(before, result);
            Assert.Equal(Restored(spared, second), Restored(tried, second));
        }
    }

    [Theory]
    [InlineData(1, ElementType.Float32)]
    [InlineData(3, ElementType.Float32)]
    [InlineData(1, ElementType.Float64)]
    public void FramesAllocateNothing(int channels, ElementType type)
    {
        Space space = Colour(150, 130, channels).To(type).To(TestDevices.Get("cpu"));
        byte[] bytes = Frame<byte>(space.Length, 1);
        ushort[] words = new ushort[space.Length];
        float[] floats = new float[space.Length];
        foreach (CameraOptions options in new[] { Wiener, Tv, WarmTv })
        {
            // The runtime allocates when it first meets a type, and a background collection can move the count. What a plan
            // itself allocated would show in every try.
            Assert.Contains(0, Enumerable.Range(0, 8).Select(_ =>
            {
                using var plan = new CameraPlan(space, Lopsided, options);
                GC.Collect();
                long before = GC.GetAllocatedBytesForCurrentThread();
                Cycle(plan);
                return GC.GetAllocatedBytesForCurrentThread() - before;
            }));
        }

        void Cycle(CameraPlan plan)
        {
            plan.Restore<byte, ushort>(bytes, words);
            plan.Restore<ushort, float>(words, floats);
            plan.Reset();
            plan.Restore<float, byte>(floats, bytes);
        }
    }

    [Fact]
    public void BadSpansAndSettingsAreRefusedByName()
    {
        var space = new Space(4, 10);
        var plan = new CameraPlan(space, Lopsided, Wiener);

        Refused(() => plan.Restore<byte, byte>(new byte[40], 9, new byte[40], 10), "frame's stride is 9", "10 samples");
        Refused(() => plan.Restore<byte, byte>(new byte[40], 10, new byte[40], -10), "result's stride is -10");
        Refused(() => plan.Restore<byte, byte>(new byte[45], 12, new byte[40], 10), "frame is too short", "45", "46");
        Refused(() => plan.Restore<byte, ushort>(new byte[40], 10, new ushort[40], 20), "result is too short", "not bytes");
        Refused(() => plan.Restore<byte, byte>(new byte[40], int.MaxValue, new byte[40], 10), "too short");
        Refused(() => plan.Restore<byte, byte>(new byte[48], new byte[40]), "Without strides", "48");
        Refused(() => plan.Restore<short, byte>(new short[40], new byte[40]), "Int16");
        Check.Refused(() => new CameraPlan(new Space(4, 10, 3), Lopsided, Wiener), "AxisRole.Channel");
        Check.Refused(() => new CameraPlan(space.To(ElementType.Complex64), Lopsided, Wiener), "real");
        Check.Refused(() => new CameraPlan(space, Psf.Gaussian(1, 1, 1), Wiener), "rank");
        Check.Refused(() => new CameraPlan(space, Lopsided, new() { Lambda = double.NaN }), "Lambda");
        Check.Refused(() => new CameraPlan(space, Lopsided, Wiener with { WarmStart = true }), "one pass");
        Check.Refused(() => new CameraPlan(space, Lopsided, Tv with { Method = RestoreMethod.Hessian }), "not Hessian");
        Check.Refused(() => new CameraPlan(space, Lopsided, Tv with { Iterations = 1 }), "at least 2");
        Check.Refused(() => new CameraPlan(space, Lopsided, Tv with { MaxValue = 0 }), "MaxValue");
        plan.Dispose();
        Assert.Throws<ObjectDisposedException>(() => plan.Restore<byte, byte>(new byte[40], new byte[40]));
    }

    private static Space Colour(int rows, int columns, int channels) =>
        new Space(rows, columns, channels).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel);

    private static T[] Frame<T>(long length, int seed, int levels = 100)
        where T : INumberBase<T>
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, (int)length).Select(_ => T.CreateChecked(random.Next(levels)))];
    }

    private static float[] Restored(CameraPlan plan, float[] frame)
    {
        float[] result = new float[frame.Length];
        plan.Restore<float, float>(frame, result);
        return result;
    }

    /// <summary>The frame's gaps hold NaN where its type has one, and no gap follows the last row.</summary>
    private static void RoundTrip<TFrame, TResult>(CameraPlan plan, TFrame[] frame, double most)
        where TFrame : unmanaged, INumberBase<TFrame>
        where TResult : unmanaged, INumberBase<TResult>
    {
        int row = frame.Length / 3;
        TResult mark = TResult.CreateChecked(77);
        TResult[] rounded =
            [.. frame.Select(value => TResult.CreateChecked(Math.Clamp(Math.Round(double.CreateChecked(value)), 0, most)))];
        TResult[] result = Spread(new TResult[frame.Length], 5, mark);

        plan.Restore<TFrame, TResult>(Spread(frame, 3, TFrame.CreateSaturating(float.NaN)), row + 3, result, row + 5);

        Assert.Equal(Spread(rounded, 5, mark), result);

        T[] Spread<T>(T[] dense, int gap, T filler) =>
            [.. dense.Chunk(row).SelectMany(line => line.Concat(Enumerable.Repeat(filler, gap))).SkipLast(gap)];
    }

    private static void Refused(Action call, params string[] words) => Check.Refused(
        () =>
        {
            call();
            return null;
        },
        words);
}
