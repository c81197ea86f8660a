using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// One channel's kernels at the crossings of some places along each space axis. Between those the kernel is their linear
/// interpolation, and beyond them that of the nearest.
/// </summary>
/// <param name="Places">For each space axis, rising, in samples from the picture's first. One place means no change.</param>
/// <param name="Kernels">In row-major order. They are like those of <see cref="Psf.Lay"/>, and have one shape.</param>
internal sealed record PsfNodes(double[][] Places, Lazy<NdArray>[] Kernels)
{
    /// <summary>Places from the first sample of an axis to the last.</summary>
    public static double[] EvenSteps(int count, long length) =>
        [.. Enumerable.Range(0, count).Select(step => (double)step * (length - 1) / Math.Max(1, count - 1))];

    /// <summary>A kernel among zeros, with the same origin, in a shape that is no smaller.</summary>
    public static NdArray Centred(NdArray kernel, long[] shape)
    {
        if (kernel.Shape.SequenceEqual(shape))
            return kernel;
        var larger = new NdArray(kernel.Space.WithShape(shape));
        larger.SetSlice([.. shape.Zip(kernel.Shape, (outer, inner) => (outer / 2) - (inner / 2))], kernel);
        return larger;
    }

    /// <summary>The same nodes, for a part of the picture that starts at some sample.</summary>
    public PsfNodes SeenFrom(long[] start) =>
        this with { Places = [.. Places.Zip(start, (places, first) => Array.ConvertAll(places, place => place - first))] };

    public PsfNodes Changed(Func<NdArray, NdArray> change) =>
        this with { Kernels = Array.ConvertAll(Kernels, kernel => new Lazy<NdArray>(() => change(kernel.Value))) };

    /// <summary>The fewest nodes that give the same kernels within a box: those inside it, and new ones on its faces.</summary>
    public PsfNodes Between(double[] first, double[] last)
    {
        double[][] places = [.. Places.Select((own, axis) => Within(own, first[axis], last[axis]))];
        IEnumerable<double[]> points = places.Aggregate<double[], IEnumerable<double[]>>(
            [[]], (starts, own) => starts.SelectMany(start => own.Select(place => (double[])[.. start, place])));
        return new(places, [.. points.Select(point => new Lazy<NdArray>(() => KernelAt(point)))]);

        static double[] Within(double[] own, double from, double to) =>
            [.. own.Select(place => Math.Clamp(Math.Clamp(place, from, to), own[0], own[^1])).Distinct()];
    }

    /// <summary>The kernel at a point. It may be a node's own, so it must not be changed.</summary>
    public NdArray KernelAt(double[] point)
    {
        (int Index, double Weight)[] corners = [(0, 1)];
        foreach ((double[] places, double place) in Places.Zip(point))
        {
            (int below, double share) = Locate(places, place);
            corners = [.. corners
                .SelectMany(corner => new[] { Next(corner, below, 1 - share), Next(corner, below + 1, share) })
                .Where(corner => corner.Weight > 0)];

            (int Index, double Weight) Next((int Index, double Weight) corner, int node, double weight) =>
                ((corner.Index * places.Length) + node, corner.Weight * weight);
        }

        if (corners is [var only])
            return Kernels[only.Index].Value;
        var sum = new NdArray(Kernels[corners[0].Index].Value.Space);
        foreach ((int index, double weight) in corners)
            sum.SetCombination(1, sum, weight, Kernels[index].Value);
        return sum;
    }

    /// <summary>Interpolates a number for each node to the crossings of some points, in row-major order.</summary>
    /// <param name="values">In the order of the kernels.</param>
    /// <param name="points">For each space axis.</param>
    public double[] Interpolate(double[] values, double[][] points)
    {
        // The fastest axis comes first, while there is little to do, so that the others move whole rows.
        int row = 1;
        for (int axis = Places.Length - 1; axis >= 0; row *= points[axis--].Length)
        {
            int nodes = Places[axis].Length, blocks = values.Length / (nodes * row), count = points[axis].Length;
            double[] finer = GC.AllocateUninitializedArray<double>(checked(blocks * count * row));
            for (int point = 0; point < count; point++)
            {
                (int below, double share) = Locate(Places[axis], points[axis][point]);
                for (int block = 0; block < blocks; block++)
                {
                    ReadOnlySpan<double> lower = values.AsSpan(((block * nodes) + below) * row, row);
                    ReadOnlySpan<double> upper = values.AsSpan(((block * nodes) + Math.Min(below + 1, nodes - 1)) * row, row);
                    TensorPrimitives.Lerp(lower, upper, share, finer.AsSpan(((block * count) + point) * row, row));
                }
            }

            values = finer;
        }

        return values;
    }

    /// <summary>The last node that is not after a place, and the share of the way from there to the next.</summary>
    private static (int Below, double Share) Locate(double[] places, double place)
    {
        int found = Array.BinarySearch(places, Math.Clamp(place, places[0], places[^1])), below = ~found - 1;
        return found >= 0 ? (found, 0) : (below, (place - places[below]) / (places[below + 1] - places[below]));
    }
}
