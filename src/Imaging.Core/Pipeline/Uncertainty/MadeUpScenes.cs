namespace Imaging;

/// <summary>Scenes that are made from a result, in its space, and then stand for the truth in a simulation.</summary>
internal static class MadeUpScenes
{
    /// <summary>
    /// A picture moved by one sample along each space axis. A method would find its own result again from the same mask or
    /// coarse pixels, but this one falls on them differently.
    /// </summary>
    /// <param name="picture">It is mirrored at its edges.</param>
    /// <param name="draw">Picks the diagonal: forward, backward, or each in turn.</param>
    /// <param name="scan">That of a skewed stack, whose next plane holds the same place a shear further back.</param>
    public static NdArray Shifted(NdArray picture, int draw, Skew? scan = null)
    {
        var moves = new long[picture.Space.Rank];
        foreach ((int k, int axis) in LocalMean.AxesOf(picture.Space).Index())
        {
            bool isForward = draw == 0 || (draw > 1 && k % 2 == 0);
            moves[axis] = isForward ? 1 : -1;
        }

        if (scan is not null)
        {
            var grid = new SkewedGrid(scan, picture.Space);
            moves[grid.SkewedAxis] -= moves[grid.ScanAxis] * (long)Math.Round(grid.Shear);
        }

        long[] before = Array.ConvertAll(moves, move => Math.Max(move, 0));
        long[] after = Array.ConvertAll(moves, move => Math.Max(-move, 0));
        using NdArray grown = new Pad(picture.Space, before, after, Boundary.Reflect).Apply(picture);
        return grown.Slice(after, [.. picture.Shape]);
    }

    /// <summary>
    /// A picture at half its size, in the middle of its mirror images, so that it keeps its share of each thing.
    /// </summary>
    public static NdArray Shrunk(NdArray picture)
    {
        using NdArray small = Halved(picture);
        long[] spare = [.. picture.Shape.Zip(small.Shape, (whole, half) => whole - half)];
        long[] before = Array.ConvertAll(spare, length => length / 2);
        long[] after = Array.ConvertAll(spare, length => length - (length / 2));
        NdArray inPlace = small.Reshape(picture.Space.WithShape([.. small.Shape]));
        return new Pad(inPlace.Space, before, after, Boundary.Reflect).Apply(inPlace);
    }

    /// <summary>The mean over each box of two samples along every space axis. The picture may be complex.</summary>
    public static NdArray Halved(NdArray picture)
    {
        var halving = new Resampling(picture.Space, factor: 2);
        using NdArray box = halving.Kernel(psf: null).On(picture.Type.Real);
        return halving.Model(picture.Space, box, Boundary.Reflect).Apply(picture);
    }
}
