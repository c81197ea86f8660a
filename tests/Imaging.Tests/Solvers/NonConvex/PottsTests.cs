namespace Imaging.Tests;

public sealed class PottsTests
{
    private static readonly Space Picture = new Space(24, 28).To(ElementType.Float64);

    /// <summary>A bright rectangle that overlaps a dim one, clear of the border, which a valid blur hardly sees.</summary>
    private static readonly NdArray Shapes = Setting.From(
        [.. Enumerable.Range(0, 24 * 28).Select(i => (i / 28, i % 28) switch
        {
            ( >= 6 and < 14, >= 6 and < 16) => 1,
            ( >= 9 and < 18, >= 11 and < 22) => 0.5,
            _ => 0.0,
        })],
        Picture);

    private static readonly Functional Jumps = new L0Norm().Of(new FiniteDifference(Picture));

    [Theory]
    [InlineData(ElementType.Float64)]
    [InlineData(ElementType.Complex128)]
    public void ALineIsDenoisedToItsLeastMinimum(ElementType type)
    {
        for (int seed = 0; seed < 24; seed++)
        {
            var s = new Setting(new Space(60).To(type), seed);
            double cost = 0.003 * Math.Pow(4, seed % 6), drift = seed % 4 * 0.02;
            NdArray y = s.Array() + Setting.From([.. Enumerable.Range(0, 60 * type.Parts).Select(i => drift * i)], s.Space);
            Functional f = new SquaredL2Loss(y) + (cost * new L0Norm().Of(new FiniteDifference(s.Space)));

            Result result = f.Minimize();

            Assert.Equal(StopReason.Converged, result.Stop);
            Check.Close(LeastCost(y.Scalars(), type.Parts, cost), f.Value(result.Solution), 1e-9, s);
        }
    }

    [Fact]
    public void APieceMayWrapAroundAPeriodicBoundary()
    {
        NdArray y = NdArray.Wrap([1.1, 1.1, 0, 0, 0, 0, 0.9, 0.9]);
        Functional f = new SquaredL2Loss(y) + (0.1 * new L0Norm().Of(new FiniteDifference(y.Space, Boundary.Periodic)));

        Check.Close([1, 1, 0, 0, 0, 0, 1, 1], f.Minimize().Solution, 1e-9);
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(1e4, 0)]
    [InlineData(1, 1e3)]
    public void ANoisyPictureGetsItsRegionsBackWhateverItsUnit(double unit, double offset)
    {
        NdArray y = (unit * Noise.Gaussian(Shapes, 0.08)) + offset;
        Functional f = new SquaredL2Loss(y) + (0.03 * unit * unit * Jumps);

        Result result = f.Minimize();

        double[] levels = Shapes.Scalars(), data = y.Scalars();
        IEnumerable<double> means = levels.Select(level => data.Where((_, i) => levels[i] == level).Average());
        Assert.True(result is { Stop: StopReason.Converged, IsLocal: true }, $"{result}");
        Check.Close(means, result.Solution, 1e-2 * unit);
        Assert.Equal(Jumps.Value(Shapes), Jumps.Value(result.Solution));
        Check.Close(f.Value(result.Solution), result.Objective, 1e-9 * unit * unit);
    }

    [Theory]
    [InlineData(Boundary.Reflect)]
    [InlineData(Boundary.Valid)]
    [InlineData(Boundary.Zero)]
    public void ABlurredPictureWithinBoundsEndsNoHigherThanTheTruth(Boundary boundary)
    {
        var blur = new Convolution(Picture, Psf.Gaussian(0.7), boundary);
        Functional f = new SquaredL2Loss(Noise.Gaussian(blur * Shapes, 0.02), blur) + (0.004 * Jumps) + new Box(0, 1);

        Result result = f.Minimize();

        Assert.Equal(StopReason.Converged, result.Stop);
        Check.AtMost(f.Value(result.Solution), f.Value(Shapes));
        Check.Close(f.Value(result.Solution), result.Objective, 1e-9);
    }

    [Fact]
    public void PureNoiseEndsWellBelowItselfAndZero()
    {
        NdArray noise = Noise.Gaussian(new NdArray(new Space(16, 16)), 1);
        Functional f = new SquaredL2Loss(noise) + (0.1 * new L0Norm().Of(new FiniteDifference(noise.Space)));

        Check.AtMost(f.Value(f.Minimize().Solution), 0.9 * Math.Min(f.Value(noise), f.Value(0 * noise)));
    }

    [Fact]
    public void ARunThatEndsBeforeTheRegionsAreFoundSaysSo()
    {
        Functional f = new SquaredL2Loss(Noise.Gaussian(Shapes, 0.08)) + (0.03 * Jumps);

        Result result = f.Minimize(new() { MaxIterations = 5, Tolerance = 2 });

        Assert.Equal(StopReason.IterationLimit, result.Stop);
        Assert.Contains(result.Warnings, warning => warning.Contains("before the regions", StringComparison.Ordinal));
        Check.Close(f.Value(result.Solution), result.Objective, 1e-9);
    }

    /// <summary>Bellman's recursion over every last piece, with nothing pruned.</summary>
    private static double LeastCost(double[] y, int parts, double cost)
    {
        List<double> least = [-cost];
        for (int end = 1; end <= y.Length / parts; end++)
            least.Add(Enumerable.Range(0, end).Min(start => least[start] + cost + Misfit(y[(start * parts)..(end * parts)])));
        return least[^1];

        double Misfit(double[] piece) => piece.Index().GroupBy(sample => sample.Index % parts, sample => sample.Item)
            .Sum(part => 0.5 * (part.Sum(value => value * value) - (part.Sum() * part.Average())));
    }
}
