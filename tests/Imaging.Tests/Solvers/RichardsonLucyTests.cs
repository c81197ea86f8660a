namespace Imaging.Tests;

public class RichardsonLucyTests
{
    private static readonly RichardsonLucyOptions Textbook = new() { Accelerated = false, Boundary = Boundary.Periodic };

    public static TheoryData<Boundary, int, int> Blurs =>
    [
        .. from boundary in Enum.GetValues<Boundary>()
           from size in new[] { (2, 3), (14, 15) }
           select (boundary, size.Item1, size.Item2),
    ];

    /// <summary>The smaller PSF is summed directly. The larger goes through transforms, and is taller than the picture.</summary>
    [Theory]
    [MemberData(nameof(Blurs))]
    public void PlainStepsAreThoseOfTheFormula(Boundary boundary, int height, int width)
    {
        const int Rows = 11, Columns = 18, Steps = 6;
        var s = new Setting(new Space(Rows, Columns).To(ElementType.Float64));
        NdArray data = s.Array(lower: 5, upper: 50);
        NdArray dark = s.Array(lower: 0, upper: 2);
        NdArray psf = s.Array(s.Space.Reshaped([height, width]), 1, 2);
        (int Pixel, (int, int) Source, double Weight)[] entries = [..
            from i in Enumerable.Range(0, Rows * Columns)
            from tap in (psf / psf.Sum()).Scalars().Index()
            let row = Beyond((i / Columns) + (height / 2) - (tap.Index / width), Rows)
            let column = Beyond((i % Columns) + (width / 2) - (tap.Index % width), Columns)
            where row is not null && column is not null
            select (i, (row.Value, column.Value), tap.Item)];
        double[] y = data.Scalars();
        var x = entries.DistinctBy(entry => entry.Source).ToDictionary(entry => entry.Source, _ => 7.0);
        for (int step = 0; step < Steps; step++)
        {
            double[] mean = (dark + 1).Scalars();
            foreach ((int pixel, (int, int) source, double weight) in entries)
                mean[pixel] += weight * x[source];
            foreach (var seen in entries.GroupBy(entry => entry.Source))
            {
                x[seen.Key] *= seen.Sum(entry => entry.Weight * y[entry.Pixel] / mean[entry.Pixel])
                    / seen.Sum(entry => entry.Weight);
            }
        }

        using var solver = new RichardsonLucy(
            data,
            Psf.Measured(psf),
            Textbook with { Boundary = boundary, Background = 1, BackgroundImage = dark },
            NdArray.Full(s.Space, 7));
        solver.Advance(Steps);
        Check.Close(Enumerable.Range(0, Rows * Columns).Select(i => x[(i / Columns, i % Columns)]), solver.Current, 1e-10);

        int? Beyond(int i, int n) => boundary switch
        {
            Boundary.Periodic => (i + n) % n,
            Boundary.Reflect => i < 0 ? -1 - i : Math.Min(i, (2 * n) - 1 - i),
            Boundary.Zero when i < 0 || i >= n => null,
            _ => i,
        };
    }

    [Theory]
    [InlineData(Boundary.Periodic)]
    [InlineData(Boundary.Valid)]
    public void TwentyFiveAcceleratedStepsBeatAHundredPlainOnes(Boundary boundary)
    {
        Psf psf = Psf.Gaussian(2, 1, 1);
        NdArray data = Photograph(Spots(new Space(16, 30, 30), 20, 4000), psf);
        double plain = RichardsonLucy.Solve(data, psf, Textbook with { Boundary = boundary }, Exactly(100)).Objective;
        Check.AtMost(RichardsonLucy.Solve(data, psf, new() { Boundary = boundary }, Exactly(25)).Objective, plain);
    }

