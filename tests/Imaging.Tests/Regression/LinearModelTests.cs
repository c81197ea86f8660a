using Imaging.Regression;

namespace Imaging.Tests.Regression;

public sealed class LinearModelTests
{
    private static readonly NdArray X = Simulate.Design(80, [6], 0.4) + 0.5;
    private static readonly NdArray Beta = Simulate.SparseWeights(6, 3);
    private static readonly NdArray Z = new Design(X).Operator * Beta;
    private static readonly NdArray Y = Noise.Gaussian(Z, 1, seed: 1) + 3, Classes = 1 - Masks.Below(Y, Y.Mean()), Counts =
        Noise.Poisson((0.3 * Z).Exp() + 4);

    /// <summary>Each loss by its textbook formula.</summary>
    private static readonly Dictionary<string, (RegressionLoss, NdArray, Func<double, double, double>)> Losses = new()
    {
        ["squared"] = (RegressionLoss.Squared, Y, (z, y) => (z - y) * (z - y) / 2),
        ["absolute"] = (RegressionLoss.Absolute, Y, (z, y) => Math.Abs(z - y)),
        ["huber"] = (RegressionLoss.Huber(0.5), Y, (z, y) =>
            Math.Abs(z - y) < 0.5 ? (z - y) * (z - y) / 2 : 0.5 * (Math.Abs(z - y) - 0.25)),
        ["epsilon"] = (RegressionLoss.EpsilonInsensitive(0.3), Y, (z, y) => Math.Max(0, Math.Abs(z - y) - 0.3)),
        ["logistic"] = (RegressionLoss.Logistic, Classes, (z, y) => Math.Log(1 + Math.Exp(z)) - (y * z)),
        ["hinge"] = (RegressionLoss.Hinge, Classes, Short),
        ["squared hinge"] = (RegressionLoss.SquaredHinge, Classes, (z, y) => Math.Pow(Short(z, y), 2)),
        ["smoothed hinge"] = (RegressionLoss.SmoothedHinge(), Classes, (z, y) =>
            Short(z, y) < 1 ? Math.Pow(Short(z, y), 2) / 2 : Short(z, y) - 0.5),
        ["modified huber"] =
            (RegressionLoss.ModifiedHuber, Classes, (z, y) => Short(z, y) < 2 ? Math.Pow(Short(z, y), 2) : 4 * (Short(z, y) - 1)),
        ["poisson"] = (RegressionLoss.Poisson, Counts, (z, y) => Divergence(Math.Exp(z), y)),
        ["identity poisson"] = (RegressionLoss.PoissonIdentity, Counts, Divergence),
    };

