namespace Imaging.Tests.Solvers;

/// <summary>Plug-and-play through operators whose adjoint leaves holes, as a user calls it: with no start or options.</summary>
public sealed class PlugAndPlayStartTests : IDisposable
{
    private const int Side = 48;
    private const double Sigma = 1;

    /// <summary>The usual weight at that noise.</summary>
    private const double Weight = 0.25 * Sigma * Sigma;

    private static readonly Space Colour = new Space(3, Side, Side).WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space);

    /// <summary>Waves of 24 samples and more, about a different level in each colour.</summary>
    private static readonly NdArray Truth = Picture((c, y, x) => 60 + (60 * c) + (40 * Math.Sin(x / 4.0) * Math.Cos(y / 5.0)));

    private static readonly NdArray Bayer = Picture((c, y, x) => c == (y % 2) + (x % 2) ? 1 : 0);

    private readonly string file = Path.Join(Path.GetTempPath(), Path.GetRandomFileName());

    public void Dispose() => File.Delete(file);

    /// <summary>
    /// Linear interpolation across a gap of h misses these waves by at most 40·(1/16 + 1/25)·h²/8, which is 2 at h = 2 and 4.6 at
    /// h = 3. The adjoint, with the mean in its holes, misses by over 30.
    /// </summary>
    [Theory]
    [InlineData("mosaic")]
    [InlineData("zeros")]
    [InlineData("sum")]
    [InlineData("random")]
    [InlineData("decimation")]
    public void EverySolverFillsWhatTheAdjointLeaves(string kind)
    {
        Functional objective = Fit(kind) + (Weight * new NetworkDenoiser());
        var few = new SolverOptions { MaxIterations = 10 };
        Result[] results =
        [
            objective.Minimize(),
            objective.Minimize(few),
            new HalfQuadraticSplitting(objective, HalfQuadraticSplitting.Falling(30, 2)).Run(),
            new Fista(objective).Run(few),
            (Fit(kind) + (0.1 * new NetworkDenoiser().Red(4))).Minimize(few),
        ];

        Assert.All(results, result => Assert.InRange(Error(result.Solution), 0, 4.6));
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void MinimizeEndsWithItsScheduleInAnyUnits(string device)
    {
        var mask = new Mask(Colour.To(TestDevices.Get(device)), Bayer);
        NdArray y = mask * Noise.Gaussian(Truth, Sigma).To(mask.Domain.Device);
        Result In(double unit) => (new SquaredL2Loss(unit * y, mask) + (Weight * unit * unit * new NetworkDenoiser())).Minimize();

        Result plain = In(1);

        Assert.Equal(("hqs", StopReason.Finished, 40), (plain.Solver, plain.Stop, plain.Iterations));
        Assert.Empty(plain.Warnings);
        Check.Close(plain.Solution, In(1 / 1024.0).Solution * 1024, 0.01 * Sigma * Math.Sqrt(Truth.Length));
    }

    [Fact]
    public void OtherDataTermsAreFilledToo()
    {
        var mask = new Mask(Colour, Bayer);
        const double Gain = 0.01;
        NdArray y = mask * Noise.Gaussian(Truth, Sigma);
        Functional counts = new PoissonLoss(mask * Noise.Poisson(Truth, Gain), mask) + new NonNegative();

        Assert.InRange(Error((counts + (0.25 * Gain * new NetworkDenoiser())).Minimize().Solution), 0, 4.6);
        Assert.InRange(Error((new AbsoluteLoss(y, mask) + (0.5 * new NetworkDenoiser())).Minimize().Solution), 0, 4.6);
        Assert.InRange(Error((L2Ball.ForNoise(y, Sigma).Of(mask) + new NetworkDenoiser()).Minimize().Solution), 0, 4.6);
    }

    /// <summary>x/(1 + σ²) is the prox of ½‖x‖², so the minimum is Aᴴy/(1 + λ).</summary>
    [Fact]
    public void AUsersProxStillGetsItsMinimum()
    {
        var mask = new Mask(Colour, Bayer);
        NdArray y = mask * Truth;
        Denoiser shrinker = Denoiser.From((x, sigma) => x / (1 + (sigma * sigma)));

        Result result = (new SquaredL2Loss(y, mask) + (0.5 * shrinker)).Minimize();

        Assert.Equal(("admm", StopReason.Converged), (result.Solver, result.Stop));
        Check.Close(mask.Adjoint(y) / 1.5, result.Solution, 0.01 * y.Norm());
    }

    [Fact]
    public void AGivenStartIsKept()
    {
        NdArray start = NdArray.Full(Colour, 7);

        Result result = new HalfQuadraticSplitting(Fit("mosaic") + Denoiser.From((x, _) => x), [1], start).Run();

        Check.Close((1 - Bayer) * start, (1 - Bayer) * result.Solution, 1e-3);
    }

    [Fact]
    public void StepsByHandStartWhereARunDoes()
    {
        Functional objective = Fit("mosaic") + (Weight * new NetworkDenoiser());
        using var solver = new Admm(objective);

        solver.Step();
        solver.Step();

        Check.SameBits(objective.Minimize(new() { MaxIterations = 2 }).Solution, solver.Current);
    }

    /// <param name="last">The step after which it is cancelled; at zero, the start is cut short.</param>
    [Theory]
    [InlineData(0)]
    [InlineData(5)]
    public void AnInterruptedRunGoesOnToTheSameBits(int last)
    {
        Functional objective = Fit("mosaic") + (Weight * new NetworkDenoiser());
        var options = new SolverOptions { MeasureEvery = 1, Checkpoint = new(file) };
        using var source = new CancellationTokenSource();
        void CancelAt(int step)
        {
            if (step == last)
                source.Cancel();
        }

        CancelAt(0);
        Result cut = objective.Minimize(options with { Cancellation = source.Token, Progress = now => CancelAt(now.Iteration) });
        Result resumed = objective.Minimize(options);

        Assert.Equal((StopReason.Cancelled, true), (cut.Stop, resumed.Resumed));
        Check.SameBits(objective.Minimize().Solution, resumed.Solution);
    }

    [Fact]
    public void ACheckpointThatAdmmBeganIsContinuedByIt()
    {
        Functional objective = new SquaredL2Loss(Noise.Gaussian(Truth, Sigma)) + (Weight * new NonLocalMeans());
        new Admm(objective).Run(new() { Checkpoint = new(file), Cancellation = new(canceled: true) });

        Result result = objective.Minimize(new() { Checkpoint = new(file) });

        Assert.Equal(("admm", true), (result.Solver, result.Resumed));
    }

    /// <summary>The denoiser adds σ, whose levels alternate, so the steps never get shorter.</summary>
    [Theory]
    [InlineData(500)]
    [InlineData(12_000)]
    public void OnlyItsEndStopsALongSchedule(int steps)
    {
        Functional objective = new SquaredL2Loss(NdArray.Wrap([4.0, -4])) + Denoiser.From((x, sigma) => x + sigma);
        double[] levels = [.. Enumerable.Range(0, steps).Select(k => 1.0 + (k % 2))];

        Result whole = new HalfQuadraticSplitting(objective, levels).Run();
        Result cut = new HalfQuadraticSplitting(objective, levels).Run(new() { MaxIterations = 400 });

        Assert.Equal((StopReason.Finished, steps), (whole.Stop, whole.Iterations));
        Assert.Equal(StopReason.IterationLimit, cut.Stop);
        Assert.Contains($"schedule of {steps} steps", Assert.Single(cut.Warnings));
    }

    [Fact]
    public void AFixedPointThatTheDenoiserMadeUpGetsAWarning()
    {
        Denoiser inventor = Denoiser.From((x, _) => (Bayer * x) + (2000 * (1 - Bayer)));

        Result result = new Fista(Fit("mosaic") + inventor).Run();

        Assert.Equal(StopReason.Converged, result.Stop);
        Assert.Contains(result.Warnings, warning => warning.Contains("made up", StringComparison.Ordinal));
    }

    private static SquaredL2Loss Fit(string kind)
    {
        var random = new Random(1);
        LinearOperator a = kind switch
        {
            "mosaic" => new Mask(Colour, Bayer),
            "zeros" => new Diagonal(Bayer),
            "sum" => new Sum(Colour, 0) * new Diagonal(Bayer),
            "random" => new Mask(Colour, Picture((_, _, _) => random.Next(2))),
            _ => Crop.Downsample(Colour, 2),
        };
        return new(Noise.Gaussian(a * Truth, Sigma), a);
    }

    private static double Error(NdArray x) => (x - Truth).Norm() / Math.Sqrt(Truth.Length);

    private static NdArray Picture(Func<int, int, int, double> valueAt)
    {
        IEnumerable<int> places = Enumerable.Range(0, (int)Colour.Length);
        float[] values = [.. places.Select(i => (float)valueAt(i / (Side * Side), i / Side % Side, i % Side))];
        return NdArray.Wrap(values).Reshape(Colour);
    }
}
