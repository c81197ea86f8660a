using System.Numerics;
using Imaging.Cpu;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging.Tests.Functionals;

/// <summary>Matrices are built from their singular values and vectors, so the prox is known.</summary>
public sealed class NuclearNormTests
{
    private const double Rounding = 2.3e-16;

    public static TheoryData<int, int, bool, string> Shapes =>
    [
        .. from shape in new[] { (1, 1), (1, 9), (2, 2), (7, 5), (13, 40), (33, 33), (100, 110), (1100, 6), (3, 700) }
           from isComplex in new[] { false, true }
           from device in new[] { "cpu128", "cpu256", "cpu512" }
           where shape.Item1 != 100 || device == "cpu256"
           select (shape.Item1, shape.Item2, isComplex, device),
    ];

    /// <summary>A Gram matrix would lose every value below 1e-8 of the largest.</summary>
    [Theory]
    [MemberData(nameof(Shapes))]
    public void IsRightToRoundingWhateverTheSpectrum(int height, int width, bool isComplex, string device)
    {
        var random = new Random(height + width);
        int n = Math.Min(height, width);
        Matrix<Complex> u = Orthonormal(height, n, isComplex, random), v = Orthonormal(width, n, isComplex, random);
        (Func<int, double> Value, double Step)[] spectra =
        [
            (k => 1 - ((double)k / n), 0.4),
            (k => Math.Pow(1e-15, (double)k / n), 1e-11),
            (_ => 1, 0.25),
            (k => k < 2 ? 1 : 0, 1e-13),
            (k => 1 - (k * 1e-14), 1 - (n * 0.5e-14)),
            (_ => 0, 1),
        ];
        foreach ((Func<int, double> value, double step) in spectra)
        {
            NdArray x = Compose(value);
            double slack = 8 * Rounding * (n + 4);
            Check.Close(Compose(k => Math.Max(value(k) - step, 0)), new NuclearNorm().Prox(x, step), slack);
            Check.Close(Enumerable.Range(0, n).Sum(value), new NuclearNorm().Value(x), slack * Math.Sqrt(n));
        }

        NdArray Compose(Func<int, double> value)
        {
            Matrix<Complex> product = u * Matrix<Complex>.Build.DenseDiagonal(n, n, k => value(k)) * v.Transpose();
            NdArray matrix = NdArray.Wrap(product.ToRowMajorArray(), height, width);
            return (isComplex ? matrix : matrix.Real()).To(TestDevices.Get(device));
        }
    }

    /// <summary>Exact zeros, ties and steep grading are what stop a QR sweep. Math.NET's SVD is the judge.</summary>
    [Fact]
    public void AgreesWithAnotherSvdOnSparseAndGradedMatrices()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 600; trial++)
        {
            int height = random.Next(1, 12), width = random.Next(1, 12), kind = trial % 4;
            Matrix<double> a = Matrix<double>.Build.Dense(height, width, (i, j) => kind switch
            {
                0 => random.Next(4) == 0 ? random.Next(-1, 2) : 0,
                1 => j - i is 0 or 1 ? random.Next(3) : 0,
                2 => j - i is 0 or 1 ? Math.Pow(10, -random.Next(20)) : 0,
                _ => Math.Pow(0.01, height + width - 2 - i - j) * (0.5 + random.NextDouble()),
            });
            var svd = a.Svd();
            double step = Math.Pow(10, -random.Next(12));
            Matrix<double> expected = svd.U * svd.W.Map(value => Math.Max(value - step, 0)) * svd.VT;

            NdArray found = new NuclearNorm().Prox(NdArray.Wrap(a.ToRowMajorArray(), height, width), step);

            Check.Close(expected.ToRowMajorArray(), found, 64 * Rounding * a.FrobeniusNorm(), trial);
        }
    }

    [Theory]
    [InlineData(1e-310)]
    [InlineData(1e-200)]
    [InlineData(1e300)]
    public void TakesAnyScale(double scale)
    {
        NdArray x = NdArray.Wrap([0, 3 * scale, -4 * scale, 0], 2, 2);

        Check.Close([0, 2, -3, 0], new NuclearNorm().Prox(x, scale) / scale, 1e-12);
    }

    [Theory]
    [InlineData(1, 130, 120)]
    [InlineData(1, 20, 3000)]
    [InlineData(300, 4, 5)]
    public void GivesTheSameBitsOnAnyNumberOfThreadsAndInABatch(int matrices, int height, int width)
    {
        using Device one = new CpuDevice(1, CpuDevice.WidestVectors), three = new CpuDevice(3, CpuDevice.WidestVectors);
        NdArray x = new Setting(new Space(matrices, height, width).To(ElementType.Complex128)).Array();

        NdArray shared = new NuclearNorm().Prox(x.To(three), 1);

        Check.SameBits(new NuclearNorm().Prox(x.To(one), 1), shared);
        Check.SameBits(new NuclearNorm().Prox(x[^1, ..], 1), shared[^1, ..]);
    }

    private static Matrix<Complex> Orthonormal(int rows, int columns, bool isComplex, Random random) => Matrix<Complex>.Build
        .Dense(rows, columns, (_, _) => new(random.NextDouble() - 0.5, isComplex ? random.NextDouble() - 0.5 : 0))
        .QR().Q;
}
