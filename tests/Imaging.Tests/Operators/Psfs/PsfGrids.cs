namespace Imaging.Tests;

/// <summary>Grids of PSFs, and their blur by its definition.</summary>
internal static class PsfGrids
{
    /// <summary>Gaussians that widen down the rows along Y, and across the columns along X.</summary>
    public static NdArray Gaussians(int rows, int columns, int side, double widest)
    {
        var grid = new NdArray(new Space(rows, columns, side, side).To(ElementType.Float64));
        foreach ((int row, int column) in Pairs(rows, columns))
        {
            double down = double.Lerp(0.5, widest, row / (rows - 1.0));
            double across = double.Lerp(0.5, widest, column / (columns - 1.0));
            foreach ((int y, int x) in Pairs(side, side))
                grid[row, column, y, x] = Bell(y, down) * Bell(x, across);
        }

        return grid;

        double Bell(int at, double width) => Math.Exp(-Math.Pow((at - (side / 2)) / width, 2) / 2);
    }

    /// <summary>The PSF of the point at a row and a column of a picture.</summary>
    public static double[,] At(NdArray grid, Space picture, int row, int column)
    {
        int height = (int)grid.Shape[2], width = (int)grid.Shape[3];
        double[] values = grid.Scalars();
        var psf = new double[height, width];
        foreach ((int i, int j) in Pairs((int)grid.Shape[0], (int)grid.Shape[1]))
        {
            double share = Hat(i, grid.Shape[0], row, picture.Shape[0]) * Hat(j, grid.Shape[1], column, picture.Shape[1]);
            if (share == 0)
                continue;
            var node = new ArraySegment<double>(values, ((i * (int)grid.Shape[1]) + j) * psf.Length, psf.Length);
            share /= node.Sum();
            foreach ((int y, int x) in Pairs(height, width))
                psf[y, x] += share * node[(y * width) + x];
        }

        return psf;

        static double Hat(int node, long nodes, int at, long length) =>
            Math.Max(0, 1 - Math.Abs((at * (nodes - 1.0) / (length - 1)) - node));
    }

    /// <summary>Spreads each point by its own PSF. A point beyond the edges is a copy of one within, PSF and all.</summary>
    public static NdArray Blur(NdArray scene, NdArray grid, Boundary boundary = Boundary.Reflect)
    {
        int rows = (int)scene.Shape[0], columns = (int)scene.Shape[1], height = (int)grid.Shape[2], width = (int)grid.Shape[3];
        double[] light = scene.Scalars(), blurred = new double[light.Length];
        foreach ((int i, int j) in Pairs(rows + height, columns + width))
        {
            int row = i - (height / 2), column = j - (width / 2);
            if (Source(row, rows) is not { } fromRow || Source(column, columns) is not { } fromColumn)
                continue;
            double[,] psf = At(grid, scene.Space, fromRow, fromColumn);
            foreach ((int y, int x) in Pairs(height, width))
            {
                int toRow = row + y - (height / 2), toColumn = column + x - (width / 2);
                if (toRow >= 0 && toRow < rows && toColumn >= 0 && toColumn < columns)
                    blurred[(toRow * columns) + toColumn] += light[(fromRow * columns) + fromColumn] * psf[y, x];
            }
        }

        return Setting.From(blurred, scene.Space);

        int? Source(int at, int length) => boundary switch
        {
            _ when at >= 0 && at < length => at,
            Boundary.Periodic => (at + length) % length,
            Boundary.Reflect => at < 0 ? -1 - at : (2 * length) - 1 - at,
            _ => null,
        };
    }

    private static IEnumerable<(int, int)> Pairs(int first, int second) =>
        Enumerable.Range(0, first * second).Select(index => Math.DivRem(index, second));
}
