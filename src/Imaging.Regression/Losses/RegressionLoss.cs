namespace Imaging.Regression;

/// <summary>
/// The cost of the linear prediction z for a target y. The losses for two classes take the larger target as +1, and the other
/// as −1.
/// </summary>
public abstract class RegressionLoss
{
    private protected RegressionLoss()
    {
    }

    /// <summary>½(y − z)².</summary>
    public static RegressionLoss Squared { get; } = new ClippedLoss(1, double.PositiveInfinity);

    /// <summary>|y − z|.</summary>
    public static RegressionLoss Absolute { get; } = new ClippedLoss(0, 1);

    /// <summary>log(1 + exp(−yz)). It predicts the probability of the larger class.</summary>
    public static RegressionLoss Logistic { get; } = new LogisticLoss();

    /// <summary>exp(z) − yz, less its least value: counts whose mean is exp(z).</summary>
    public static RegressionLoss Poisson { get; } = new LogPoissonLoss();

    /// <summary>z − y log z, less its least value: counts whose mean is z.</summary>
    public static RegressionLoss PoissonIdentity { get; } = new IdentityPoissonLoss();

    /// <summary>max(0, 1 − yz).</summary>
    public static RegressionLoss Hinge { get; } = new ClippedLoss(0, 1, oneSided: true);

    /// <summary>max(0, 1 − yz)².</summary>
    public static RegressionLoss SquaredHinge { get; } = new ClippedLoss(0.5, double.PositiveInfinity, oneSided: true);

    /// <summary>The squared hinge down to yz = −1, and −4yz beyond.</summary>
    public static RegressionLoss ModifiedHuber { get; } = new ClippedLoss(0.5, 4, oneSided: true);

    /// <summary>The hinge with its corner rounded over a width.</summary>
    public static RegressionLoss SmoothedHinge(double width = 1) =>
        new ClippedLoss(LeafFunctional.Positive(width, "The width"), 1, oneSided: true);

    /// <summary>½r² for a residual r up to the threshold δ, and δ(|r| − δ/2) beyond.</summary>
    public static RegressionLoss Huber(double threshold = 1) =>
        new ClippedLoss(1, LeafFunctional.Positive(threshold, "The threshold"));

    /// <summary>max(0, |y − z| − ε).</summary>
    public static RegressionLoss EpsilonInsensitive(double epsilon) =>
        new ClippedLoss(0, 1, LeafFunctional.NotNegative(epsilon, "Epsilon"));

    /// <summary>
    /// Cox's partial likelihood, with Breslow's rule for ties. The targets are times, and z is the logarithm of the relative
    /// hazard.
    /// </summary>
    /// <param name="events">1 where the time is that of an event, and 0 where it is censored.</param>
    public static RegressionLoss Cox(NdArray events) => new CoxLoss(Host.Read(events));

    /// <summary>Whether a constant added to every z changes it.</summary>
    internal virtual bool HasIntercept => true;

    /// <summary>Checks the targets, and gives them as the formulas take them.</summary>
    internal virtual double[] Encode(double[] targets) => targets;

    /// <summary>A constant z to start from, given the targets' mean.</summary>
    internal virtual double Start(double mean) => 0;

    /// <summary>What is predicted from z.</summary>
    internal virtual double Response(double z) => z;

    /// <summary>Σ wᵢ·loss(zᵢ, yᵢ) as a functional of z.</summary>
    internal abstract Functional Over(Space space, double[] targets, double[] weights);
}
