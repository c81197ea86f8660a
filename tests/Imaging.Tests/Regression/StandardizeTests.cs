using Imaging.Regression;

namespace Imaging.Tests.Regression;

public sealed class StandardizeTests
{
    // Walsh's columns a and b are orthogonal with unit variance, so an elastic net shrinks each coefficient by itself.
    // The table holds a/1000, 1.7e9 + 86400b and a constant, and y = 10.5 + 2a + 0.5b.
    private static readonly NdArray Table = Rows((a, b) => [a / 1000, 1.7e9 + (86400 * b), 0.3]);
    private static readonly NdArray Target = Rows((a, b) => [10.5 + (2 * a) + (0.5 * b)]).Reshape(-1);

    private static readonly NdArray X = Simulate.Design(200, [4], 0.3).To(ElementType.Float64);
    private static readonly NdArray Y = Noise.Gaussian(new Design(X).Operator * NdArray.Wrap([1.0, -1, 0.5, 0]), 1, seed: 1);
    private static readonly double[] Units = [1e-3, 1, 50, 5e6], Levels = [0, 3, -80, 1.7e9];

    private static readonly ModelOptions On = new() { Standardize = true };
    private static readonly LassoOptions Net = new() { Standardize = true, Ratio = 0.5, Tolerance = 1e-12 };
    private static readonly SolverOptions Tight = new() { Tolerance = 1e-12, MaxIterations = 5000 };

    [Theory]
    [InlineData("dense")]
    [InlineData("single")]
    [InlineData("operator")]
    [InlineData("stochastic")]
    [InlineData("lasso")]
    [InlineData("gram")]
    public void OrthogonalColumnsShrinkAsAtUnitVariance(string route)
    {
        var gram = new GramMatrix(3);
        gram.Add(Table, Target);
        var penalty = new Penalty(0.25, 0.25);
        LinearFit fit = route switch
        {
            "dense" => new LinearModel(Table, Target, null, On).Fit(penalty, Tight),
            "single" => new LinearModel(Table.To(ElementType.Float32), Target, null, On).Fit(penalty, Tight),
            "operator" => new LinearModel(new(MatrixOperator.Dense(Table)), Target, null, On).Fit(penalty, Tight),
            "stochastic" => new LinearModel(Table, Target, null, On).FitStochastic(penalty, limits: Tight),
            "lasso" => new Lasso(Table, Target, null, Net).Fit(0.5),
            _ => new Lasso(gram, Net).Fit(0.5),
        };

        // (2 − ¼)/(1 + ¼) and (½ − ¼)/(1 + ¼).
        Assert.Equal(1.4, fit.Coefficients[0] / 1000, 1e-4);
        Assert.Equal(0.2, fit.Coefficients[1] * 86400, 1e-4);
        Assert.Equal(0, fit.Coefficients[2]);
        Assert.InRange(fit.Predict(Table).Distance(Rows((a, b) => [10.5 + (1.4 * a) + (0.2 * b)]).Reshape(-1)), 0, 1e-3);
        Assert.DoesNotContain(fit.Warnings, IsAboutScales);
    }

    [Fact]
    public void WithoutAnInterceptAConstantColumnIsScaledToOne()
    {
        NdArray x = Rows((a, _) => [a / 1000, 40]);
        LinearFit[] fits =
        [
            new LinearModel(x, Target, null, On with { Intercept = false }).Fit(new(0.5), Tight),
            new Lasso(x, Target, null, Net with { Intercept = false, Ratio = 1 }).Fit(0.5),
        ];
        Assert.All(fits, fit => Assert.InRange(fit.Coefficients.Distance(NdArray.Wrap([1500, 10.0 / 40])), 0, 1e-2));
        Assert.All(fits, fit => Assert.Equal(0, fit.Intercept));
    }

    [Fact]
    public void BoundsStayInTheColumnsOwnUnits() =>
        Assert.Equal(700, new Lasso(Table, Target, null, Net with { Upper = [700, 1, 1] }).Fit(0.5).Coefficients[0], 1e-9);

