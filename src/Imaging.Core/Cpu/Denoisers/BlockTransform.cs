using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging.Cpu;

/// <summary>
/// A transform along one side of a block, as 8×8 row-major matrices. Its rows have unit length, so that every coefficient of
/// white noise has the noise's level, and only the first sees a constant. A side shorter than 8 is padded with zeros.
/// </summary>
internal sealed class BlockTransform
{
    public const int Side = 8;

    private const double KaiserShape = 2;

    private static readonly BlockTransform?[] Cosines = new BlockTransform?[Side + 1];
    private static BlockTransform? spline;

    private BlockTransform(Matrix<double> rows)
    {
        int n = rows.RowCount;
        Matrix<double> forward = rows.NormalizeRows(2), inverse = forward.Inverse();

        // A Kaiser window tapers each block's estimate, which hides the block's edges.
        double[] taper = [.. Enumerable.Range(0, n).Select(i => n == 1 ? 0 : (2.0 * i / (n - 1)) - 1)
            .Select(t => SpecialFunctions.BesselI0(KaiserShape * Math.Sqrt(1 - (t * t))))];
        Forward = Padded((i, j) => forward[i, j]);
        ForwardTransposed = Padded((i, j) => forward[j, i]);
        Inverse = Padded((i, j) => taper[i] * inverse[i, j]);
        InverseTransposed = Padded((i, j) => taper[j] * inverse[j, i]);
        Window = Padded((_, j) => taper[j])[..Side];

        float[] Padded(Func<int, int, double> entry) => [.. Enumerable.Range(0, Side * Side)
            .Select(k => k / Side < n && k % Side < n ? (float)entry(k / Side, k % Side) : 0)];
    }

    public float[] Forward { get; }

    public float[] ForwardTransposed { get; }

    /// <summary>The inverse, followed by the window.</summary>
    public float[] Inverse { get; }

    public float[] InverseTransposed { get; }

    public float[] Window { get; }

    /// <summary>The DCT-II of a side of up to 8 samples.</summary>
    public static BlockTransform Cosine(int n) => Cosines[n] ??= new(CosineRows(n));

    /// <summary>The periodic biorthogonal 1.5 spline wavelet, through all three levels. A shorter side gets the DCT.</summary>
    public static BlockTransform Wavelet(int n) =>
        n < Side ? Cosine(n) : spline ??= new(SplineLevel(2) * SplineLevel(4) * SplineLevel(8));

    private static Matrix<double> CosineRows(int n) =>
        Matrix<double>.Build.Dense(n, n, (k, j) => Math.Cos(Math.PI * (j + 0.5) * k / n));

    /// <summary>Splits the first n coefficients into smooth ones and details.</summary>
    private static Matrix<double> SplineLevel(int n)
    {
        int[] smooth = [3, -3, -22, 22, 128, 128, 22, -22, -3, 3];
        Matrix<double> level = Matrix<double>.Build.Dense(Side, Side, (i, j) => i == j && i >= n ? 1 : 0);
        for (int i = 0; i < n / 2; i++)
        {
            for (int tap = 0; tap < smooth.Length; tap++)
                level[i, ((2 * i) + tap - 4 + Side) % n] += smooth[tap];
            (level[(n / 2) + i, 2 * i], level[(n / 2) + i, (2 * i) + 1]) = (1, -1);
        }

        return level;
    }
}
