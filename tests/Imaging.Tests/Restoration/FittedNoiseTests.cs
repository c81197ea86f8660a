namespace Imaging.Tests;

/// <summary>Weights for data that is no picture, with no noise level given, judged with the truth at hand.</summary>
public sealed class FittedNoiseTests
{
    private static readonly NdArray Box =
        Scenes.Of(24, 24, (i, j) => i is > 5 and < 17 && j is > 3 and < 14 ? 100 : 20).To(ElementType.Float32);

    [Theory]
    [InlineData("wide", 0.003, null)]
    [InlineData("wide", 0.1, null)]
    [InlineData("wide", 0.01, WeightRule.Sure)]
    [InlineData("tall", 0.01, null)]
    [InlineData("cosines", 0.01, null)]
    [InlineData("zero-filled", 0.01, null)]
    public void ALassoComesNearItsBestWeight(string kind, double noiseShare, WeightRule? rule)
    {
        double[] lost = [.. Enumerable.Range(1, 3).Select(Lost)];

        Check.AtMost(lost.Average(), 1.5, string.Join(", ", lost));

        double Lost(int seed)
        {
            LinearOperator a = Model(kind, seed);
            NdArray truth = (Normal(new Space(a.Domain.Length), 10 + seed) - 1.7).Clamp(0, 9).To(a.Domain.Type);
            NdArray clean = a * truth;
            double sigma = noiseShare * clean.Norm() / Math.Sqrt(clean.Length);
            NdArray y = Noise.Gaussian(clean, sigma, 20 + seed);

            // The rows of this operator are orthonormal or zero, so AAᴴ only clears what was not measured.
            var fit = new SquaredL2Loss(kind == "zero-filled" ? a * a.Adjoint(y) : y, a);
            double Error(double weight) => (fit + (weight * new L1Norm())).Minimize().Solution.Distance(truth);

            double chosen = fit.ChooseWeight(new L1Norm(), new() { Rule = rule }).Weight;

            double least = Enumerable.Range(-7, 10).Min(k => Error(sigma * a.NormBound * Math.Pow(1.5, k)));
            return 20 * Math.Log10(Error(chosen) / least);
        }
    }

    [Theory]
    [InlineData(RestoreMethod.TotalVariation, null, false)]
    [InlineData(RestoreMethod.TotalVariation, null, true)]
    [InlineData(RestoreMethod.TotalVariation, WeightRule.Sure, false)]
    [InlineData(RestoreMethod.PlugAndPlay, null, false)]
    public void SolveFindsTheNoiseInFourierSamples(RestoreMethod method, WeightRule? rule, bool isZeroFilled)
    {
        const double Sigma = 0.1;
        NdArray known = Noise.Bernoulli(Box.Space, 0.6, seed: 2);
        known.SetSlice([0, 0], NdArray.Full(new Space(1, 1), 1));
        LinearOperator keep = isZeroFilled ? new Diagonal(known) : new Mask(Box.Space, known);
        var cosines = new CosineTransform(Box.Space);
        NdArray y = keep * Noise.Gaussian(cosines * Box, Sigma, seed: 3);
        var options = new RestoreOptions { Method = method, LambdaRule = rule };

        Reconstruction found = Restore.Solve(y, keep * cosines, options);

        NdArray told = Restore.Solve(y, keep * cosines, options with { Sigma = Sigma }).Solution;
        Check.Close(Sigma, found.Sigma!.Value, 0.25 * Sigma);
        Check.AtMost(found.Solution.Distance(Box), 1.2 * told.Distance(Box));
        Assert.Single(found.Warnings, line => line.Contains("residual of a fit", StringComparison.Ordinal));
    }

    [Fact]
    public void ALassoWithoutNoiseIsRecovered()
    {
        LinearOperator a = Model("wide", 1);
        NdArray truth = (Normal(a.Domain, 11) - 1.7).Clamp(0, 9);
        var fit = new SquaredL2Loss(a * truth, a);

        double weight = fit.ChooseWeight(new L1Norm()).Weight;

        NdArray found = (fit + (weight * new L1Norm())).Minimize().Solution;
        Check.AtMost(found.RelativeTo(truth), 1e-3, weight);
    }

    private static NdArray Normal(Space space, long seed) => Noise.Gaussian(new NdArray(space), 1, seed);

    private static LinearOperator Model(string kind, int seed)
    {
        var line = new Space(256);
        NdArray known = Noise.Bernoulli(line, 0.4, seed);
        return kind switch
        {
            "wide" => MatrixOperator.Dense(Normal(new Space(100, 200), seed)),
            "tall" => MatrixOperator.Dense(Normal(new Space(200, 100), seed)),
            "cosines" => new Mask(line, known) * new CosineTransform(line),
            _ => new Diagonal(known.To(ElementType.Complex64)) * new FourierTransform(line.To(ElementType.Complex64)),
        };
    }
}
