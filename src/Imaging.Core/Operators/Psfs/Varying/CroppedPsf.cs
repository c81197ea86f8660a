namespace Imaging;

/// <summary>A varying PSF as a crop of its picture sees it.</summary>
/// <param name="psf">It spans the picture.</param>
/// <param name="start">The crop's first sample along each space axis.</param>
/// <param name="lengths">The picture's.</param>
internal sealed class CroppedPsf(Psf psf, long[] start, long[] lengths) : VaryingPsf
{
    public override bool IsOptical => psf.IsOptical;

    public override string ToString() => $"{psf}";

    internal override long[] ShapeIn(Space space) => psf.ShapeIn(space);

    internal override PsfNodes NodesIn(Space picture, long[] whole)
    {
        int[] axes = picture.AxesOf(AxisRole.Space);
        if (whole.Length != start.Length || Enumerable.Range(0, whole.Length).Any(a => start[a] + whole[a] > lengths[a]))
        {
            throw new ArgumentException(
                $"{picture} is no crop from ({string.Join(", ", start)}) of a picture of {string.Join('×', lengths)}.");
        }

        // Light from further away does not reach the crop, so the PSFs there are never computed.
        long[] shape = ShapeIn(picture);
        double[] first = [.. axes.Select(axis => (double)-(shape[axis] / 2))];
        double[] last = [.. whole.Select((length, a) => length - 1 - first[a])];
        return psf.NodesIn(picture, lengths).SeenFrom(start).Between(first, last);
    }

    internal override IEnumerable<string> Doubts(Space space)
    {
        long[] shape = [.. space.Shape];
        foreach ((int axis, long length) in space.AxesOf(AxisRole.Space).Zip(lengths))
            shape[axis] = length;
        return psf.Doubts(space.WithShape(shape));
    }
}