    [Fact]
    public void AWeightCountsAsSoManyCopiesOfARow()
    {
        // The weighted column has mean 1 and variance 3, and y = x, so the slope is 1 − λ/√3.
        NdArray x = NdArray.Wrap([0.0, 4, 1e6], 3, 1), y = NdArray.Wrap([0.0, 4, 0]), weights = NdArray.Wrap([3.0, 1, 0]);
        double expected = 1 - (0.5 / Math.Sqrt(3));
        Assert.Equal(expected, new Lasso(x, y, weights, Net with { Ratio = 1 }).Fit(0.5).Coefficients[0], 1e-6);
        x[2, 0] = 9;
        var model = new LinearModel(x, y, null, On with { Weights = weights });
        Assert.Equal(expected, model.Fit(new(0.5), Tight).Coefficients[0], 1e-5);
    }

    [Theory]
    [InlineData("squared")]
    [InlineData("absolute")]
    [InlineData("logistic")]
    [InlineData("poisson")]
    [InlineData("cox")]
    public void UnitsAndLevelsChangeNoPrediction(string name)
    {
        (RegressionLoss loss, NdArray y) = name switch
        {
            "squared" => (RegressionLoss.Squared, Y),
            "absolute" => (RegressionLoss.Absolute, Y),
            "logistic" => (RegressionLoss.Logistic, Masks.Below(Y, 0)),
            "poisson" => (RegressionLoss.Poisson, Noise.Poisson((0.3 * Y).Exp())),
            _ => (RegressionLoss.Cox(NdArray.Full(Y.Space, 1)), Y.Exp()),
        };
        NdArray other = InUnits(Units, Levels);

        NdArray expected = new LinearModel(X, y, loss, On).CrossValidate(new(1, 0.1)).Predict(X);
        NdArray found = new LinearModel(other, y, loss, On).CrossValidate(new(1, 0.1)).Predict(other);

        Assert.InRange(found.Distance(expected) / expected.Norm(), 0, 1e-3);
    }

    [Fact]
    public void CrossValidationFindsTheTrueCoefficientsBesideTimestamps()
    {
        NdArray other = InUnits(Units, Levels);
        LinearFit[] fits =
            [new Lasso(other, Y, null, Net).CrossValidate(), new LinearModel(other, Y, null, On).CrossValidate(new(1))];
        NdArray truth = NdArray.Wrap([1.0, -1, 0.5, 0]);
        Assert.All(fits, fit => Assert.InRange((fit.Coefficients * NdArray.From<double>(Units)).Distance(truth), 0, 0.3));
    }

    [Theory]
    [InlineData(1, 9, false)]
    [InlineData(10, 9, false)]
    [InlineData(100, 0.01, false)]
    [InlineData(100, 9, true)]
    [InlineData(1e4, 0.01, true)]
    [InlineData(1e4, 0, false)]
    public void UnequalScalesWarnIfTheyAreWideOrDoHarm(double unit, double lambda, bool warns)
    {
        NdArray x = InUnits([1, 1, 1, unit], new double[4]);
        Assert.Equal(warns, new LinearModel(x, Y).Fit(new(lambda)).Warnings.Any(IsAboutScales));
        Assert.Equal(warns, new Lasso(x, Y).Fit(lambda).Warnings.Any(IsAboutScales));
    }

    [Fact]
    public void BinsTakeALassoButNotBinarsity()
    {
        // Two bins of 4 and 4 samples have a spread of ½ each, so λ = 0.5 takes 0.5 from the 2 that a adds or takes.
        NdArray a = Rows((a, _) => [a]);
        var binarizer = new Binarizer(a, 2);
        Design bins = binarizer.Transform(a);
        var model = new LinearModel(bins, Target, null, On);

        Assert.InRange(model.Fit(new(0.5), Tight).Predict(bins).Distance(10.5 + (1.5 * a.Reshape(-1))), 0, 1e-4);
        Assert.Contains("Binarsity", Assert.Throws<ArgumentException>(() => model.Fit(binarizer.Binarsity)).Message);
    }

    private static bool IsAboutScales(string warning) => warning.Contains("Standardize", StringComparison.Ordinal);

    private static NdArray InUnits(double[] units, double[] levels) =>
        NdArray.Wrap([.. Host.Read(X).Select((value, i) => (value * units[i % 4]) + levels[i % 4])], 200, 4);

    private static NdArray Rows(Func<double, double, double[]> row)
    {
        double[] values = [.. Enumerable.Range(0, 8).SelectMany(i => row((i & 1) == 0 ? 1 : -1, (i & 2) == 0 ? 1 : -1))];
        return NdArray.Wrap(values, 8, values.Length / 8);
    }
}
