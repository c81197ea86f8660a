using System.Runtime.InteropServices;
using Imaging.Kernels;
using MathNet.Numerics.Integration;

namespace Imaging.Mri;

/// <summary>
/// Interpolation from a grid twice as fine as the picture's spectrum, by the exponential of a semicircle (Barnett, Magland and
/// af Klinteberg, 2019), as a sparse matrix. It includes the sign that moves the picture's origin to the grid's middle.
/// </summary>
internal sealed class Gridding
{
    private readonly int width;
    private readonly GaussLegendreRule rule;
    private readonly Lazy<MatrixRows> backward;

    /// <param name="picture">Complex, with only space axes.</param>
    /// <param name="points">The coordinates of each in turn, in cycles per field of view.</param>
    /// <param name="accuracy">The relative error to stay under.</param>
    public Gridding(Space picture, double[] points, double accuracy)
    {
        int rank = picture.Rank, count = points.Length / rank;
        width = (int)Math.Ceiling(Math.Log10(rank * 2 / accuracy)) + 1;
        rule = new(0, width / 2.0, 8 + (2 * width));
        Grid = picture.Reshaped([.. picture.Shape.Select(n => 2 * SpectralTransform.GoodLength(Math.Max(n, width)))]);
        int taps = (int)Math.Pow(width, rank);
        MatrixRows.RequireIndexable(
            Math.Max((long)count * taps, Grid.Length), "grid points or interpolation weights (samples times the kernel's size)");

        (int[] columns, double[] weights) = (GC.AllocateUninitializedArray<int>(count * taps), GC.AllocateUninitializedArray<double>(count * taps));
        HostWork.For(picture.Device, count, point => Fill(
            points.AsSpan((int)point * rank, rank), picture, columns.AsSpan((int)point * taps, taps), weights.AsSpan((int)point * taps, taps)));
        Forward = Rows(count, [.. Enumerable.Range(0, count + 1).Select(row => row * taps)], columns, weights);
        backward = new(() => Transposed(columns, weights, taps));
    }

    public Space Grid { get; }

    public MatrixRows Forward { get; }

    public MatrixRows Backward => backward.Value;

    /// <summary>The kernel's Fourier transform, at a frequency in cycles per grid point.</summary>
    public double Response(double frequency) =>
        2 * Enumerable.Range(0, rule.Order)
            .Sum(i => rule.GetWeight(i) * Kernel(rule.GetAbscissa(i)) * double.CosPi(2 * frequency * rule.GetAbscissa(i)));

    private double Kernel(double offset) => Math.Exp(2.3 * width * (Math.Sqrt(Math.Max(0, 1 - (4 * offset * offset / (width * width)))) - 1));

    /// <summary>One row: the outer product of the kernel along each axis.</summary>
    private void Fill(ReadOnlySpan<double> point, Space picture, Span<int> columns, Span<double> weights)
    {
        (columns[0], weights[0]) = (0, 1);
        for (int axis = point.Length - 1, done = 1; axis >= 0; axis--, done *= width)
        {
            int length = (int)Grid.Shape[axis], stride = (int)Grid.Stride(axis);
            double place = point[axis] * length / picture.Shape[axis];
            int first = (int)Math.Ceiling(place - (width / 2.0));
            for (int tap = width - 1; tap >= 0; tap--)
            {
                int index = (first + tap + (2 * length)) % length;
                double weight = (index % 2 == 0 ? 1 : -1) * Kernel(first + tap - place);
                for (int k = 0; k < done; k++)
                    (columns[(tap * done) + k], weights[(tap * done) + k]) = (columns[k] + (index * stride), weights[k] * weight);
            }
        }
    }

    private MatrixRows Transposed(int[] columns, double[] weights, int taps)
    {
        var starts = new int[Grid.Length + 1];
        foreach (int column in columns)
            starts[column + 1]++;
        for (int row = 0; row < Grid.Length; row++)
            starts[row + 1] += starts[row];
        (int[] next, int[] points, double[] sorted) =
            ([.. starts], GC.AllocateUninitializedArray<int>(columns.Length), GC.AllocateUninitializedArray<double>(columns.Length));
        for (int point = 0, entry = 0; entry < columns.Length; point++)
        {
            for (int end = entry + taps; entry < end; entry++)
                (points[next[columns[entry]]], sorted[next[columns[entry]]++]) = (point, weights[entry]);
        }

        return Rows(Grid.Length, starts, points, sorted);
    }

    private MatrixRows Rows(long count, int[] starts, int[] columns, double[] weights)
    {
        using NdArray real = NdArray.Wrap(weights).To(Grid.Type.Real);
        return new(count, real.To(Grid.Type).On(Grid.Device), Bits(starts), Bits(columns));

        NdArray Bits(int[] integers) => NdArray.From(MemoryMarshal.Cast<int, float>((ReadOnlySpan<int>)integers)).On(Grid.Device);
    }
}
