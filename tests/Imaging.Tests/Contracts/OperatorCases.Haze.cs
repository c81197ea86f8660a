namespace Imaging.Tests;

// A blur whose haze is on a coarse grid, and the matrices that lead there.
public static partial class OperatorCases
{
    public static LinearOperator HazeMatrixForEachAxis(Setting s) => new SeparableMatrix(
        s.Space,
        s.Space.Shape.Select((length, axis) =>
            LineMatrix.Of(axis, length + (axis % 2), length, (target, source) => ((target + (2 * source)) % 3) - (0.75 * axis))));

    public static LinearOperator? HazeOnACoarseGrid(Setting s)
    {
        if (s.Space.Rank < 2 || s.Space.Length > 32)
            return null;
        Space kernel = new Space([.. new long[] { 2, 4, 5 }[^s.Space.Rank..]]).To(ElementType.Float64);
        return new HazyConvolution(s.Space, HazyPsf.Miniature(Psf.Measured(s.Array(kernel, 0, 1)), s.Space).Kernel);
    }
}
