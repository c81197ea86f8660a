namespace Imaging.Tests;

// Sets, and distances to them.
public static partial class FunctionalCases
{
    public static Functional L0Ball(Setting _) => new L0Ball(3);

    public static Functional L20Ball(Setting _) => new L20Ball(2, 0);

    public static Functional L1Ball(Setting _) => new L1Ball(1.5);

    public static Functional? Simplex(Setting s) => s.Space.IsComplex ? null : new Simplex(2);

    public static Functional Hyperplane(Setting s) => new Hyperplane(s.Array(lower: 0.5), 0.25);

    public static Functional HyperplaneThroughZero(Setting s) => new Hyperplane(s.Array(), 0);

    public static Functional HalfSpace(Setting s) => new HalfSpace(s.Array(lower: 0.5), -0.25);

    public static Functional AffineSetOfSamples(Setting s)
    {
        LinearOperator a = 2 * new Mask(s.Space, s.Mask());
        return new AffineSet(s.Array(a.Range), a);
    }

    /// <summary>Its rows depend on each other.</summary>
    public static Functional AffineSetOfDifferences(Setting s)
    {
        var d = new FiniteDifference(s.Space, Boundary.Periodic);
        return new AffineSet(d * s.Array(), d);
    }

    public static Functional AllEqual(Setting _) => new AllEqual();

    public static Functional EqualAlongTheLastAxis(Setting _) => new AllEqual(-1);

    public static Functional Consensus(Setting s) => new Consensus().For(Space.Block(s.Space, s.Space, s.Space));

    public static Functional Magnitudes(Setting s) => new Magnitudes(s.RealArray(0.25, 1) * s.Mask());

    public static Functional DistanceToABall(Setting s) => new DistanceTo(new L2Ball(s.Array(), 0.25));

    public static Functional DistanceToSparseArrays(Setting _) => new DistanceTo(new L0Ball(2));

    public static Functional SquaredDistanceToABall(Setting _) => new SquaredDistanceTo(new L1Ball(1.5));

    public static Functional SquaredDistanceToMagnitudes(Setting s) => new SquaredDistanceTo(Magnitudes(s));
}
