namespace Imaging.Regression;

/// <summary>The same residual, with each feature divided by its unit. The state is that of the plain features.</summary>
internal sealed class ScaledSquares(Squares plain, double[] units)
    : Squares(
        [.. plain.Vectors.Select((vector, j) => j < units.Length ? Array.ConvertAll(vector, value => value / units[j]) : vector)],
        [.. plain.Means.Select((mean, j) => j < units.Length ? mean / units[j] : mean)],
        plain.Samples)
{
    public override double[] Curvatures =>
        field ??= [.. plain.Curvatures.Select((curvature, j) => j < units.Length ? curvature / units[j] / units[j] : curvature)];

    public override double Pull(double[] state, int j) => plain.Pull(state, j) / units[j];

    public override double Error(double[] state, double[] beta) => plain.Error(state, [.. beta.Select((b, j) => b / units[j])]);
}
