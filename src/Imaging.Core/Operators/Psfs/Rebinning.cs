namespace Imaging;

/// <summary>
/// Moves a PSF to another spacing along one axis, keeping its sum, its origin and, where it has one, its sign. Each sample is
/// the integral over its cell, so the running sum is known at the cells' edges; a cubic through those gives it at the new edges.
/// </summary>
internal static class Rebinning
{
    /// <summary>The odd number of new cells that covers the old ones. The ratio is the new spacing over the old.</summary>
    public static double LengthFor(long length, double ratio) =>
        (2 * Math.Max(0, Math.Ceiling((((length / 2) + 0.5) / ratio) - 0.5))) + 1;

    /// <summary>
    /// Fills the target, and returns it. Both are float64 arrays on the host. The target's origin lies an offset, in its own
    /// cells, after the source's.
    /// </summary>
    public static NdArray Run(NdArray source, NdArray target, int axis, double ratio, double offset = 0)
    {
        int n = (int)source.Shape[axis], m = (int)target.Shape[axis];
        int stride = (int)source.Shape.Skip(axis + 1).Aggregate(1L, (a, b) => a * b);
        Span<double> from = source.AsSpan<double>(), to = target.AsSpan<double>();
        double[] cells = new double[n], density = new double[n + 1];
        for (int line = 0; line < from.Length / n; line++)
        {
            (int outer, int inner) = Math.DivRem(line, stride);
            for (int i = 0; i < n; i++)
                cells[i] = from[(((outer * n) + i) * stride) + inner];
            for (int edge = 0; edge <= n; edge++)
                density[edge] = DensityAt(cells, edge);
            for (int j = 0; j < m; j++)
            {
                double middle = (n / 2) + 0.5 + ((j - (m / 2) + offset) * ratio);
                to[(((outer * m) + j) * stride) + inner] = Integral(cells, density, middle - (ratio / 2), middle + (ratio / 2));
            }
        }

        return target;
    }

    /// <summary>
    /// To fourth order. Between positive cells it is held within 3 times the smaller, which keeps the cubic monotone.
    /// </summary>
    private static double DensityAt(double[] cells, int edge)
    {
        double before = Cell(edge - 1), after = Cell(edge), least = Math.Min(before, after);
        double density = ((7 * (before + after)) - Cell(edge - 2) - Cell(edge + 1)) / 12;
        return least >= 0 ? Math.Clamp(density, 0, 3 * least) : density;

        double Cell(int i) => cells[Math.Clamp(i, 0, cells.Length - 1)];
    }

    private static double Integral(double[] cells, double[] density, double start, double end)
    {
        double sum = 0;
        for (int i = (int)Math.Clamp(start, 0, cells.Length); i < Math.Min(end, cells.Length); i++)
            sum += UpTo(i, Math.Min(1, end - i)) - UpTo(i, Math.Max(0, start - i));
        return sum;

        // Hermite's cubic from 0 to the cell's value, whose slopes are the densities at its edges.
        double UpTo(int i, double t) =>
            (cells[i] * t * t * (3 - (2 * t))) + (t * (1 - t) * ((density[i] * (1 - t)) - (density[i + 1] * t)));
    }
}
