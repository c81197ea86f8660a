namespace Imaging.Tomography;

/// <summary>Some of a scan's views, which are read one at a time.</summary>
/// <param name="scan">All the views, along the first axis.</param>
/// <param name="views">The indices of those that are kept.</param>
/// <param name="ownsScan">Whether disposing of the selection closes the scan.</param>
internal sealed class ViewSelection(ArraySource scan, int[] views, bool ownsScan) : ArraySource
{
    public override Space Space { get; } = new(scan.Space.Axes.SetItem(0, new(views.Length)), scan.Space.Type, scan.Space.Device);

    public override long ReadingBytes => scan.ReadingBytes;

    protected override NdArray ReadRegion(long[] start, long[] shape)
    {
        NdArray region = NdArray.Uninitialized(new(shape.Select(length => new Axis(length)), Space.Type, Space.Device));
        var place = new long[shape.Length];
        for (long i = 0; i < shape[0]; i++)
        {
            using NdArray view = scan.Read([views[start[0] + i], .. start[1..]], [1, .. shape[1..]]);
            place[0] = i;
            region.SetSlice(place, view);
        }

        return region;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && ownsScan)
            scan.Dispose();
        base.Dispose(disposing);
    }
}
