namespace Imaging.Tests;

// The operators that move, pick or sum elements.
public static partial class OperatorCases
{
    public static LinearOperator ZeroPad(Setting s) => Padding(s, Boundary.Zero);

    public static LinearOperator ReflectingPad(Setting s) => Padding(s, Boundary.Reflect);

    public static LinearOperator PeriodicPad(Setting s) => Padding(s, Boundary.Periodic);

    public static LinearOperator MirroredToTwiceTheLength(Setting s) =>
        new Pad(s.Space, new long[s.Space.Rank], s.Space.Shape, Boundary.Reflect);

    public static LinearOperator Crop(Setting s) =>
        new Crop(s.Space, [.. s.Space.Shape.Select(n => n / 3)], [.. s.Space.Shape.Select(n => (n + 1) / 2)]);

    public static LinearOperator Flip(Setting s) =>
        new Crop(s.Space, [.. s.Space.Shape.Select(n => n - 1)], s.Space.Shape, [.. s.Space.Shape.Select(_ => -1L)]);

    public static LinearOperator Downsample(Setting s) => Imaging.Crop.Downsample(s.Space, 3);

    public static LinearOperator Upsample(Setting s) => Imaging.Crop.Upsample(s.Space, 2, 1);

    public static LinearOperator Mask(Setting s) => new Mask(s.Space, s.Mask());

    public static LinearOperator SumOfAll(Setting s) => new Sum(s.Space);

    public static LinearOperator SumAlongTheLastAxis(Setting s) => new Sum(s.Space, -1);

    public static LinearOperator Reshape(Setting s) => new Reshape(s.Space, 1, -1);

    public static LinearOperator Transpose(Setting s) =>
        new Transpose(s.Space, [.. Enumerable.Range(1, s.Space.Rank).Select(a => a % s.Space.Rank)]);

    public static LinearOperator DenseMatrix(Setting s) =>
        MatrixOperator.Dense(s.Array(s.Space.Reshaped([3, s.Space.Length])), s.Space);

    public static LinearOperator SparseMatrix(Setting s)
    {
        int count = 2 * (int)s.Space.Length;
        int[] rows = [.. Enumerable.Range(0, count).Select(_ => 2 * s.Random.Next(3))];
        int[] columns = [.. rows.Select(_ => s.Random.Next((int)s.Space.Length))];
        return MatrixOperator.Sparse(s.Space, s.Space.Reshaped([2, 3]), rows, columns, s.Array(s.Space.Reshaped([count])));
    }

    private static Pad Padding(Setting s, Boundary boundary) => new(
        s.Space,
        [.. s.Space.Shape.Select(_ => (long)s.Random.Next(5))],
        [.. s.Space.Shape.Select(_ => (long)s.Random.Next(3))],
        boundary);
}
