namespace Imaging.Tests;

/// <summary>An operator joins <see cref="OperatorContract"/> with a method here, or in another part of this class.</summary>
public static partial class OperatorCases
{
    public static LinearOperator Identity(Setting s) => new Identity(s.Space);

    public static LinearOperator Diagonal(Setting s) => new Diagonal(s.Array());

    public static LinearOperator Phase(Setting s)
    {
        NdArray values = s.Array();
        return new Diagonal(2 * values / values.Abs().To(s.Space.Type));
    }

    public static LinearOperator Differences(Setting s) => new FiniteDifference(s.Space);

    public static LinearOperator PeriodicDifferences(Setting s) => new FiniteDifference(s.Space, Boundary.Periodic);

    public static LinearOperator SpacedDifferences(Setting s) =>
        new FiniteDifference(s.Space.WithSpacing([.. s.Space.Shape.Select((_, axis) => 0.3 + axis)]));

    public static LinearOperator DifferencesOnTheFirstAxis(Setting s) => new FiniteDifference(s.Space, Boundary.Periodic, [0]);

    public static LinearOperator ScreenedLaplacian(Setting s)
    {
        var d = new FiniteDifference(s.Space);
        return new Identity(s.Space) + (0.5 * d.H * d);
    }

    public static LinearOperator LaplacianSquared(Setting s)
    {
        var d = new FiniteDifference(s.Space, Boundary.Periodic);
        return (d.H * d).Power(2);
    }

    public static LinearOperator DifferencesOfBothKinds(Setting s) => Differences(s) - PeriodicDifferences(s);

    public static LinearOperator WeightedDifferences(Setting s) => Differences(s) * Diagonal(s);

    public static LinearOperator Stack(Setting s) => LinearOperator.Stack(Differences(s), 3 * Identity(s));

    public static LinearOperator TightFrame(Setting s) => LinearOperator.Stack(Phase(s), Identity(s));

    public static LinearOperator SideBySide(Setting s) => LinearOperator.SideBySide(Phase(s), Identity(s));

    public static LinearOperator BlockDiagonal(Setting s) => LinearOperator.BlockDiagonal(Differences(s), Diagonal(s));

    public static LinearOperator OneBlock(Setting s) => new BlockOperator(Space.Block(s.Space, s.Space), 1);

    public static LinearOperator? SecondDifferences(Setting s) =>
        s.Space.Shape.Max() < 3 ? null : Hessian.Of(s.Space, Boundary.Reflect);

    public static LinearOperator? PeriodicSecondDifferences(Setting s) =>
        s.Space.Shape.Max() < 3 ? null : Hessian.Of(s.Space, Boundary.Periodic);

    public static LinearOperator ZeroesSome(Setting s) => new Diagonal(s.Mask(s.Space.Type));

    public static LinearOperator UsersOwn(Setting s) => new Examples.RunningSum(s.Space);
}
