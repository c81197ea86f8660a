using Imaging.Cpu;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging.Tests;

public sealed class Bm3dTests
{
    /// <summary>
    /// Groups of 32 and fewer, several tiles, windows cut by each edge, sides shorter than a block, and colour.
    /// </summary>
    [Theory]
    [InlineData(1, 15, 58)]
    [InlineData(1, 57, 9)]
    [InlineData(1, 1, 40)]
    [InlineData(1, 40, 2)]
    [InlineData(1, 5, 3)]
    [InlineData(3, 12, 13)]
    public void ItIsThePapersAlgorithmInDenseMatrices(int channels, int height, int width)
    {
        Space space = new Space(channels, height, width)
            .WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space)
            .To(ElementType.Float64);
        NdArray noisy = Noise.Gaussian(10 * DenoiserContract.Scene(space), 1, seed: 3);
        var opponents = new CosineTransform(space, [0]);
        Matrix<double>[] planes =
            [.. (opponents * noisy).Scalars().Chunk(height * width).Select(p => M.DenseOfRowMajor(height, width, p))];

        Matrix<double>[] basic = Stage(planes, null, planes[0], 16, 6);
        Matrix<double>[] final = Stage(planes, basic, (0.85 * basic[0]) + (0.15 * planes[0]), 32, 1);

