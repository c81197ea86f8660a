using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// A smooth surface through weighted samples. Each node of a coarse grid takes the value of the plane that fits the samples
/// around it, so a slope is exact up to the edges, and a hole is bridged.
/// </summary>
/// <param name="rows">Of the samples.</param>
/// <param name="columns">The same.</param>
/// <param name="cell">The samples from one node to the next, at most.</param>
internal sealed class SmoothSurface(int rows, int columns, double cell)
{
    /// <summary>The cells from a node at which a sample's weight has fallen to nothing.</summary>
    private const double Reach = 2;

    /// <summary>It keeps a slope small where the samples do not show one.</summary>
    private const double SlopeRidge = 1e-3;

    private readonly int nodeRows = Nodes(rows, cell), nodeColumns = Nodes(columns, cell);

    /// <summary>fine[y, x] += scale · coarse(down(y), across(x)), linear between the coarse samples and beyond them.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void AddEnlarged(
        ReadOnlySpan<float> coarse, int coarseColumns, Span<float> fine, float[] down, float[] across, float scale)
    {
        int coarseRows = coarse.Length / coarseColumns, width = across.Length, held = -1;
        float[] upper = new float[width], rise = new float[width];
        for (int y = 0; y < down.Length; y++)
        {
            int above = Before(down[y], coarseRows);
            if (above != held)
            {
                held = above;
                Widen(coarse.Slice(above * coarseColumns, coarseColumns), across, upper);
                Widen(coarse.Slice(Math.Min(above + 1, coarseRows - 1) * coarseColumns, coarseColumns), across, rise);
                TensorPrimitives.Subtract(rise, upper, rise);
            }

            Span<float> row = fine.Slice(y * width, width);
            TensorPrimitives.MultiplyAdd(upper, scale, row, row);
            TensorPrimitives.MultiplyAdd(rise, scale * (down[y] - above), row, row);
        }
    }

    /// <summary>The surface at each sample.</summary>
    /// <param name="weights">Of each sample.</param>
    /// <param name="weighted">Each sample times its weight.</param>
    /// <param name="ridge">The mean weight below which the surface tends to zero.</param>
    [MethodImpl(AggressiveOptimization)]
    public float[] Fit(ReadOnlySpan<float> weights, ReadOnlySpan<float> weighted, double ridge)
    {
        var nodes = new float[nodeRows * nodeColumns];
        float[][] lines = [.. Enumerable.Range(0, 5).Select(_ => new float[columns])];
        for (int node = 0; node < nodeRows; node++)
        {
            // The moments along Y of each column: Σw, Σwv, Σwv², Σwe and Σwev.
            Array.ForEach(lines, Array.Clear);
            double tents = 0;
            foreach ((int y, float v, float tent) in Around(node, nodeRows, rows))
            {
                ReadOnlySpan<float> w = weights.Slice(y * columns, columns), we = weighted.Slice(y * columns, columns);
                TensorPrimitives.MultiplyAdd(w, tent, lines[0], lines[0]);
                TensorPrimitives.MultiplyAdd(w, tent * v, lines[1], lines[1]);
                TensorPrimitives.MultiplyAdd(w, tent * v * v, lines[2], lines[2]);
                TensorPrimitives.MultiplyAdd(we, tent, lines[3], lines[3]);
                TensorPrimitives.MultiplyAdd(we, tent * v, lines[4], lines[4]);
                tents += tent;
            }

            for (int column = 0; column < nodeColumns; column++)
                nodes[(node * nodeColumns) + column] = (float)Level(lines, column, ridge * tents);
        }

        var surface = new float[rows * columns];
        AddEnlarged(nodes, nodeColumns, surface, InNodes(rows, nodeRows), InNodes(columns, nodeColumns), 1);
        return surface;
    }

    private static int Nodes(int length, double cell) => Math.Max(2, (int)Math.Ceiling((length - 1) / cell) + 1);

    private static float[] InNodes(int length, int nodes) =>
        [.. Enumerable.Range(0, length).Select(index => index * (nodes - 1f) / Math.Max(1, length - 1))];

    private static int Before(float place, int length) => Math.Clamp((int)place, 0, Math.Max(0, length - 2));

    [MethodImpl(AggressiveOptimization)]
    private static void Widen(ReadOnlySpan<float> coarse, float[] across, float[] fine)
    {
        for (int x = 0; x < fine.Length; x++)
        {
            int left = Before(across[x], coarse.Length);
            fine[x] = coarse[left] + ((across[x] - left) * (coarse[Math.Min(left + 1, coarse.Length - 1)] - coarse[left]));
        }
    }

    /// <summary>The samples that a node sees along an axis, with their distances in cells and their weights.</summary>
    private IEnumerable<(int Index, float Away, float Tent)> Around(int node, int nodes, int length)
    {
        double at = node * (length - 1.0) / (nodes - 1);
        int last = Math.Min(length - 1, (int)(at + (Reach * cell)));
        for (int index = Math.Max(0, (int)Math.Ceiling(at - (Reach * cell))); index <= last; index++)
            yield return (index, (float)((index - at) / cell), (float)(1 - (Math.Abs(index - at) / (Reach * cell))));
    }

    /// <summary>The a of the plane e = a + b·u + c·v, by least squares.</summary>
    private double Level(float[][] lines, int node, double ridgePerColumn)
    {
        double w = 0, wu = 0, wv = 0, wuu = 0, wuv = 0, wvv = 0, e = 0, eu = 0, ev = 0, ridge = 0;
        foreach ((int x, double u, double tent) in Around(node, nodeColumns, columns))
        {
            w += tent * lines[0][x];
            wu += tent * lines[0][x] * u;
            wuu += tent * lines[0][x] * u * u;
            wv += tent * lines[1][x];
            wuv += tent * lines[1][x] * u;
            wvv += tent * lines[2][x];
            e += tent * lines[3][x];
            eu += tent * lines[3][x] * u;
            ev += tent * lines[4][x];
            ridge += tent * ridgePerColumn;
        }

        if (w <= 0)
            return 0;
        wuu += ridge + (SlopeRidge * w);
        wvv += ridge + (SlopeRidge * w);
        double determinant = (wuu * wvv) - (wuv * wuv);
        double p = ((wu * wvv) - (wv * wuv)) / determinant, q = ((wv * wuu) - (wu * wuv)) / determinant;
        return (e - (p * eu) - (q * ev)) / (w + ridge - (p * wu) - (q * wv));
    }
}
