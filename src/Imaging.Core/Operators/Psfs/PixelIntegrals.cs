namespace Imaging;

/// <summary>Integrates tabulated light over pixels of a height and width, in micrometres.</summary>
/// <param name="slabs">The light in each plane.</param>
/// <param name="height">The distance between rows.</param>
/// <param name="width">The distance between columns.</param>
/// <param name="band">The most radians per micrometre by which the light oscillates.</param>
internal sealed class PixelIntegrals(RadialProfiles slabs, double height, double width, double band)
{
    private readonly (double At, double Weight)[] down = Quadrature.Over(-0.5, 0.5, height * band);
    private readonly (double At, double Weight)[] across = Quadrature.Over(-0.5, 0.5, width * band);

    /// <summary>
    /// Fills planes whose middle sample lies so far below and to the right of the axis, a row at a time. Round light about that
    /// sample is integrated in one quadrant, and mirrored.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void Fill(NdArray samples, double below, double right)
    {
        int rows = (int)samples.Shape[^2], columns = (int)samples.Shape[^1], planes = (int)samples.Length / (rows * columns);
        bool isMirrored = slabs.Order == 0 && below == 0 && right == 0;
        int ownRows = isMirrored ? (rows / 2) + 1 : rows, ownColumns = isMirrored ? (columns / 2) + 1 : columns;
        Span<double> values = samples.AsSpan<double>(), pixels = new double[ownColumns * planes];
        for (int y = 0; y < ownRows; y++)
        {
            double up = (rows / 2) - y - (below / height);
            for (int x = 0; x < ownColumns; x++)
                Integrate(x - (columns / 2) + (right / width), up, pixels.Slice(x * planes, planes));

            int opposite = (rows / 2 * 2) - y;
            for (int plane = 0; plane < planes; plane++)
            {
                Span<double> row = values.Slice(((plane * rows) + y) * columns, columns);
                for (int x = 0; x < columns; x++)
                    row[x] = pixels[((x < ownColumns ? x : (columns / 2 * 2) - x) * planes) + plane];
                if (opposite >= ownRows && opposite < rows)
                    row.CopyTo(values[(((plane * rows) + opposite) * columns)..]);
            }
        }
    }

    /// <summary>The pixel whose centre is so many pixels from the axis, in every plane.</summary>
    [MethodImpl(AggressiveOptimization)]
    private void Integrate(double x, double y, Span<double> planes)
    {
        foreach ((double v, double first) in down)
        {
            foreach ((double u, double second) in across)
                slabs.Add((x + u) * width, (y + v) * height, first * second);
        }

        slabs.Finish(planes);
    }
}