    public static TheoryData<string> Names => [.. Losses.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void NoNearbyModelHasALowerObjective(string name)
    {
        (RegressionLoss loss, NdArray y, Func<double, double, double> formula) = Losses[name];
        var s = new Setting(Y.Space);
        (NdArray weights, NdArray age) = (s.Array(lower: 0, upper: 2), s.Array(new Space(80, 1).To(X.Type), 20, 80));
        double Objective(NdArray beta, double b, double c)
        {
            double[] scores = ((new Design(X).Operator * beta) + b + (c * age.Reshape(80))).Scalars();
            double misfit = scores.Select((z, i) => weights[i] * formula(z, y[i])).Sum() / weights.Sum();
            return (0.05 * beta.Abs().Sum()) + (0.01 * beta.Dot(beta)) + misfit;
        }

        LinearFit fit = new LinearModel(X, y, loss, new() { Weights = weights, Covariates = age })
            .Fit(new(0.05, 0.02), new() { MaxIterations = 200_000 });

        Assert.Equal(StopReason.Converged, fit.Stop);
        Check.Close(Objective(fit.Coefficients, fit.Intercept, fit.Covariates[0]), fit.Objective, 1e-9);
        for (int trial = 0; trial < 60; trial++)
        {
            NdArray move = Math.Pow(0.1, 1 + (trial % 3)) * s.Array(new Space(8).To(X.Type));
            Check.AtMost(fit.Objective * (1 - (fit.Gap ?? 1e-4)),
                Objective(fit.Coefficients + move[..6], fit.Intercept + move[6], fit.Covariates[0] + (move[7] / 50)));
        }
    }

    [Theory]
    [InlineData(StochasticMethod.Sgd, "squared", 1e-3)]
    [InlineData(StochasticMethod.AdaGrad, "logistic", 1e-3)]
    [InlineData(StochasticMethod.Svrg, "logistic", 2e-6)]
    [InlineData(StochasticMethod.Saga, "huber", 2e-6)]
    [InlineData(StochasticMethod.Sdca, "logistic", 2e-6)]
    [InlineData(StochasticMethod.Sdca, "hinge", 1e-4)]
    public void EachStochasticMethodReachesTheBatchMinimum(StochasticMethod method, string name, double within)
    {
        (RegressionLoss loss, NdArray target, _) = Losses[name];
        var model = new LinearModel(X, target, loss);
        double least = model.Fit(new(0.02, 0.05), new() { MaxIterations = 200_000 }).Objective;

        Check.Close(least, model.FitStochastic(new(0.02, 0.05), method).Objective, within * least);
    }

    [Fact]
    public void ColumnsInUnlikeUnitsGiveTheSamePredictions()
    {
        NdArray wild = X * new Sum(X.Space, 0).Adjoint(NdArray.Wrap([1e6, 1, 1e-5, 1, 300, 1]));

        Check.Close(new LinearModel(X, Y).Fit(new()).Predict(X), new LinearModel(wild, Y).Fit(new()).Predict(wild), 1e-4);
    }

    [Fact]
    public void InterceptsForOutliersAreHubersLoss()
    {
        NdArray y = Y.Copy();
        y[5] += 40;

        LinearFit fit = new LinearModel(X, y, options: new() { OutlierCost = 4 }).Fit(new(0.01));

        Check.Close(new LinearModel(X, y, RegressionLoss.Huber(4)).Fit(new(0.01)).Coefficients, fit.Coefficients, 1e-3);
        Assert.Equal([5], Enumerable.Range(0, 80).Where(i => fit.Outliers![i] != 0));
    }

    [Fact]
    public void CoxsModelMaximisesThePartialLikelihood()
    {
        // The first event has x = 1 among {1, 0, 1}, and the second x = 0 among {0, 1}: 1/(2h + 1) = h/(1 + h), so h = 1/√2.
        var model = new LinearModel(
            NdArray.Wrap([1.0, 0, 1], 3, 1), NdArray.Wrap([1.0, 2, 3]), RegressionLoss.Cox(NdArray.Wrap([1.0, 1, 0])));

        Check.Close(Math.Log(Math.Sqrt(0.5)), model.Fit(new()).Coefficients[0], 1e-5);
    }

    [Fact]
    public void VariationFindsAPlantedRegionBetterThanTheLasso()
    {
        NdArray volumes = Simulate.Design(100, [7, 7, 7]), truth = new(new Space(7, 7, 7).To(X.Type));
        truth[2..5, 2..5, 1..5] = NdArray.Full(new Space(3, 3, 4).To(X.Type), 1);
        var model = new LinearModel(volumes, Noise.Gaussian(new Design(volumes).Operator * truth, 0.5, seed: 2));

        (LinearFit smooth, LinearFit plain) =
            (model.Fit(new(0.03, 0.01, 0.03 * new TotalVariation()), new() { Tolerance = 1e-4 }), model.CrossValidate(new(1)));

        Check.AtMost(smooth.Coefficients.Distance(truth), 0.5 * plain.Coefficients.Distance(truth));
        Assert.True(
            Simulate.Support(truth, smooth.Coefficients, 0.3) is ( > 0.9, < 0.2)
                && Simulate.Support(truth, plain.Coefficients, 0.3).Recall < 0.7);
    }

    [Fact]
    public void BinarsityFindsAStepAndNothingInTheOtherFeatures()
    {
        NdArray x = Simulate.Design(400, [2]);
        var bins = new Binarizer(x, 4);
        NdArray y = 5 - (2 * Masks.Below(x[.., ..1], bins.Cuts[0][1]));

        LinearFit fit = new LinearModel(bins.Transform(x), y).Fit(0.05 * bins.Binarsity);

        // Half the samples lie on each side, so each side gives way by 2λ.
        Check.Close([-0.9, -0.9, 0.9, 0.9, 0, 0, 0, 0], fit.Coefficients, 1e-4);
        Check.Close(4, fit.Intercept, 1e-4);
    }

    private static double Short(double z, double y) => Math.Max(0, 1 - (((2 * y) - 1) * z));

    private static double Divergence(double mean, double y) => mean - y + (y > 0 ? y * Math.Log(y / mean) : 0);
}
