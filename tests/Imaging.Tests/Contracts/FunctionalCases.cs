namespace Imaging.Tests;

/// <summary>
/// A functional joins <see cref="FunctionalContract"/> with a method here, or in another part of this class. It is tested in its
/// own space if it has one, else in the setting's.
/// </summary>
public static partial class FunctionalCases
{
    public static Functional L1(Setting _) => new L1Norm();

    public static Functional GroupsAcrossTheFirstAxis(Setting _) => new L21Norm(0);

    public static Functional GroupsAlongTheLastAxis(Setting _) => new L21Norm(-1);

    public static Functional? Box(Setting s) => s.Space.IsComplex ? null : new Box(-0.25, 0.5);

    public static Functional? NonNegative(Setting s) => s.Space.IsComplex ? null : new NonNegative();

    public static Functional SquaredError(Setting s) => new SquaredL2Loss(s.Array());

    public static Functional WeightedSquaredError(Setting s) => new SquaredL2Loss(s.Array(), weights: s.RealArray(0.5, 3));

    public static Functional MaskedSquaredError(Setting s) => new SquaredL2Loss(s.Array(), weights: s.Mask());

    public static Functional SquaredErrorOfDifferences(Setting s)
    {
        var d = new FiniteDifference(s.Space);
        return new SquaredL2Loss(s.Array(d.Range), d);
    }

    public static Functional TotalVariation(Setting _) => new TotalVariation();

    public static Functional AnisotropicPeriodicVariation(Setting _) =>
        new TotalVariation { Isotropic = false, Boundary = Boundary.Periodic };

    public static Functional ScaledNorm(Setting _) => 0.75 * new L1Norm();

    public static Functional ScaledLoss(Setting s) => 3 * WeightedSquaredError(s);

    public static Functional NoWeight(Setting s) => 0 * SquaredError(s);

    public static Functional Sum(Setting s) => SquaredError(s) + (0.5 * SquaredErrorOfDifferences(s));

    public static Functional SeparableSum(Setting s) => Functional.Separable(SquaredError(s), 2 * WeightedSquaredError(s));

    public static Functional UsersOwn(Setting _) => new Examples.Hinge();
}
