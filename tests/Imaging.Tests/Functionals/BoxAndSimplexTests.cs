namespace Imaging.Tests.Functionals;

public sealed class BoxAndSimplexTests
{
    private const double Infinity = double.PositiveInfinity;

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void ABoxBroadcastsItsBounds(string device)
    {
        var box = new Box(NdArray.Wrap([-Infinity, 0, 2]), NdArray.Wrap([2.5, Infinity], 2, 1));
        NdArray v = NdArray.Wrap([-9f, -9, 9, 9, float.NaN, -9], 2, 3).To(TestDevices.Get(device));

        Assert.Equal([-9, 0, 2.5f, 9, float.NaN, 2], box.Prox(v, 1).ToArray<float>());
        Assert.Equal(Infinity, box.Value(NdArray.Full(v.Space, 1)));
        Assert.Equal(0, box.Value(NdArray.Full(v.Space, 2)));
        Assert.Equal(Infinity, box.Conjugate(NdArray.Full(v.Space, 1)));
    }

    [Fact]
    public void ABoxTakesBlocksAndAStepForEachElement()
    {
        NdArray upper = NdArray.Block(NdArray.Wrap([1f, 2]), NdArray.Wrap([3f])), v = NdArray.Full(upper.Space, 2.5);

        Assert.Equal([1, 2, 2.5f], new Box(0, upper).Prox(v, steps: upper).ToArray<float>());
    }

    [Fact]
    public void BadBoundsAreRefused()
    {
        NdArray ramp = NdArray.Wrap([0f, 1, 2]);

        Check.Refused(() => new Box(ramp, 1.5), "No number lies");
        Check.Refused(() => new Box(ramp / ramp, 9), "No number lies");
        Check.Refused(() => new Box(1 / ramp, Infinity), "No number lies");
        Check.Refused(() => new Box(ramp, NdArray.Wrap([5f, 5])), "lengths 3 and 2");
        Check.Refused(() => new Box(0, ramp.To(ElementType.Complex64)), "real array");
        Check.Refused(() => new Box(0, ramp).Value(new(new Space(3, 2))), "cannot be repeated", "3×2");
        Check.Refused(() => (new SquaredL2Loss(ramp) + new Box(ramp, 9) + new Box(0, 1)).Minimize(), "no solution");
    }

    /// <summary>Each element's problem is its own, so the minimiser is the shrunk datum, clamped.</summary>
    [Fact]
    public void EverySolverKeepsArrayBoundsBesideOthers()
    {
        NdArray y = NdArray.Wrap([-3.0, -3, 1, 5, 5]), lower = NdArray.Wrap([-2, 0.25, -Infinity, 0, 0]);
        Functional bounds = new Box(lower, Infinity) + new Box(-1, 4) + new Box(-9, NdArray.Wrap([9, 9, 9, 2, Infinity]));
        Functional objective = new SquaredL2Loss(y) + (new L1Norm() / 2) + bounds;
        Solver[] solvers = [new Admm(objective), new PrimalDual(objective), new Fista(objective), new Pd3o(objective)];

        foreach (Result result in solvers.Select(solver => solver.Run(new() { Tolerance = 1e-7 })))
        {
            Check.Close([-1, 0.25, 0.5, 2, 4], result.Solution, 1e-3, result);
            Assert.Equal(0, bounds.Value(result.Solution));
            Assert.Empty(result.Warnings);
        }

        Check.Close([-1, 0.25, 1, 2, 4], bounds.Prox(y, 1), 1e-6);
    }

    [Theory]
    [InlineData(Boundary.Periodic)]
    [InlineData(Boundary.Zero)]
    [InlineData(Boundary.Valid)]
    public void DeblurringWithEqualBoundsInAnArrayGivesWhatNumbersDo(Boundary boundary)
    {
        var s = new Setting(new Space(17, 19).To(ElementType.Float64));
        var blur = new Convolution(s.Space, Psf.Gaussian(0.7), boundary);
        Functional rest = new SquaredL2Loss(s.Array(blur.Range), blur) + (0.02 * new TotalVariation());
        var box = new Box(NdArray.Full(s.Space, -0.2), 0.3);

        Result byNumbers = (rest + new Box(-0.2, 0.3)).Minimize(new() { Tolerance = 1e-5 });
        Result byArray = (rest + box).Minimize(new() { Tolerance = 1e-5 });

        Assert.Equal(StopReason.Converged, byArray.Stop);
        Assert.Equal(0, box.Value(byArray.Solution));
        Check.Close(byNumbers.Objective, byArray.Objective, 1e-4 * byNumbers.Objective);
    }

