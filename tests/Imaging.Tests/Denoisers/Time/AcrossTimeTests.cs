using static Imaging.Tests.TimeLapses;

namespace Imaging.Tests;

public sealed class AcrossTimeTests
{
    private static readonly Denoiser Network = new NetworkDenoiser();

    /// <summary>With it, the result shows what pooling alone does.</summary>
    private static readonly Denoiser Nothing = Denoiser.From((x, _) => x);

    /// <summary>The mean of nine frames has a third of their noise, and no weights can do better.</summary>
    [Fact]
    public void AStillSceneIsPooledAndTheDenoiserIsToldTheNoiseThatIsLeft()
    {
        NdArray clean = Drifting([9, 64, 64], 0, 0);
        List<double> levels = [];
        Denoiser spy = Denoiser.From((x, sigma) =>
        {
            Assert.Equal(new Axis(1, AxisRole.Batch), x.Space.Axes[0]);
            levels.Add(sigma);
            return x;
        });

        double left = new AcrossTime(spy, 0).Denoise(Noisy(clean), 1).Distance(clean) / Math.Sqrt(clean.Length);

        Assert.InRange(left, 0.32, 0.37);
        Assert.Equal(9, levels.Count(level => level == 1));
        Assert.Equal(9, levels.Count(level => level is >= 1 / 3.0 and < 0.37));
    }

    [Theory]
    [InlineData(0.2, -0.4)]
    [InlineData(1.5, 1)]
    public void ADriftingSceneGainsAndKeepsItsLight(double down, double across)
    {
        NdArray clean = Drifting([8, 48, 48], down, across) + 10, noisy = Noisy(clean);
        NdArray found = new AcrossTime(Network, 0).Denoise(noisy, 1);

        Assert.InRange(Gain(clean, Alone(Network, noisy), found), 3, 10);
        Check.Close(noisy.Mean(), found.Mean(), 0.02);
    }

    /// <summary>A wrapped network is not known for the shipped one, so it only pools.</summary>
    [Fact]
    public void ASceneThatFlowsGainsFromTheNetworkForVolumes()
    {
        Func<double[], double> texture = Texture(2, 1);
        NdArray clean = Of([12, 64, 64], (time, place) =>
            texture([place[0] + (0.5 * time * Math.Sin(place[1] / 8)), place[1] + (0.5 * time * Math.Cos(place[0] / 8))]));
        NdArray noisy = Noisy(clean);

        NdArray pooled = new AcrossTime(Denoiser.From(Network.Denoise), 0).Denoise(noisy, 1);

        Assert.InRange(Gain(clean, pooled, new AcrossTime(Network, 0).Denoise(noisy, 1)), 0.3, 5);
    }

    [Fact]
    public void VolumesGain() => Assert.InRange(Gain(Nothing, Drifting([5, 8, 32, 32], 0.3, 0.2, -0.5)), 5, 9);

    [Fact]
    public void LinesGain() => Assert.InRange(Gain(Nothing, Drifting([5, 600], 0.4)), 5, 8);

    [Fact]
    public void AFlashInOneFrameSurvivesAndStaysThere()
    {
        NdArray still = Drifting([7, 48, 48], 0, 0);
        NdArray flash = Of([7, 48, 48], (time, place) => time == 3 ? 10 * Spot(place, 20, 30) : 0);

        NdArray found = new AcrossTime(Network, 0).Denoise(Noisy(still + flash), 1) - still;

        Assert.InRange(found[3, 20, 30], 8, 12);
        Assert.All([2, 4], time => Assert.InRange(found[time, 20, 30], -1.5, 1.5));
    }

    [Fact]
    public void EachFrameKeepsItsOwnBrightness()
    {
        NdArray clean = Drifting([6, 48, 48], 0, 0) + Of([6, 48, 48], (time, _) => time % 2);

        NdArray error = new AcrossTime(Nothing, 0).Denoise(Noisy(clean), 1) - clean;

        Assert.All(error.Mean(2).Mean(1).Scalars(), offset => Assert.InRange(offset, -0.1, 0.1));
        Check.AtMost(error.Norm() / Math.Sqrt(error.Length), 0.5);
    }

    [Theory]
    [InlineData("unrelated")]
    [InlineData("unrelated and faint")]
    [InlineData("unrelated and tiny")]
    [InlineData("moving spots")]
    [InlineData("bleaching")]
    [InlineData("two frames")]
    public void ItIsNeverClearlyWorseThanFramesAlone(string scene)
    {
        long[] shape = [6, 48, 48];
        NdArray clean = scene switch
        {
            "unrelated" => Unrelated(shape),
            "unrelated and faint" => 0.2 * Unrelated(shape),
            "unrelated and tiny" => Unrelated(12, 3, 5),
            "moving spots" => Of(shape, (t, place) => 6 * (Spot(place, 10 + (3 * t), 12) + Spot(place, 30, 40 - (2 * t)))),
            "bleaching" => (Drifting(shape, 0, 0) + 5) * Of(shape, (t, _) => Math.Pow(0.8, t)),
            _ => Drifting([2, 48, 48], 0.5, 0),
        };

        Check.AtMost(-Gain(Network, clean), 0.2, scene);
    }

    [Theory]
    [InlineData(1, 20, 24)]
    [InlineData(5, 1, 1)]
    public void WithNothingToPoolItIsTheDenoiserOfFrames(long times, long height, long width)
    {
        NdArray noisy = Noisy(Unrelated(times, height, width));

        Check.Close(Alone(Network, noisy), new AcrossTime(Network, 0).Denoise(noisy, 1), 1e-5);
    }