    [Theory]
    [InlineData(Boundary.Valid, "gaussian:1")]
    [InlineData(Boundary.Valid, "widefield:na=1.2,index=1.33,wavelength=500,size=9,9,9")]
    [InlineData(Boundary.Reflect, "widefield:na=1.2,index=1.33,wavelength=500,size=8,8,8")]
    [InlineData(Boundary.Periodic, "widefield:na=1.2,index=1.33,wavelength=500")]
    public void HoldsAtMostEightCopiesOfThePaddedVolume(Boundary boundary, string description)
    {
        NdArray data = NdArray.Full(new Space(24, 40, 72).WithSpacing(0.3, 0.1, 0.1), 5);
        using var solver = new RichardsonLucy(data, Psf.Parse(description), new() { Boundary = boundary });
        solver.Advance(3);
        _ = solver.Measure();

        // The transfer function belongs to the operator, so the solver's count lacks it.
        Space padded = boundary == Boundary.Reflect ? new Space(31, 47, 79) : solver.Scene;
        long transfer = SpectralTransform.Along(padded, Basis.Fourier, null).SpectrumSpace.Bytes;
        Check.AtMost(solver.Bytes + transfer, 8 * padded.Bytes);
    }

    [Fact]
    public void TheSafeguardKeepsMomentumFromUndoingProgress()
    {
        // An easy problem, on which unchecked momentum swings about the minimum and gains only as a power of the steps.
        Psf psf = Psf.Measured(NdArray.Wrap([1.0, 4, 1]));
        NdArray x = new Setting(new Space(64).To(ElementType.Float64)).Array(lower: 1, upper: 3);
        NdArray data = new Convolution(x.Space, psf, Boundary.Periodic) * x;
        Result result = RichardsonLucy.Solve(data, psf, new() { Boundary = Boundary.Periodic }, Exactly(70));
        Check.Close(x, result.Solution, 1e-7);
    }

    [Theory]
    [InlineData(Boundary.Periodic)]
    [InlineData(Boundary.Reflect)]
    public void FluxIsKeptInTheUnitsOfTheData(Boundary boundary)
    {
        NdArray data = Photograph(Spots(new Space(33, 47), 3, 5000), Psf.Disk(2));
        Result result = RichardsonLucy.Solve(data, Psf.Disk(2), new() { Boundary = boundary });
        Assert.Equal(1, result.Solution.Sum() / data.Sum(), 1e-5);

        Result scaled = RichardsonLucy.Solve(data / (1L << 40), Psf.Disk(2), new() { Boundary = boundary });
        Assert.Equal(result.Iterations, scaled.Iterations);
        Check.Close(result.Solution, scaled.Solution * (1L << 40), 1e-3 * result.Solution.Norm());
    }

    [Fact]
    public void TheBackgroundIsLeftOut()
    {
        NdArray x = Spots(new Space(40, 41), 0, 1e5), data = Photograph(x, Psf.Gaussian(1.5), background: 100);
        Result result = RichardsonLucy.Solve(data, Psf.Gaussian(1.5), new() { Boundary = Boundary.Reflect, Background = 100 });
        Assert.Equal(1, result.Solution.Sum() / x.Sum(), 0.01);
    }

    [Fact]
    public void LightFromOutsideTheFrameCausesNoRinging()
    {
        // A ramp is its own blur, but a periodic model sees a cliff at the edge.
        NdArray ramp = NdArray.Wrap(Enumerable.Range(0, 31 * 45).Select(i => 100f + (10 * (i % 45))).ToArray(), 31, 45);
        Check.Close(ramp, RichardsonLucy.Solve(ramp, Psf.Gaussian(2)).Solution, 0.003 * ramp.Norm());
        Assert.True(RichardsonLucy.Solve(ramp, Psf.Gaussian(2), Textbook).Solution.Distance(ramp) > 0.1 * ramp.Norm());
    }

    [Fact]
    public void TheDefaultStopSharpensWithoutFittingTheNoise()
    {
        Psf psf = Psf.Gaussian(1.5);
        NdArray x = new Convolution(new Space(90, 91), Psf.Disk(3)) * Spots(new Space(90, 91), 30, 6000);
        NdArray data = Photograph(x, psf);
        using var solver = new RichardsonLucy(data, psf);
        Result result = solver.Run();
        Assert.True(result is { Stop: StopReason.Converged, Residual: <= 1e-3, Gap: null, Warnings: [] }, $"{result}");
        Check.AtMost(result.Solution.Distance(x), 0.8 * data.Distance(x));
        Check.AtMost(2 * result.Solution.Distance(x), solver.Run(Exactly(200)).Solution.Distance(x));
    }

