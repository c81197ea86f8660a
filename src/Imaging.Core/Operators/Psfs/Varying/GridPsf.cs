namespace Imaging;

/// <summary>PSFs in rows and columns, which span the last two space axes of a picture.</summary>
internal sealed class GridPsf : VaryingPsf
{
    /// <summary>Their reduction to modes takes a time that grows with the cube of this.</summary>
    private const int MostPsfs = 400;

    /// <summary>Two doubts are of one kind if so many of their first letters agree.</summary>
    private const int Opening = 20;

    private readonly Psf[] psfs;
    private readonly int rows, columns;

    private GridPsf(Psf[] psfs, int rows, int columns) => (this.psfs, this.rows, this.columns) = (psfs, rows, columns);

    public override bool IsOptical => psfs.Any(psf => psf.IsOptical);

    public static Psf From(Psf[,] grid)
    {
        RequireSize(grid.GetLength(0), grid.GetLength(1));
        Psf[] psfs = [.. grid.Cast<Psf>()];
        if (psfs.Any(psf => psf is null or { Channels: > 1 } or { Varies: true }))
            throw new ArgumentException("Each place of a grid needs one PSF, which does not vary and has one channel.");
        return psfs is [Psf only] ? only : new GridPsf(psfs, grid.GetLength(0), grid.GetLength(1));
    }

    public static Psf From(NdArray samples, double? background, IReadOnlyList<double>? spacing)
    {
        Space space = samples.RequireReal("A grid of PSFs").Space;
        if (space.Rank is not (4 or 5))
            throw new ArgumentException($"A grid of PSFs is (rows, columns, [z,] y, x), unlike {space}.");
        RequireSize(space.Shape[0], space.Shape[1]);
        var one = new Space(space.Axes.Skip(2).Select(axis => axis with { Role = AxisRole.Space }), space.Type, space.Device);
        var grid = new Psf[space.Shape[0], space.Shape[1]];
        for (int index = 0; index < grid.Length; index++)
        {
            (int row, int column) = Math.DivRem(index, grid.GetLength(1));
            try
            {
                grid[row, column] = Measured(samples.View(one, index * one.Length), background, spacing);
            }
            catch (ArgumentException failure)
            {
                throw new ArgumentException($"Row {row}, column {column} of the grid: {failure.Message}", failure);
            }
        }

        return From(grid);
    }

    public override string ToString() => $"on a grid of {rows}×{columns}";

    internal override long[] ShapeIn(Space space)
    {
        long[][] shapes = Array.ConvertAll(psfs, psf => psf.ShapeIn(space));
        return [.. space.Shape.Select((_, axis) => shapes.Max(shape => shape[axis]))];
    }

    internal override PsfNodes NodesIn(Space picture, long[] whole)
    {
        long height = whole.Length > 1 ? whole[^2] : 1;
        if (rows > height || columns > whole[^1])
        {
            throw new ArgumentException(
                $"A grid of {rows}×{columns} PSFs has more rows or columns than a picture of {string.Join('×', whole)}.");
        }

        double[][] places = Array.ConvertAll(whole, _ => new double[1]);
        places[^1] = PsfNodes.EvenSteps(columns, whole[^1]);
        if (rows > 1)
            places[^2] = PsfNodes.EvenSteps(rows, height);
        long[] shape = ShapeIn(picture);
        return new(places, [.. psfs.Select(psf => new Lazy<NdArray>(() => PsfNodes.Centred(psf.Lay(picture), shape)))]);
    }

    /// <summary>Each kind of doubt once, for the first PSF that raises it.</summary>
    internal override IEnumerable<string> Doubts(Space space) => psfs
        .SelectMany((psf, index) => psf.Doubts(space).Select(doubt => (Index: index, Text: doubt)))
        .GroupBy(doubt => doubt.Text[..Math.Min(Opening, doubt.Text.Length)])
        .Select(kind => $"Row {kind.First().Index / columns}, column {kind.First().Index % columns} of the grid"
            + $"{(kind.Count() > 1 ? $", and {kind.Count() - 1} more" : "")}: {kind.First().Text}");

    private static void RequireSize(long rows, long columns)
    {
        if (rows * columns is 0 or > MostPsfs)
            throw new ArgumentException($"A grid has from 1 to {MostPsfs} PSFs, unlike one of {rows}×{columns}.");
    }
}
