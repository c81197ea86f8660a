using System.Numerics;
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
    /// <summary>The kernel's β for each grid point of its width, as the paper gives it for a grid twice as fine.</summary>
    private const double Sharpness = 2.3;

    private readonly int width;
    private readonly GaussLegendreRule rule;
    private readonly Lazy<MatrixRows> backward;

    /// <param name="picture">Complex, with only space axes.</param>
    /// <param name="points">The coordinates of each in turn, in cycles per field of view.</param>
    /// <param name="accuracy">The relative error to stay under.</param>
    public Gridding(Space picture, double[] points, double accuracy)
    {
        int rank = picture.Rank;
        int count = points.Length / rank;
        width = (int)Math.Ceiling(Math.Log10(rank * 2 / accuracy)) + 1;
        rule = new(0, width / 2.0, 8 + (2 * width));
        Grid = picture.Reshaped([.. picture.Shape.Select(n => 2 * SpectralTransform.GoodLength(Math.Max(n, width)))]);
        int taps = (int)Math.Pow(width, rank);
        long largest = Math.Max((long)count * taps, Grid.Length);
        MatrixRows.RequireIndexable(largest, "grid points or interpolation weights (samples times the kernel's size)");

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
        backward = new(() => Placed(picture.Type.IsDouble ? Transposed<Complex>(host, taps) : Transposed<long>(host, taps)));
    }

    public Space Grid { get; }

    public MatrixRows Forward { get; }

    public MatrixRows Backward => backward.Value;

    /// <summary>The kernel's Fourier transform, at a frequency in cycles per grid point.</summary>
    public double Response(double frequency)
    {
        double half = 0;
        for (int i = 0; i < rule.Order; i++)
        {
            double offset = rule.GetAbscissa(i);
            half += rule.GetWeight(i) * Kernel(offset) * double.CosPi(2 * frequency * offset);
        }

        return 2 * half;
    }

    private static Span<T> As<T>(NdArray array)
        where T : unmanaged => array.Type.IsDouble
            ? MemoryMarshal.Cast<double, T>(array.AsSpan<double>())
            : MemoryMarshal.Cast<float, T>(array.AsSpan<float>());

    private double Kernel(double offset)
    {
        double semicircle = Math.Sqrt(Math.Max(0, 1 - (4 * offset * offset / (width * width))));
        return Math.Exp(Sharpness * width * (semicircle - 1));
    }

    /// <summary>
    /// One row: the outer product of the kernel along each axis. The weights are complex, with no imaginary part.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private void Fill<T>(ReadOnlySpan<double> point, Space picture, Span<int> columns, Span<T> weights)
        where T : INumberBase<T>
    {
        weights.Clear();
        columns[0] = 0;
        weights[0] = T.One;
        int done = 1, stride = 1;
        for (int axis = point.Length - 1; axis >= 0; axis--)
        {
            int length = (int)Grid.Shape[axis];
            double place = point[axis] * length / picture.Shape[axis];
            int first = (int)Math.Ceiling(place - (width / 2.0));

            // The first tap comes last, since it overwrites the product so far.
            for (int tap = width - 1; tap >= 0; tap--)
            {
                int index = (first + tap + (2 * length)) % length;
                int sign = 1 - (2 * (index & 1));
                T weight = T.CreateTruncating(sign * Kernel(first + tap - place));
                for (int k = 0; k < done; k++)
                {
                    int entry = (tap * done) + k;
                    columns[entry] = columns[k] + (index * stride);
                    weights[2 * entry] = weights[2 * k] * weight;
                }
            }

            done *= width;
            stride *= length;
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
            {
                int slot = next[columns[entry]]++;
                points[slot] = point;
                sorted[slot] = weights[entry];
            }
        }

        return result;
    }

    private MatrixRows Empty(long rows, long entries)
    {
        NdArray weights = NdArray.Uninitialized(new Space(entries).To(Grid.Type));
        var starts = new NdArray(new Space(rows + 1));
        NdArray columns = NdArray.Uninitialized(new Space(entries));
        return new(rows, weights, starts, columns);
    }

    private MatrixRows Placed(MatrixRows host) => Grid.Device.IsHost
        ? host
        : new(host.Rows, host.Weights.To(Grid.Device), host.Starts!.To(Grid.Device), host.Columns!.To(Grid.Device));
}
