using Imaging.Regression;

namespace Imaging.Tests.Regression;

public sealed class LassoTests
{
    private static readonly NdArray X = Simulate.Design(120, [30], 0.6) + 100, Beta = Simulate.SparseWeights(30, 4);
    private static readonly NdArray Y = Noise.Gaussian(new Design(X).Operator * Beta, 0.5, seed: 1);

    [Theory]
    [InlineData(null)]
    [InlineData(7)]
    public void BoundsAndFreeCoefficientsMeetTheOptimalityConditions(int? seed)
    {
        var options = new LassoOptions
        {
            Ratio = 0.8,
            Lower = [.. Enumerable.Repeat(-0.5, 30)],
            Penalized = [.. Enumerable.Range(0, 30).Select(j => j % 7 != 0)],
            Seed = seed,
            Tolerance = 1e-13,
        };

        LinearFit fit = new Lasso(X, Y, options: options).Fit(0.2);

        NdArray pulls = new Design(X).Operator.Adjoint(Y - fit.Predict(X)) / 120;
        Assert.All(Enumerable.Range(0, 30), j =>
        {
            double v = fit.Coefficients[j] + pulls[j], moved = j % 7 == 0 ? v : (v - Math.Clamp(v, -0.16, 0.16)) / 1.04;
            Check.Close(Math.Max(moved, -0.5), fit.Coefficients[j], 1e-5);
        });
    }

    [Theory]
    [InlineData(PathStart.PreviousLambda, 0)]
    [InlineData(PathStart.PreviousFit, 0)]
    [InlineData(PathStart.Average, 0.02)]
    public void OnlineFittingEqualsTheBatchFit(PathStart start, double forgetting)
    {
        var options = new LassoOptions { Start = start, Tolerance = 1e-13 };
        var batch = new Lasso(
            X, Y, NdArray.Wrap([.. Enumerable.Range(0, 120).Select(i => Math.Pow(1 - forgetting, 119 - i))]), options);
        (var gram, IReadOnlyList<double> lambdas) = (new GramMatrix(30, forgetting), batch.Lambdas(8));
        IReadOnlyList<LinearFit>? path = null;
        foreach (Range rows in new[] { ..50, 50..51, 51.. })
        {
            gram.Add(X[rows, ..], Y[rows]);
            path = new Lasso(gram, options).Path(lambdas, path);
        }

        Assert.Equal(0, batch.Fit(lambdas[0] * 1.0001).Coefficients.Norm());
        Assert.All(batch.Path(lambdas).Zip(path!), pair => Check.Close(pair.First.Predict(X), pair.Second.Predict(X), 1e-4));
    }

    [Fact]
    public void TheGapBoundsTheErrorAndBothChoicesFindTheSupport()
    {
        (LinearFit rough, double least) =
            (new Lasso(X, Y, options: new() { Tolerance = 0.1 }).Fit(0.01), new LinearModel(X, Y).Fit(new(0.01)).Objective);
        var lasso = new Lasso(X, Y);

        Check.AtMost(rough.Objective - least, rough.Gap!.Value * rough.Objective);
        Assert.All([lasso.Choose(), lasso.CrossValidate()], fit =>
            Assert.Equal((1, 0), Simulate.Support(Beta, fit.Coefficients, 0.25)));
    }
}