    [Theory]
    [InlineData("gaussian:1")]
    [InlineData("disk:9")]
    public void ZerosAndNegativeValuesGiveAFiniteResult(string description)
    {
        Psf psf = Psf.Parse(description);
        NdArray spots = Spots(new Space(50, 37), 0, 1e9);
        foreach (NdArray data in new[] { spots, spots - 3, 0 * spots, -1 - spots })
        {
            Result result = RichardsonLucy.Solve(data, psf, stopping: Exactly(60));
            Assert.True(result.Stop == StopReason.IterationLimit && result.Solution.IsFinite(), $"{result}");
            Assert.InRange(result.Solution.Min(), 0, Math.Max(0, data.Max()));
            Assert.Equal(
                data.Min() < 0, result.Warnings.Any(warning => warning.Contains("negative samples", StringComparison.Ordinal)));
        }
    }

    [Fact]
    public void APsfsNegativeValuesAreClippedAloud()
    {
        NdArray data = Spots(new Space(9, 30), 1, 50);
        Result result = RichardsonLucy.Solve(data, Psf.Measured(NdArray.Wrap([-1f, 2, 5, 3, 0])));
        Check.Close(
            RichardsonLucy.Solve(data, Psf.Measured(NdArray.Wrap([0f, 2, 5, 3, 0]))).Solution,
            result.Solution,
            1e-3 * data.Norm());
        Assert.Contains(result.Warnings, warning => warning.Contains("added 11 %", StringComparison.Ordinal));
    }

    [Fact]
    public void EachChannelTakesItsOwnPsf()
    {
        Psf[] psfs = [Psf.Gaussian(1), Psf.Motion(5, 30)];
        NdArray data = Spots(new Space(2, 20, 21).WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space), 5, 100);
        NdArray both = RichardsonLucy.Solve(data, Psf.PerChannel(psfs), Textbook, Exactly(8)).Solution;
        foreach (Range channel in new[] { ..1, 1.. })
        {
            NdArray alone = RichardsonLucy.Solve(data[channel], psfs[channel.Start.Value], Textbook, Exactly(8)).Solution;
            Check.Close(alone, both[channel], 1e-5 * both.Norm());
        }
    }

    [Fact]
    public void BadInputIsRefusedByName()
    {
        NdArray data = NdArray.Full(new Space(5, 6), 1);
        Check.Refused(() => new RichardsonLucy(data * double.NaN, Psf.Disk(1)), "data holds NaN");
        Check.Refused(() => new RichardsonLucy(data.To(ElementType.Complex64), Psf.Disk(1)), "real array");
        Check.Refused(() => new RichardsonLucy(data, Psf.Gaussian(1, 1, 1)), "wrong rank");
        Check.Refused(() => new RichardsonLucy(data, Psf.Disk(1), new() { Background = -1 }), "background", "negative");
        Check.Refused(() => new RichardsonLucy(data, Psf.Disk(1), new() { BackgroundImage = data[1..] }), "background", "4×6");
    }

    private static SolverOptions Exactly(int steps) => new() { Tolerance = 0, MaxIterations = steps };

    private static NdArray Spots(Space space, float level, double brightness)
    {
        var random = new Random(3);
        float[] values = [.. Enumerable.Range(0, (int)space.Length)
            .Select(_ => level + (random.Next(150) == 0 ? (float)brightness : 0))];
        return NdArray.Wrap<float>(values, space);
    }

    private static NdArray Photograph(NdArray scene, Psf psf, double background = 0) =>
        Noise.Poisson(((new Convolution(scene.Space, psf) * scene) + background).Clamp(0, double.PositiveInfinity));
}
