namespace Imaging.Tests;

// Warps, and the linear parts of models.
public static partial class OperatorCases
{
    public static LinearOperator WarpByWholeSamples(Setting s) => Warp.Shift(s.Space, Distances(s, 3), Boundary.Periodic);

    public static LinearOperator WarpByAFraction(Setting s) => Warp.Shift(s.Space, Distances(s, 0.7));

    public static LinearOperator WarpByAPeriodicFraction(Setting s) =>
        Warp.Shift(s.Space, Distances(s, 1.3), Boundary.Periodic, Interpolation.Cubic);

    public static LinearOperator WarpIntoAMirror(Setting s) => Warp.Shift(s.Space, Distances(s, 2), Boundary.Reflect);

    public static LinearOperator? WarpByRotation(Setting s) =>
        s.Space.Rank < 2 ? null : Warp.Rotation(s.Space, 25, Boundary.Reflect, Interpolation.Cubic);

    public static LinearOperator? WarpOfChannels(Setting s) => s.Space.Rank != 3
        ? null
        : Warp.Affine(
            s.Space.WithRoles(AxisRole.Space, AxisRole.Channel, AxisRole.Space),
            new[,] { { 0.8, 0.1 }, { -0.3, 1.2 } },
            [0.2, -1]);

    public static LinearOperator WarpByAField(Setting s) => Warp.Displacement(
        s.Space, s.Array(s.Space.Reshaped([s.Space.Rank, .. s.Space.Shape]).To(s.Space.Type.Real), -2, 2), Boundary.Periodic);

    public static LinearOperator ModelWithAKnownFactor(Setting s) => (LinearOperator)Models.Product(
        s.Array(s.Space.Reshaped([2, .. s.Space.Shape]).To(s.Space.Type.Complex)), Models.Real(Identity(s)));

    public static LinearOperator ModelBlurOfAKnownPicture(Setting s) =>
        (LinearOperator)Models.Convolve(s.Array(s.Space.Reshaped([.. s.Space.Shape.Select(n => n + 1)])), Identity(s));

    private static double[] Distances(Setting s, double first) =>
        [.. s.Space.Shape.Select((_, axis) => axis % 2 == 0 ? first + axis : -first)];
}
