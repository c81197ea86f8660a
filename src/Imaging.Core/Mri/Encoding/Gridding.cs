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

        MatrixRows host = Empty(count, count * taps);
        HostWork.For(picture.Device, count, point =>
        {
            As<int>(host.Starts!)[(int)point + 1] = (int)(point + 1) * taps;
            Span<double> place = points.AsSpan((int)point * rank, rank);
            Span<int> columns = As<int>(host.Columns!).Slice((int)point * taps, taps);
            if (picture.Type.IsDouble)
                Fill(place, picture, columns, host.Weights.AsSpan<double>(2 * point * taps, 2 * taps));
            else
                Fill(place, picture, columns, host.Weights.AsSpan<float>(2 * point * taps, 2 * taps));
        });
        Forward = Placed(host);
        backward = new(() => Placed(picture.Type.IsDouble ? Transposed<System.Numerics.Complex>(host, taps) : Transposed<long>(host, taps)));
    }

    public Space Grid { get; }

    public MatrixRows Forward { get; }

    public MatrixRows Backward => backward.Value;

    /// <summary>The kernel's Fourier transform, at a frequency in cycles per grid point.</summary>
    public double Response(double frequency) =>
        2 * Enumerable.Range(0, rule.Order)
            .Sum(i => rule.GetWeight(i) * Kernel(rule.GetAbscissa(i)) * double.CosPi(2 * frequency * rule.GetAbscissa(i)));

    private static Span<T> As<T>(NdArray array)
        where T : unmanaged =>
            array.Type.IsDouble ? MemoryMarshal.Cast<double, T>(array.AsSpan<double>()) : MemoryMarshal.Cast<float, T>(array.AsSpan<float>());

    private double Kernel(double offset) => Math.Exp(2.3 * width * (Math.Sqrt(Math.Max(0, 1 - (4 * offset * offset / (width * width)))) - 1));

    /// <summary>One row: the outer product of the kernel along each axis. The weights are complex, with no imaginary part.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Fill<T>(ReadOnlySpan<double> point, Space picture, Span<int> columns, Span<T> weights)
        where T : System.Numerics.INumberBase<T>
    {
        weights.Clear();
        (columns[0], weights[0]) = (0, T.One);
        for (int axis = point.Length - 1, done = 1, stride = 1; axis >= 0; done *= width, stride *= (int)Grid.Shape[axis--])
        {
            int length = (int)Grid.Shape[axis];
            double place = point[axis] * length / picture.Shape[axis];
            int first = (int)Math.Ceiling(place - (width / 2.0));
            for (int tap = width - 1; tap >= 0; tap--)
            {
                int index = (first + tap + (2 * length)) % length;
                T weight = T.CreateTruncating((1 - (2 * (index & 1))) * Kernel(first + tap - place));
                for (int k = 0; k < done; k++)
                    (columns[(tap * done) + k], weights[2 * ((tap * done) + k)]) = (columns[k] + (index * stride), weights[2 * k] * weight);
            }
        }
    }

    /// <typeparam name="T">Any type of the size of a weight.</typeparam>
    [MethodImpl(AggressiveOptimization)]
    private MatrixRows Transposed<T>(MatrixRows matrix, int taps)
        where T : unmanaged
    {
        MatrixRows result = Empty(Grid.Length, matrix.Weights.Length);
        Span<int> columns = As<int>(matrix.Columns!), starts = As<int>(result.Starts!), points = As<int>(result.Columns!);
        Span<T> weights = As<T>(matrix.Weights), sorted = As<T>(result.Weights);
        foreach (int column in columns)
            starts[column + 1]++;
        for (int row = 1; row < starts.Length; row++)
            starts[row] += starts[row - 1];
        int[] next = [.. starts];
        for (int point = 0, entry = 0; entry < columns.Length; point++)
        {
            for (int end = entry + taps; entry < end; entry++)
                (points[next[columns[entry]]], sorted[next[columns[entry]]++]) = (point, weights[entry]);
        }

        return result;
    }

    private MatrixRows Empty(long rows, long entries) =>
        new(rows, NdArray.Uninitialized(new Space(entries).To(Grid.Type)), new(new Space(rows + 1)), NdArray.Uninitialized(new Space(entries)));

    private MatrixRows Placed(MatrixRows host) =>
        Grid.Device.IsHost ? host : new(host.Rows, host.Weights.To(Grid.Device), host.Starts!.To(Grid.Device), host.Columns!.To(Grid.Device));
}
