namespace Imaging;

/// <summary>
/// Takes the shear out of a skewed volume, for what expects its neighbours along Z to be neighbours in space. Each plane is
/// rolled, so the shape stays, and its two ends meet at a seam.
/// </summary>
internal static class PlaneRolling
{
    /// <summary>In place. Without a scan it does nothing.</summary>
    public static void Straighten(NdArray volume, Skew? scan) => Roll(volume, scan, direction: 1);

    /// <summary>Undoes <see cref="Straighten"/>, but for the finest detail along the skewed axis.</summary>
    public static void PutBack(NdArray volume, Skew? scan) => Roll(volume, scan, direction: -1);

    private static void Roll(NdArray volume, Skew? scan, int direction)
    {
        if (scan is null)
            return;
        var grid = new SkewedGrid(scan, volume.Space);
        int[] axes = volume.Space.AxesOf(AxisRole.Space);
        for (long plane = 1; plane < grid.Planes; plane++)
        {
            long[] start = grid.With(new long[volume.Space.Rank], plane, 0);
            double[] shift = [.. axes.Select(axis => axis == grid.SkewedAxis ? direction * plane * grid.Shear : 0)];
            using NdArray samples = volume.Slice(start, grid.With([.. volume.Shape], 1, grid.Pixels));
            using NdArray moved = Warp.Shift(samples.Space, shift, Boundary.Periodic, Interpolation.Cubic).Apply(samples);
            volume.SetSlice(start, moved);
        }
    }
}