        NdArray expected = opponents.Adjoint(Setting.From([.. final.SelectMany(plane => plane.ToRowMajorArray())], space));
        Check.Close(expected, new Bm3d().Denoise(noisy, 1), 1e-5 * Math.Sqrt(space.Length));
    }

    /// <summary>
    /// From PyWavelets: wavedec(identity, "bior1.5", "periodization", level=3), with each row scaled to unit length.
    /// </summary>
    [Theory]
    [InlineData(1, new[] { 0.2194176, 0.4492838, 0.4492838, 0.2194176, -0.2194176, -0.4492838, -0.4492838, -0.2194176 })]
    [InlineData(2, new[] { 0.5693594, 0.4023473, -0.4023473, -0.5693594, -0.0835060, 0.0835060, -0.0835060, 0.0835060 })]
    public void TheFirstStagesTransformIsTheSplineWavelet(int row, double[] expected) =>
        Check.Close(expected, NdArray.Wrap(BlockTransform.Wavelet(8).Forward[(8 * row)..(8 * (row + 1))]), 1e-6);

    [Fact]
    public void ALongBatchIsTakenInParts()
    {
        // Their margins make 250 of these tiny pictures more than one part.
        Space space = new Space(250, 4, 5).WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Space);
        NdArray noisy = new Setting(space).Array(), clean = new Bm3d().Denoise(noisy, 0.5);

        Assert.InRange(new FramedPlanes(new Space(250, 1, 4, 5), Bm3dStage.Margin).Batch, 126, 249);
        Check.SameBits(new Bm3d().Denoise(noisy[249..].Reshape(4, 5), 0.5), clean[249..]);
    }

    [Theory]
    [InlineData(nameof(DenoiserCases.Bm3d))]
    [InlineData(nameof(DenoiserCases.NonLocalMeans))]
    public void ExtremeRangesAreKept(string name)
    {
        var s = new Setting(new Space(40, 40).To(ElementType.Float64));
        Denoiser denoiser = DenoiserContract.Cases.Make(name, s)!;
        NdArray truth = DenoiserContract.Scene(s.Space), noisy = Noise.Gaussian(truth, 0.1), plain = denoiser.Denoise(noisy, 0.1);

        // An offset that float32 could not hold, noise far below its rounding, and noise far above the contrast.
        Check.Close(plain, denoiser.Denoise(noisy + 1e9, 0.1) - 1e9, 0.01);
        Check.Close(noisy, denoiser.Denoise(noisy, 1e-14), 1e-12);
        Check.SameBits(noisy.To(ElementType.Float32), denoiser.Denoise(noisy.To(ElementType.Float32), 1e-300));
        Check.AtMost(denoiser.Denoise(noisy, 1e20).Max(), noisy.Max());

        // A hot pixel stays, and the far side of the picture is denoised as well as without it.
        noisy.AsSpan<double>()[0] = 1e30;
        NdArray clean = denoiser.Denoise(noisy, 0.1);
        Assert.Equal(1e30, clean.AsSpan<double>()[0]);
        Check.Close(truth[20.., ..], clean[20.., ..], 1.05 * plain[20.., ..].Distance(truth[20.., ..]));
    }

    private static MatrixBuilder<double> M => Matrix<double>.Build;

    private static Matrix<double>[] Stage(
        Matrix<double>[] noisy, Matrix<double>[]? pilot, Matrix<double> guide, int most, double limit)
    {
        (int rows, int columns) = (guide.RowCount, guide.ColumnCount);
        (int h, int w) = (Math.Min(rows, 8), Math.Min(columns, 8));
        Matrix<double> transform = Along(h).KroneckerProduct(Along(w)), inverse = transform.Inverse();
        Matrix<double> window = Kaiser(h).OuterProduct(Kaiser(w));
        Matrix<double>[] sums = [.. noisy.Select(_ => M.Dense(rows, columns))];
        Matrix<double>[] totals = [.. noisy.Select(_ => M.Dense(rows, columns))];
        foreach ((int y, int x) in Starts(rows - h).SelectMany(y => Starts(columns - w), (y, x) => (y, x)))
        {
            // Distances are compared to 13 bits, and ties go to the earlier block.
            (int Y, int X)[] group =
            [
                .. Near(y, rows - h)
                    .SelectMany(v => Near(x, columns - w), (v, u) => (Place: (v, u), Distance: Distance(y, x, v, u)))
                    .Where(match => match.Distance < 64 * limit)
                    .OrderBy(match => BitConverter.SingleToInt32Bits((float)match.Distance) >> 11)
                    .Take(most)
                    .Select(match => match.Place),
            ];
            group = group[..(1 << int.Log2(group.Length))];
            Matrix<double> haar = Haar(group.Length);
            for (int c = 0; c < noisy.Length; c++)
            {
                Matrix<double> spectrum = Spectrum(noisy[c]);
                Matrix<double> gains = pilot is null
                    ? spectrum.Map(value => Math.Abs(value) < 2.7 ? 0.0 : 1)
                    : Spectrum(pilot[c]).Map(value => value * value / ((value * value) + 1));
                gains[0, 0] = 1;
                Matrix<double> blocks = haar.Transpose() * spectrum.PointwiseMultiply(gains) * inverse.Transpose();
                Matrix<double> weights = window / Math.Pow(gains.FrobeniusNorm(), 2);
                foreach ((int k, (int v, int u)) in group.Index())
                {
                    sums[c].SetSubMatrix(
                        v, u, sums[c].SubMatrix(v, h, u, w) + weights.PointwiseMultiply(M.DenseOfRowMajor(h, w, blocks.Row(k))));
                    totals[c].SetSubMatrix(v, u, totals[c].SubMatrix(v, h, u, w) + weights);
                }
            }

            Matrix<double> Spectrum(Matrix<double> plane) =>
                haar * M.DenseOfRowArrays(group.Select(at => plane.SubMatrix(at.Y, h, at.X, w).ToRowMajorArray()))
                    * transform.Transpose();
        }

        return [.. sums.Zip(totals, (sum, total) => sum.PointwiseDivide(total))];

        // A side shorter than a block is mirrored to fill one.
        double Distance(int y, int x, int v, int u) => Enumerable.Range(0, 64)
            .Select(i => (Y: Mirror(i / 8, h), X: Mirror(i % 8, w)))
            .Sum(p => Math.Pow(guide[y + p.Y, x + p.X] - guide[v + p.Y, u + p.X], 2));

        Matrix<double> Along(int n) => pilot is null && n == 8
            ? M.DenseOfRowMajor(8, 8, BlockTransform.Wavelet(8).Forward.Select(value => (double)value))
            : M.Dense(n, n, (k, j) => Math.Sqrt((k == 0 ? 1.0 : 2) / n) * Math.Cos(Math.PI * (j + 0.5) * k / n));

        static int Mirror(int i, int n) => Math.Min(i % (2 * n), (2 * n) - 1 - (i % (2 * n)));

        static IEnumerable<int> Starts(int last) => Enumerable.Range(0, last + 1).Where(i => i % 3 == 0 || i == last);

        static IEnumerable<int> Near(int at, int last) => Enumerable.Range(0, last + 1).Where(i => Math.Abs(i - at) <= 19);
    }

    private static Vector<double> Kaiser(int n) =>
        Vector<double>.Build.Dense(n, i => n == 1 ? 1 : SpecialFunctions.BesselI0(4 * Math.Sqrt(i * (n - 1.0 - i)) / (n - 1)));

    private static Matrix<double> Haar(int n) => n == 1
        ? M.Dense(1, 1, 1)
        : Haar(n / 2).KroneckerProduct(M.Dense(1, 2, [1, 1]))
            .Stack(M.DenseIdentity(n / 2).KroneckerProduct(M.Dense(1, 2, [1, -1]))) / Math.Sqrt(2);
}
