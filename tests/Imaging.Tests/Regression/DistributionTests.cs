using Imaging.Regression;

namespace Imaging.Tests.Regression;

public sealed class DistributionTests
{
    [Theory]
    [InlineData(0.3, 0)]
    [InlineData(-1.5, 2)]
    [InlineData(-4.45, 2)]
    [InlineData(-60, 30)]
    [InlineData(60, 30)]
    public void TheDerivativesMatchDifferencesAtNoSkewAndFarInTheTails(double y, double shape)
    {
        const double H = 1e-6;
        var at = SkewNormal.At(y, 0, 0.1, shape);
        for (int a = 0; a < 3; a++)
        {
            var (up, down) = (Moved(H), Moved(-H));
            Check.Close((up.Value - down.Value) / (2 * H), at.Gradient[a], 1e-5 * (1 + Math.Abs(at.Gradient[a])));
            for (int b = 0; b < 3; b++)
            {
                Check.Close(
                    (up.Gradient[b] - down.Gradient[b]) / (2 * H), at.Hessian[a, b], 1e-5 * (1 + Math.Abs(at.Hessian[a, b])));
            }

            (double Value, double[] Gradient, double[,] Hessian) Moved(double h) =>
                SkewNormal.At(y, a == 0 ? h : 0, 0.1 + (a == 1 ? h : 0), shape + (a == 2 ? h : 0));
        }
    }

    [Theory]
    [InlineData(Family.Normal)]
    [InlineData(Family.SkewNormal)]
    public void BatchAndOnlineFitsFindThePlantedModels(Family family)
    {
        // δ|u| + √(1 − δ²)·v is skew-normal, for δ = α/√(1 + α²).
        (double[] normals, double skew) = (Simulate.Design(6000, [3]).Scalars(), family == Family.Normal ? 0 : 1);
        NdArray x = NdArray.Wrap([.. normals.Chunk(3).Select(row => row[0])], 6000, 1);
        double Scatter(double[] row) =>
            Math.Exp(0.3 * row[0]) * ((skew * (3 + row[0]) * Math.Abs(row[1])) + row[2]) / double.Hypot(1, skew * (3 + row[0]));
        NdArray y = NdArray.Wrap([.. normals.Chunk(3).Select(row => 1 + (2 * row[0]) + Scatter(row))]);
        (var batch, var online) = (new DistributionalModel(1, family), new DistributionalModel(1, family));

        Assert.Equal(StopReason.Converged, batch.Update(x, y));
        for (int start = 0; start < 6000; start += 600)
            online.Update(x[start..(start + 600), ..], y[start..(start + 600)]);

        Check.Close([1, 2, 0, 0.3], batch.Coefficients[..2, ..], 0.06);
        Check.Close(3 * skew, batch.Predict(NdArray.Wrap([0.0], 1, 1)).Shape[0], 0.4);
        Check.Close(batch.Coefficients, online.Coefficients, 0.02 + (0.15 * skew));
    }
}
