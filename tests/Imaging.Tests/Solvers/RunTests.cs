namespace Imaging.Tests.Solvers;

public sealed class RunTests
{
    private readonly Setting s = new(new Space(9, 11).To(ElementType.Float64));

    [Fact]
    public void MetricsAndIteratesAreThoseOfEachMeasurement()
    {
        NdArray y = s.Array();

        Result result = (new SquaredL2Loss(y) + (0.3 * new TotalVariation())).Minimize(new()
        {
            Tolerance = 0,
            MaxIterations = 12,
            MeasureEvery = 4,
            KeepIterates = true,
            Metrics = new Dictionary<string, Func<NdArray, double>> { ["distance"] = y.Distance },
        });

        Assert.Equal([4, 8, 12], result.History.Select(now => now.Iteration));
        Assert.All(result.History, now => Assert.Equal(y.Distance(now.Iterate!), now.Metrics!["distance"]));
        Assert.Equal(3, result.History.Select(now => now.Iterate!.Norm()).Distinct().Count());
    }

    [Fact]
    public void APathGivesTheMinimizerAtEachWeight()
    {
        NdArray y = s.Array();
        double[] weights = [0.8, 0.4, 0.1];

        IReadOnlyList<Result> path =
            Minimization.Path(weights, w => new SquaredL2Loss(y) + (w * new L1Norm()), new() { Tolerance = 1e-12 });

        foreach ((double weight, Result result) in weights.Zip(path))
            Check.Close(y.Scalars().Select(v => v - Math.Clamp(v, -weight, weight)), result.Solution, 1e-4);
    }

    [Fact]
    public void ABackgroundRunCanBeLookedAtAndGivenNewData()
    {
        (NdArray first, NdArray second) = (s.Array(), s.Array());
        using var solver = new Fista(new SquaredL2Loss(first) + new Box(-9, 9), new NdArray(s.Space));
        using BackgroundRun run = solver.RunInBackground(new() { Tolerance = 0, MaxIterations = int.MaxValue });

        Assert.True(SpinWait.SpinUntil(() => run.Peek().Distance(first) < 1e-12, TimeSpan.FromMinutes(1)));
        run.Update(new SquaredL2Loss(second) + new Box(-9, 9));
        Result result = run.Cancel();

        Assert.Equal(StopReason.Cancelled, result.Stop);
        Check.Close(second, result.Solution, 1e-12);
    }
}
