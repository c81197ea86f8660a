using Imaging.Kernels;

namespace Imaging;

/// <summary>The entries of a small sparse matrix for the lines along one axis, while they are collected on the host.</summary>
/// <param name="axis">The axis.</param>
/// <param name="targets">The length of a line of the result.</param>
internal sealed class LineMatrix(int axis, long targets)
{
    // A matrix on a device needs at least one entry.
    private readonly Dictionary<(int Target, int Source), double> entries = new() { [(0, 0)] = 0 };

    public int Axis => axis;

    public long Targets => targets;

    /// <summary>The matrix whose entry for each target and source a function gives.</summary>
    public static LineMatrix Of(int axis, long targets, long sources, Func<long, long, double> entry)
    {
        var matrix = new LineMatrix(axis, targets);
        for (long target = 0; target < targets; target++)
        {
            for (long source = 0; source < sources; source++)
                matrix.Add(target, source, entry(target, source));
        }

        return matrix;
    }

    /// <summary>Adds to an entry. A target beyond the ends of the line is dropped.</summary>
    public void Add(long target, long source, double weight)
    {
        (int, int) place = ((int)target, (int)source);
        if (weight != 0 && target >= 0 && target < targets)
            entries[place] = entries.GetValueOrDefault(place) + weight;
    }

    /// <summary>The matrix and its transpose on the device of a space, which holds the arguments.</summary>
    public (AxisRows Forward, AxisRows Backward) On(Space domain)
    {
        int[] rows = [.. entries.Keys.Select(place => place.Target)], columns = [.. entries.Keys.Select(place => place.Source)];
        double[] weights = [.. entries.Values];
        long sources = domain.Shape[axis], run = domain.Stride(axis) * domain.Type.Parts;
        return (
            new(MatrixRows.Sparse(Line(targets), rows, columns, weights), sources, run),
            new(MatrixRows.Sparse(Line(sources), columns, rows, weights), targets, run));

        Space Line(long length) => new Space(length).To(domain.Type.Real).To(domain.Device);
    }
}
