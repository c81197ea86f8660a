namespace Imaging.Tests;

public class RestoreTests
{
    private static readonly RestoreOptions Tv = new() { Method = RestoreMethod.TotalVariation };
    private static readonly RestoreOptions Exact = new() { Tolerance = 1e-7, MaxIterations = 100_000 };

    // Each side of a step moves toward the other by λ over its width.
    [Fact]
    public void AStepShrinksAsTheOptimalityConditionsSay()
    {
        Reconstruction result = Restore.Denoise(Steps([10]), Exact with { Lambda = 2 });
        Assert.Equal(
            [0.5, 0.5, 0.5, 0.5, 9.5, 9.5, 9.5, 9.5], result.Solution.ToArray<double>(), (a, b) => Math.Abs(a - b) < 2e-3);
        Assert.Equal((StopReason.Converged, "pdhg", 2, null), (result.Stop, result.Solver, result.Lambda, result.Sigma));
        Assert.Equal(StepMinimum(10, 2), result.Objective, 1e-5);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void NonNegativeLiftsTheLowerSideToZero()
    {
        NdArray x = Restore.Denoise(Steps([10]) - 3, Exact with { Lambda = 2, NonNegative = true }).Solution;
        Assert.Equal(0, x.Min());
        Assert.Equal(6.5, x[0, 7], 5e-3);
    }

    [Fact]
    public void EachChannelTakesItsOwnWeightAndConvergesOnItsOwnScale()
    {
        Reconstruction result = Restore.Denoise(Steps([1e6, 10, 20]), Exact with { Lambda = new(4e5, 2, 0) });
        Assert.Equal(1e5, result.Solution[0, 0], 500.0);
        Assert.Equal(0.5, result.Solution[1, 0], 2e-3);
        Assert.Equal(0, result.Solution[2, 0], 1e-9);
        Assert.Equal([4e5, 2, 0], result.Channels.Select(channel => channel.Lambda));
        Assert.Null(result.Lambda);
    }

    [Fact]
    public void TheCombinedGapBoundsTheTrueExcess()
    {
        Reconstruction result = Restore.Denoise(Steps([10, 100]), new() { Lambda = new(2, 30), Iterations = new(40, 3) });
        double[] minima = [StepMinimum(10, 2), StepMinimum(100, 30)];
        Assert.Equal([40, 3], result.Pictures.Select(picture => picture.Iterations));
        Assert.Equal(40, result.Iterations);
        Assert.Equal(result.Pictures[0].Objective + result.Pictures[1].Objective, result.Objective);
        Assert.InRange(1 - (minima.Sum() / result.Objective), 1e-3, result.Gap!.Value);
        Assert.InRange(result.Gap.Value, result.Pictures[0].Gap!.Value, 0.9999 * result.Pictures[1].Gap!.Value);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void OnePictureAtItsLimitMeansTheStackDidNotConverge()
    {
        Reconstruction result = Restore.Denoise(Steps([0, 10, 10, 0]), new() { Lambda = 2, MaxIterations = 2 });
        Assert.Equal(StopReason.Converged, result.Pictures[0].Stop);
        Assert.Equal(StopReason.IterationLimit, result.Stop);
        Assert.StartsWith("Picture 2 of 4 (and 1 more): The limit of 2 iterations", Assert.Single(result.Warnings));
    }

    [Theory]
    [InlineData(new long[] { 96, 96 }, false, 1)]
    [InlineData(new long[] { 64, 64, 3 }, true, 1)]
    [InlineData(new long[] { 24, 32, 32 }, false, 1)]
    [InlineData(new long[] { 24, 32, 32 }, false, 4)]
    public void TheAutomaticWeightBeatsAThirdAndThriceOfItself(long[] shape, bool colour, double firstSpacing)
    {
        NdArray truth = Scene(new Space(shape.Select((length, a) =>
            new Axis(length, colour && a == 2 ? AxisRole.Channel : AxisRole.Space, a == 0 ? firstSpacing : 1))));
        NdArray noisy = Noise.Gaussian(truth, 20);
        Reconstruction result = Restore.Denoise(noisy, Tv);
        double error = truth.Distance(result.Solution);
        Assert.Equal(20, result.Sigma!.Value, 2.0);
        Assert.InRange(error, 0, truth.Distance(noisy) / 2);
        foreach (double factor in new[] { 1.0 / 3, 3 })
        {
            Assert.InRange(
                error, 0, truth.Distance(Restore.Denoise(noisy, new() { Lambda = factor * result.Lambda!.Value }).Solution));
        }
    }

    [Fact]
    public void AutomaticChoicesScaleWithTheData()
    {
        NdArray noisy = Noise.Gaussian(Scene(new Space(40, 50)), 20);
        Reconstruction one = Restore.Denoise(noisy, Tv), other = Restore.Denoise(noisy / 4096, Tv);
        Assert.Equal(one.Lambda!.Value, 4096 * other.Lambda!.Value, 1e-9);
        Assert.InRange(one.Solution.Distance(4096 * other.Solution), 0, 1e-5 * one.Solution.Norm());
    }

    [Fact]
    public void TimePointsShareTheChoicesOfTheirChannelUnlessEachIsTuned()
    {
        // Z lies between T and C, as in a microscope's file. The noise is (1 + t)·10ᶜ.
        var stack = new NdArray(new Space(2, 8, 2, 24, 24).WithRoles(AxisRole.Batch, default, AxisRole.Batch, default, default));
        foreach ((int t, int c) in new[] { (0, 0), (0, 1), (1, 0), (1, 1) })
        {
            stack.SetSlice(
                [t, 0, c, 0, 0], Noise.Gaussian(new NdArray(new Space(1, 8, 1, 24, 24)), (1 + t) * Math.Pow(10, c), t + (2 * c)));
        }

        var options = new RestoreOptions { TimeAxes = [0], Iterations = 1 };
        Reconstruction shared = Restore.Denoise(stack, options), each = Restore.Denoise(stack, options with { TuneEach = true });
        Assert.Equal(2, shared.Channels.Count);
        Assert.InRange(shared.Channels[0].Sigma!.Value, 0.95, 1.9);
        Assert.InRange(shared.Channels[1].Sigma!.Value, 9.5, 19);
        Assert.Equal(
            [1.0, 10, 2, 20], each.Pictures.Select(picture => picture.Sigma!.Value), (a, b) => Math.Abs((a / b) - 1) < 0.12);
        Assert.Null(each.Channels[0].Lambda);
    }

    [Fact]
    public void TunedOptionsRepeatTheResultAndCarryOver()
    {
        NdArray truth = Scene(new Space(40, 50)), first = Noise.Gaussian(truth, 20);
        RestoreOptions tuned = Restore.Denoise(first, Tv).Tuned;
        Assert.Equal(
            Restore.Denoise(first, Tv).Solution.ToArray<float>(), Restore.Denoise(first, tuned).Solution.ToArray<float>());
        Assert.Equal(tuned.Lambda[0], Restore.Denoise(Noise.Gaussian(truth, 2), tuned).Lambda);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(9, 7)]
    public void APictureWithoutNoiseIsKeptWithAWarning(long rows, long columns)
    {
        NdArray flat = NdArray.Full(new Space(rows, columns), 7);
        Reconstruction result = Restore.Denoise(flat, Tv);
        Assert.Equal((StopReason.Converged, 0, 0), (result.Stop, result.Lambda, result.Solution.Distance(flat)));
        Assert.Contains("No noise", Assert.Single(result.Warnings));
        Assert.Null(Restore.Denoise(flat, Tv).Tuned.Lambda[0]);
    }

    [Fact]
    public void EachPictureStartsFromItsPartOfTheInitialArray()
    {
        NdArray y = Steps([10, 10]), initial = Steps([10, 1e4]);
        Reconstruction result = Restore.Denoise(y, new() { Lambda = 2, Iterations = 1, Initial = initial });
        Assert.InRange(result.Solution[0, 7], 9, 11);
        Assert.InRange(result.Solution[1, 7], 100, 1e4);
    }

    [Fact]
    public void ProgressRisesToOneAndCancellationIsReported()
    {
        List<double> fractions = [];
        Restore.Denoise(Steps([10, 20]), new() { Lambda = 2, Progress = progress => fractions.Add(progress.Fraction) });
        Assert.Equal(fractions.Order(), fractions);
        Assert.Contains(0.5, fractions);
        Assert.Equal(1, fractions[^1]);

        var stopped = new RestoreOptions { Lambda = 2, Cancellation = new CancellationToken(canceled: true) };
        Assert.Equal(StopReason.Cancelled, Restore.Denoise(Steps([0, 20]), stopped).Stop);
        Assert.Equal(
            StopReason.TimeLimit, Restore.Denoise(Steps([10, 20]), new() { Lambda = 2, TimeLimit = new TimeSpan(1) }).Stop);
    }

    [Fact]
    public void BadInputIsRefusedByItsCause()
    {
        NdArray y = Steps([1, 2]), holed = y.Copy();
        holed[1, 5] = double.NaN;
        Refused("NaN at (1, 5)", holed, new() { Lambda = 1 });
        Refused("NaN at (1, 5)", holed, new() { MendsBadSamples = false });
        Refused("lambda must be zero or more", y, new() { Lambda = new(1, -1) });
        Refused("sigma must be zero or more", y, new() { Sigma = double.NaN });
        Refused("3 values, but the data has 2 channels", y, new() { Lambda = new(1, 2, 3) });
        Refused("must all be batch axes", y, new() { TimeAxes = [1] });
        Refused("shapes differ", y, new() { Initial = y.Transpose() });
        Refused("tolerance", y, new() { Tolerance = -1 });

        static void Refused(string cause, NdArray y, RestoreOptions options) =>
            Assert.Contains(cause, Assert.Throws<ArgumentException>(() => Restore.Denoise(y, options)).Message);
    }

    /// <summary>Signals of four zeros and then four of a height, along a batch axis.</summary>
    private static NdArray Steps(double[] heights) => NdArray.Wrap<double>(
        heights.SelectMany(height => new[] { 0, 0, 0, 0, height, height, height, height }).ToArray(),
        new Space([new Axis(heights.Length, AxisRole.Batch), new Axis(8)], ElementType.Float64));

    /// <summary>Eight samples move by λ/4, and the step that remains is height − λ/2.</summary>
    private static double StepMinimum(double height, double lambda) => (lambda * height) - (lambda * lambda / 4);

    /// <summary>Waves, cut by curved edges.</summary>
    private static NdArray Scene(Space space)
    {
        var values = new float[space.Length];
        for (int i = 0; i < values.Length; i++)
        {
            double wave = 0;
            for (long a = space.Rank - 1, rest = i; a >= 0; rest /= space.Shape[(int)a--])
                wave += Math.Sin(rest % space.Shape[(int)a] * 0.2 / (1 + (0.3 * a)));
            values[i] = (float)((30 * wave) + (wave > 0.3 ? 50 : 0));
        }

        return NdArray.Wrap<float>(values, space);
    }
}
