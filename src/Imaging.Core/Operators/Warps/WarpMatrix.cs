using System.Runtime.InteropServices;
using Imaging.Kernels;

namespace Imaging;

/// <summary>Writes out a warp as a sparse matrix. The adjoint is its transpose, and so exact.</summary>
internal sealed class WarpMatrix
{
    // A bound on the host memory that each weight takes while both matrices are made.
    private const int BytesPerWeight = 112;

    private readonly Space space;
    private readonly Interpolator interpolator;
    private readonly List<int> rows;
    private readonly List<int> columns;
    private readonly List<double> weights;

    // Where each channel's first sample lies, and the elements between neighbours along each space axis.
    private readonly int[] channels = [0];
    private readonly int[] strides;
    private readonly long[] lengths;

    private WarpMatrix(Space space, Interpolator interpolator)
    {
        int[] axes = space.AxesOf(AxisRole.Space);
        double entries = space.Length * Math.Pow(interpolator.Taps, axes.Length);
        MatrixRows.RequireIndexable((long)entries, "weights in a warp");
        if (entries * BytesPerWeight > Device.Cpu.Memory)
        {
            throw new InsufficientMemoryException(
                Invariant($"A warp of {space} needs up to {entries * BytesPerWeight / 1e9:G3} GB for its matrix, ")
                + "which this machine does not have. Use a simpler interpolation, or warp it in parts.");
        }

        (this.space, this.interpolator) = (space, interpolator);
        (rows, columns, weights) = (new((int)entries), new((int)entries), new((int)entries));
        strides = [.. axes.Select(a => (int)space.Stride(a))];
        lengths = [.. axes.Select(a => space.Shape[a])];
        foreach (int a in Enumerable.Range(0, space.Rank).Except(axes))
        {
            int count = (int)space.Shape[a], stride = (int)space.Stride(a);
            channels = [.. channels.SelectMany(first => Enumerable.Range(0, count).Select(c => first + (c * stride)))];
        }
    }

    /// <summary>Where a result is read from, along one space axis.</summary>
    /// <param name="number">The result's place in the order of one channel's samples.</param>
    /// <param name="point">Its index along each space axis.</param>
    /// <param name="axis">The axis, counted among the space axes.</param>
    public delegate double Source(int number, int[] point, int axis);

    public static LinearOperator Of(Space space, Interpolator interpolator, Source source)
    {
        var matrix = new WarpMatrix(space, interpolator);
        matrix.Fill(source);
        return matrix.Finish();
    }

    private void Fill(Source source)
    {
        var point = new int[lengths.Length];
        var places = new double[lengths.Length];
        for (int number = 0; number < space.Length / channels.Length; number++)
        {
            int row = 0;
            for (int a = point.Length - 1, rest = number; a >= 0; a--)
            {
                (rest, point[a]) = Math.DivRem(rest, (int)lengths[a]);
                row += point[a] * strides[a];
            }

            for (int a = 0; a < places.Length; a++)
                places[a] = source(number, point, a);
            Add(row, places, axis: 0, column: 0, weight: 1);
        }
    }

    /// <summary>Adds a row's entries whose samples along the earlier axes are settled.</summary>
    private void Add(int row, double[] places, int axis, int column, double weight)
    {
        if (axis == places.Length)
        {
            foreach (int channel in channels)
            {
                rows.Add(channel + row);
                columns.Add(channel + column);
                weights.Add(weight);
            }

            return;
        }

        if (!double.IsFinite(places[axis]))
            throw new ArgumentException("A warp leads to a place that is not finite.");
        Span<double> taps = stackalloc double[Interpolator.MostTaps];
        long first = interpolator.Weigh(interpolator.Shortened(places[axis], lengths[axis]), taps);
        for (int tap = 0; tap < interpolator.Taps; tap++)
        {
            long sample = interpolator.Within(first + tap, lengths[axis]);
            if (sample >= 0 && taps[tap] != 0)
                Add(row, places, axis + 1, column + ((int)sample * strides[axis]), weight * taps[tap]);
        }
    }

    private DelegateLinearOperator Finish()
    {
        // No array is empty, so a warp that sees nothing needs an entry of zero.
        if (weights.Count == 0)
            Add(0, [], axis: 0, column: 0, weight: 0);
        ReadOnlySpan<int> from = CollectionsMarshal.AsSpan(columns), to = CollectionsMarshal.AsSpan(rows);
        var numbers = new double[weights.Count * space.Type.Parts];
        for (int entry = 0; entry < weights.Count; entry++)
            numbers[entry * space.Type.Parts] = weights[entry];
        MatrixRows forward = MatrixRows.Sparse(space, to, from, numbers), backward = MatrixRows.Sparse(space, from, to, numbers);

        // ‖A‖² ≤ ‖A‖₁·‖A‖∞.
        double bound = Math.Sqrt(LargestSum(from) * LargestSum(to)) * (1 + (4 * space.Type.Epsilon));
        return new DelegateLinearOperator(
            nameof(Warp),
            space,
            space,
            (x, result, _) => forward.Multiply(x, result),
            (y, result, _) => backward.Multiply(y, result),
            new() { NormBound = bound });
    }

    private double LargestSum(ReadOnlySpan<int> lines)
    {
        var sums = new double[space.Length];
        for (int entry = 0; entry < lines.Length; entry++)
            sums[lines[entry]] += Math.Abs(weights[entry]);
        return sums.Max();
    }
}