    /// <summary>Three channels are blurred alike. The truth is feasible and fits exactly, so it is the minimiser.</summary>
    [Fact]
    public void SharesAreUnmixed()
    {
        var s = new Setting(new Space([new Axis(9), new Axis(8), new Axis(3, AxisRole.Channel)], ElementType.Float64));
        var shares = new Simplex { Axis = -1 };
        var blur = new Convolution(s.Space, Psf.Gaussian(0.5));
        NdArray truth = shares.Prox(s.Array(), 1);

        Result result = (new SquaredL2Loss(blur * truth, blur) + shares).Minimize(new() { Tolerance = 1e-8 });

        Assert.Equal(0, shares.Value(result.Solution));
        Check.Close(truth, result.Solution, 1e-5, result);
    }

    [Fact]
    public void ArrayBoundsAreNotDroppedBesideACount()
    {
        var box = new Box(-1, NdArray.Wrap([2.0, 9, 9]));

        Result result = (new SquaredL2Loss(NdArray.Wrap([5.0, 0.1, 4])) + (new L0Norm() / 2) + box).Minimize();

        Check.Close([2, 0, 4], result.Solution, 1e-2, result);
        Assert.True(box.Value(result.Solution) == 0 || result.Warnings.Any(text => text.Contains("approximately")));
    }

    [Fact]
    public void ArrayBoundsHoldAfterADenoiser()
    {
        var s = new Setting(new Space(6, 7));
        var box = new Box(s.Array(lower: 0, upper: 0.1), 0.5);
        Functional objective = new SquaredL2Loss(s.Array()) + Denoiser.From((v, _) => 0.5 * v) + box;
        using var solver = new HalfQuadraticSplitting(objective, [0.5, 0.1], new(s.Space));

        Assert.Equal(0, box.Value(solver.Run().Solution));
    }

    [Theory]
    [MemberData(nameof(TestDevices.EveryWidth), MemberType = typeof(TestDevices))]
    public void EachLineIsProjectedAsBySorting(string device)
    {
        foreach (Setting s in Setting.All(device, [3, 5, 19], [2, 1, 2], [40, 2, 33]).Where(s => !s.Space.IsComplex))
        {
            // Values far from zero, with ties.
            NdArray v = Setting.From([.. s.Array().Scalars().Select(value => 4096 + (Math.Round(16 * value) / 16))], s.Space);
            foreach ((int axis, double total) in Enumerable.Range(0, s.Space.Rank).Zip([1, 2.5, 0.3]).Append((0, 0)))
            {
                var simplex = new Simplex(total) { Axis = axis };
                int[] order = [.. Enumerable.Range(0, s.Space.Rank).Where(a => a != axis), axis];
                IEnumerable<double[]> lines = (v - 4096).Transpose(order).Scalars().Chunk((int)v.Shape[axis]);

                NdArray x = simplex.Prox(v, 1);

                Check.Close(lines.SelectMany(line => BySorting(line, total)), x.Transpose(order), 64 * s.Epsilon * total, s);
                Assert.Equal(0, simplex.Value(x));
                Assert.Equal(Infinity, simplex.Value(x + 1e-3));
            }
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-5)]
    [InlineData(1)]
    public void LongLinesKeepTheirTotal(double spread)
    {
        NdArray v = new Setting(new Space(2, 200_000)).Array(lower: 0, upper: spread);
        v[1, 0] = 0.7;

        NdArray x = new Simplex { Axis = 1 }.Prox(v, 1);

        Check.Close(v.Scalars().Chunk(200_000).SelectMany(line => BySorting(line, 1)), x, 1e-4);
        Check.Close([1, 1], x.Sum(1), 2e-6);
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void ANaNSpoilsOnlyItsOwnLine(string device)
    {
        NdArray v = NdArray.Wrap([1f, float.NaN, 3, 3], 2, 2).To(TestDevices.Get(device));

        Assert.Equal([float.NaN, float.NaN, 0.5f, 0.5f], new Simplex { Axis = 1 }.Prox(v, 1).ToArray<float>());
        Check.Refused(() => new Simplex { Axis = 2 }.Value(v), "no axis 2");
    }

    private static IEnumerable<double> BySorting(double[] line, double total)
    {
        double sum = -total, level = double.NegativeInfinity;
        foreach ((int index, double value) in line.OrderDescending().Index())
            level = Math.Max(level, (sum += value) / (index + 1));
        return line.Select(value => Math.Max(value - level, 0));
    }
}
