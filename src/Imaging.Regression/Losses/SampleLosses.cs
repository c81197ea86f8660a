namespace Imaging.Regression;

/// <summary>
/// The largest u·(z − y) − ε|u| − ½γu² over slopes u up to a bound, which is every loss that is made of lines and parabolas. A
/// hinge allows only the slopes that push toward its class.
/// </summary>
internal sealed class ClippedLoss(double gamma, double bound, double epsilon = 0, bool oneSided = false) : SampleLoss
{
    public override double? Curvature => 1 / gamma;

    public override double Value(double z, double y)
    {
        double u = Slope(z, y);
        return (u * (z - y)) - (epsilon * Math.Abs(u)) - (0.5 * gamma * u * u);
    }

    public override double Slope(double z, double y) => Best(z, y, gamma);

    public override double Prox(double v, double t, double y) => v - (t * Best(v, y, gamma + t));

    public override double Conjugate(double u, double y) =>
        Clip(u, y) == u ? (u * y) + (epsilon * Math.Abs(u)) + (0.5 * gamma * u * u) : double.PositiveInfinity;

    internal override double[] Encode(double[] targets) => oneSided ? TwoClasses(targets) : targets;

    internal override double Start(double mean) => mean;

    private double Best(double z, double y, double softness)
    {
        double excess = z - y - Math.Clamp(z - y, -epsilon, epsilon);
        return excess == 0 ? 0 : Clip(excess / softness, y);
    }

    private double Clip(double u, double y)
    {
        double lowest = oneSided && y < 0 ? 0 : -bound;
        double highest = oneSided && y > 0 ? 0 : bound;
        return Math.Clamp(u, lowest, highest);
    }
}

internal sealed class LogisticLoss : SampleLoss
{
    public override double? Curvature => 0.25;

    public override double Value(double z, double y) => Math.Max(0, -y * z) + double.LogP1(Math.Exp(-Math.Abs(z)));

    public override double Slope(double z, double y) => -y * Response(-y * z);

    public override double Conjugate(double u, double y) => XLogX(-y * u) + XLogX(1 + (y * u));

    internal override double[] Encode(double[] targets) => TwoClasses(targets);

    internal override double Response(double z) => 1 / (1 + Math.Exp(-z));
}

internal sealed class LogPoissonLoss : SampleLoss
{
    public override double? Curvature => null;

    public override double Value(double z, double y) => Math.Exp(z) - (y * z) - y + XLogX(y);

    public override double Slope(double z, double y) => Math.Exp(z) - y;

    public override double Conjugate(double u, double y) => XLogX(u + y) - u - XLogX(y);

    internal override double[] Encode(double[] targets) => Counts(targets);

    internal override double Start(double mean) => Math.Log(mean);

    internal override double Response(double z) => Math.Exp(z);
}

/// <summary>A count of zero costs z whatever its sign, which keeps the loss self-concordant.</summary>
internal sealed class IdentityPoissonLoss : SampleLoss
{
    public override double? Curvature => null;

    public override double Value(double z, double y)
    {
        if (y == 0)
            return z;
        return z > 0 ? z - y + (y * Math.Log(y / z)) : double.PositiveInfinity;
    }

    public override double Slope(double z, double y) => y == 0 ? 1 : 1 - (y / z);

    public override double Conjugate(double u, double y)
    {
        if (y == 0)
            return LeafFunctional.Indicator(u == 1);
        return u < 1 ? -y * Math.Log(1 - u) : double.PositiveInfinity;
    }

    public override double Prox(double v, double t, double y)
    {
        double shifted = v - t;
        return y == 0 ? shifted : (shifted / 2) + Math.Sqrt((shifted * shifted / 4) + (t * y));
    }

    internal override double[] Encode(double[] targets) => Counts(targets);

    internal override double Start(double mean) => mean;
}
