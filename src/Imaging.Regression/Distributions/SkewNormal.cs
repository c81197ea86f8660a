using MathNet.Numerics;

namespace Imaging.Regression;

/// <summary>
/// Azzalini's density 2φ(z)Φ(αz)/ω, with z = (y − ξ)/ω, as a function of ξ, log ω and α. At α = 0 it is the normal.
/// </summary>
internal static class SkewNormal
{
    private static readonly double LogRoot = 0.5 * Math.Log(2 * Math.PI);

    /// <summary>The negative log-likelihood, and its first and second derivatives by the three parameters.</summary>
    public static (double Value, double[] Gradient, double[,] Hessian) At(
        double y, double location, double logScale, double shape)
    {
        double inverse = Math.Exp(-logScale);
        double z = (y - location) * inverse;
        (double logCdf, double mills, double bend) = Tail(shape * z);
        double value = logScale + (0.5 * z * z) + LogRoot - Math.Log(2) - logCdf;

        // The derivatives by z, by z twice, and by z and α.
        double a = z - (shape * mills);
        double b = 1 + (shape * shape * bend);
        double c = (shape * z * bend) - mills;
        double mixed = ((b * z) + a) * inverse;
        double[] gradient = [-a * inverse, 1 - (a * z), -z * mills];
        double[,] hessian =
        {
            { b * inverse * inverse, mixed, -c * inverse },
            { mixed, (b * z * z) + (a * z), -c * z },
            { -c * inverse, -c * z, z * z * bend },
        };
        return (value, gradient, hessian);
    }

    /// <summary>
    /// log Φ(t), its derivative φ/Φ, and minus its second. Far in the left tail, where Φ underflows, a continued fraction gives
    /// them.
    /// </summary>
    private static (double LogCdf, double Mills, double Bend) Tail(double t)
    {
        if (t > -8)
        {
            double cdf = 0.5 * SpecialFunctions.Erfc(-t / Math.Sqrt(2));
            double mills = Math.Exp((-0.5 * t * t) - LogRoot) / cdf;
            return (Math.Log(cdf), mills, mills * (t + mills));
        }

        double excess = 0;
        for (int k = 24; k >= 1; k--)
            excess = k / (excess - t);
        return ((-0.5 * t * t) - LogRoot - Math.Log(excess - t), excess - t, (excess - t) * excess);
    }
}