    [Fact]
    public void TimeAndColoursMayLieOnAnyAxis()
    {
        Func<double[], double>[] colours = [Texture(2, 1), Texture(2, 2), Texture(2, 3)];
        NdArray clean = Of([5, 32, 36, 3], (time, place) => colours[(int)place[2]]([place[0] - (0.3 * time), place[1]]));
        NdArray noisy = Noisy(clean).Reshape(
            clean.Space.WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Space, AxisRole.Channel));

        NdArray first = new AcrossTime(Nothing, 0).Denoise(noisy, 1);
        NdArray second = new AcrossTime(Nothing, 1).Denoise(noisy.Transpose(3, 0, 1, 2), 1);

        Assert.InRange(Gain(clean, noisy, first), 5, 8);
        Check.Close(first, second.Transpose(1, 2, 3, 0), 1e-4 * first.Norm());
    }

    [Theory]
    [InlineData(ElementType.Float64, 1e100)]
    [InlineData(ElementType.Float32, 1e-20)]
    [InlineData(ElementType.Float32, 1e20)]
    public void PrecisionAndScaleDoNotMatter(ElementType type, double scale)
    {
        NdArray noisy = Noisy(Drifting([4, 32, 32], 0.3, 0.6));
        var denoiser = new AcrossTime(Nothing, 0);

        NdArray scaled = denoiser.Denoise(scale * noisy.To(type), scale) / scale;

        Check.Close(denoiser.Denoise(noisy, 1), scaled.To(ElementType.Float32), 1e-4 * noisy.Norm());
    }

    [Theory]
    [InlineData(1e-60)]
    [InlineData(1e60)]
    public void AnAbsurdNoiseLevelGivesFiniteValues(double sigma) =>
        Assert.True(new AcrossTime(Nothing, 0).Denoise(1e3 * Unrelated(3, 20, 20), sigma).IsFinite());

    [Fact]
    public void ATileWithItsHaloAgreesWithTheWhole()
    {
        NdArray noisy = Noisy(Drifting([24, 24, 24], 0.1, 0));
        var denoiser = new AcrossTime(Nothing, 0);

        NdArray tile = denoiser.Denoise(noisy[(12 - FramePool.Radius)..], 1);

        Check.Close(denoiser.Denoise(noisy, 1)[12..], tile[FramePool.Radius..], 1e-3);
    }

    [Fact]
    public void ItsEstimateOfMemoryCoversAllThatItAllocates()
    {
        using Device one = Device.CreateCpu(1);
        NdArray noisy = Noisy(new NdArray(new Space(2, 600, 600))).To(one), result = noisy.Like();
        var denoiser = new AcrossTime(new Copier(), 0);
        using var workspace = new Workspace();
        denoiser.Denoise(noisy, 1);

        long before = GC.GetAllocatedBytesForCurrentThread();
        denoiser.Denoise(noisy, 1, result, workspace);
        long taken = GC.GetAllocatedBytesForCurrentThread() - before;

        // Small objects come and go besides. They do not grow with the frames, and here take less than half of one.
        Check.Close(denoiser.BytesFor(noisy.Space), taken, noisy.Space.Bytes / 4);
    }

    [Fact]
    public void ItSpeaksForTheDenoiserThatItWraps()
    {
        var denoiser = new AcrossTime(Network.WithRange(0, 1), 0);

        Assert.Same(Network, denoiser.Core);
        Assert.True(denoiser.MeasuresRange);
        Assert.False(denoiser.Within(0, 9).MeasuresRange);
        Assert.NotEqual(Network.Identity, new AcrossTime(Network, 0).Identity);
        Assert.Null(new AcrossTime(Nothing, 0).Identity);
    }

    [Fact]
    public void ItWouldHelpOnlyWhereFramesShareDetail()
    {
        long[] shape = [3, 64, 64];
        NdArray blinking = Of(shape, (t, place) => 8 * (Spot(place, 10 + (20 * t), 12) + Spot(place, 30, 58 - (14 * t))));

        Assert.True(WouldHelp(Drifting(shape, 0.5, -1)));
        Assert.True(WouldHelp(0.2 * Drifting(shape, 0, 0)));
        Assert.False(WouldHelp(Unrelated(shape)));
        Assert.False(WouldHelp(0.2 * Unrelated(shape)));
        Assert.False(WouldHelp(blinking));
        Assert.False(WouldHelp(new NdArray(new Space(shape))));
        Assert.False(WouldHelp(Drifting([1, 64, 64], 0, 0)));

        static bool WouldHelp(NdArray clean) => AcrossTime.WouldHelp(AsBatch(Noisy(clean)), 0, 1);
    }

    private static NdArray AsBatch(NdArray series) =>
        series.Reshape(series.Space.WithRoles([AxisRole.Batch, .. series.Space.Axes.Skip(1).Select(axis => axis.Role)]));

    private static NdArray Alone(Denoiser frames, NdArray noisy) => frames.Denoise(AsBatch(noisy), 1);

    /// <summary>The decibels that pooling adds to a denoiser of frames.</summary>
    private static double Gain(Denoiser frames, NdArray clean) =>
        Gain(clean, Alone(frames, Noisy(clean)), new AcrossTime(frames, 0).Denoise(Noisy(clean), 1));

    private static double Gain(NdArray clean, NdArray before, NdArray after) =>
        20 * Math.Log10(before.Distance(clean) / after.Distance(clean));

    private sealed class Copier : Denoiser
    {
        public override long BytesFor(Space noisy) => 0;

        protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
            noisy.CopyTo(result);
    }
}
