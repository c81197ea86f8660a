namespace Imaging.Tests.Solvers;

public sealed class SmoothingTests
{
    private readonly Setting s = new(new Space(2048).To(ElementType.Float64));

    [Fact]
    public void NestaRecoversSixtyDecibelsFromAnEighthOfTheCosinesAndContinuationHalvesTheWork()
    {
        (NdArray x, LinearOperator a) = Sparse(count: 20, decades: 3);
        Functional f = new L1Norm() + L2Ball.ForNoise(Noise.Gaussian(a * x, 0.01), 0.01).Of(a);
        Result Run(int stages) =>
            new Nesta(f, options: new() { Smoothing = 0.002, Stages = stages }).Run(new() { MaxIterations = 50_000 });

        Result staged = Run(5), direct = Run(1);

        Assert.Equal(StopReason.Converged, staged.Stop);
        Check.AtMost((staged.Solution - x).Abs().Max(), 0.25); // The least spike is 1, and the largest 1000.
        Check.AtMost(staged.Iterations, direct.Iterations / 2);
    }

    [Fact]
    public void ReweightingLowersTheError()
    {
        (NdArray x, LinearOperator a) = Sparse(count: 40, decades: 1);
        Functional f = new L1Norm() + L2Ball.ForNoise(Noise.Gaussian(a * x, 0.05), 0.05).Of(a);

        Check.AtMost(
            new Nesta(f, options: new() { Reweight = true }).Run().Solution.Distance(x),
            0.8 * new Nesta(f).Run().Solution.Distance(x));
    }

    [Theory]
    [InlineData("diagonalisation", 0.3)]
    [InlineData("SVD", 0.3)]
    [InlineData("SVD", 0)]
    [InlineData("the given inverse", 0.3)]
    [InlineData("CG", 0.3)]
    public void EachProjectionLeadsToTheMinimumThatAdmmFinds(string method, double delta)
    {
        var line = new Setting(new Space(method == "CG" ? 780 : 48).To(ElementType.Float64));
        var mask = new Mask(line.Space, line.Mask());
        NdArray gains = line.Array(mask.Range, 0.5, 1);
        LinearOperator a = method == "diagonalisation"
            ? new Convolution(line.Space, Psf.Gaussian(0.7), Boundary.Periodic)
            : new Diagonal(gains) * mask * new CosineTransform(line.Space);
        NdArray y = a * new L1Norm().Prox(line.Array(), 0.8);
        Functional f = new L1Norm() + new L2Ball(y, delta).Of(a);
        using var nesta = new Nesta(
            f, options: new() { InverseCoGram = method == "the given inverse" ? new Diagonal(1 / (gains * gains)) : null });

        Result result = nesta.Run(), expected = new Admm(f).Run(new() { Tolerance = 1e-6 });

        Assert.EndsWith(method, nesta.ToString(), StringComparison.Ordinal);
        Check.AtMost((a * result.Solution).Distance(y), delta + 1e-9);
        Check.Close(expected.Objective, result.Objective, 3e-3 * expected.Objective, result);
    }

    [Theory]
    [InlineData(StageTest.ObjectiveChange)]
    [InlineData(StageTest.LargestChange)]
    public void ThePapersTestsNeverClaimConvergence(StageTest test)
    {
        (NdArray x, LinearOperator a) = Sparse(count: 10, decades: 1);

        Result result = new Nesta(new L1Norm() + new L2Ball(a * x, 0.1).Of(a), options: new() { Test = test }).Run();

        Assert.True(result.Stop == StopReason.Finished, $"{result}");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.1)]
    public void ConestasGapBoundsTheTrueErrorAtEveryMeasurement(double ridge)
    {
        var plane = new Setting(new Space(12, 14).To(ElementType.Float64));
        var blur = new Convolution(plane.Space, Psf.Gaussian(1), Boundary.Periodic);
        Functional f = new SquaredL2Loss(plane.Array() + 3, blur) + (ridge * new SquaredL2Norm()) + (0.02 * new TotalVariation());
        double least = new Admm(f).Run(new() { Tolerance = 1e-9 }).Objective;

        Result result = new Conesta(f).Run(new() { MeasureEvery = 25, Tolerance = 1e-4, MaxIterations = 50_000 });

        Assert.Equal(StopReason.Converged, result.Stop);
        Assert.All(result.History, now => Check.AtMost(now.Objective - least, now.Gap!.Value * now.Objective, now.Iteration));
    }

    /// <summary>Spikes whose sizes span some decades, and a random eighth of their cosine transform.</summary>
    private (NdArray X, LinearOperator A) Sparse(int count, double decades)
    {
        (NdArray x, NdArray known) = (new(s.Space), new(s.Space));
        int[] places = [.. Enumerable.Range(0, (int)s.Space.Length)];
        s.Random.Shuffle(places);
        for (int k = 0; k < count; k++)
            x[places[k]] = (k % 2 == 0 ? 1 : -1) * Math.Pow(10, decades * k / (count - 1));
        s.Random.Shuffle(places);
        foreach (int place in places[..(places.Length / 8)])
            known[place] = 1;
        return (x, new Mask(s.Space, known) * new CosineTransform(s.Space));
    }
}
