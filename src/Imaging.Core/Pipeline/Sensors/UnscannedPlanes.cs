namespace Imaging;

/// <summary>The planes of NaN in a part of a <see cref="SpreadStack"/>. They get no weight, but are no bad samples.</summary>
internal static class UnscannedPlanes
{
    /// <summary>The samples in them; none unless a scan is subdivided.</summary>
    public static long Samples(NdArray marked, Skew? scan)
    {
        if (scan is not { Subdivision: > 1 })
            return 0;
        double[] counts = HoldsNumbers(marked);
        return counts.Count(count => count == 0) * (marked.Length / counts.Length);
    }

    /// <summary>
    /// A copy of one picture without NaN, for whatever cannot leave samples out. Those planes are interpolated along the
    /// detection's axis, since their neighbours along the scan show other parts of the specimen.
    /// </summary>
    public static NdArray Fill(NdArray marked, Skew? scan)
    {
        if (scan is not { Subdivision: > 1 })
            return GaussianSmoothing.Fill(marked);

        var grid = new SkewedGrid(scan, marked.Space);
        double[] counts = HoldsNumbers(marked);
        int perPlane = counts.Length / (int)grid.Planes;
        bool[] isScanned = [.. counts.Chunk(perPlane).Select(colours => colours.Sum() > 0)];
        using NdArray bridged = marked.Copy();
        foreach (int plane in Enumerable.Range(0, isScanned.Length).Where(plane => !isScanned[plane]))
        {
            int[] ends = [Array.LastIndexOf(isScanned, true, plane), Array.IndexOf(isScanned, true, plane)];
            if (ends.Max() < 0)
                break;

            // At the end of a tile, one plane serves for both.
            int before = ends[0] < 0 ? ends[1] : ends[0], after = ends[1] < 0 ? ends[0] : ends[1];
            double share = before == after ? 0 : (double)(plane - before) / (after - before);
            using NdArray first = SeenFrom(plane, before), second = SeenFrom(plane, after);
            bridged.SetSlice(StartOf(plane), first.SetCombination(1 - share, first, share, second));
        }

        return GaussianSmoothing.Fill(bridged);

        long[] StartOf(int plane) => [.. marked.Shape.Select((_, axis) => axis == grid.ScanAxis ? plane : 0L)];

        NdArray SeenFrom(int plane, int scanned)
        {
            long[] shape = [.. marked.Shape.Select((length, axis) => axis == grid.ScanAxis ? 1 : length)];
            using NdArray samples = marked.Slice(StartOf(scanned), shape);
            return Moved(samples, grid.SkewedAxis, (plane - scanned) * grid.Shear);
        }
    }

    /// <summary>y[i] = x[i + distance], linearly and with mirrored ends. A NaN reaches two results at most.</summary>
    private static NdArray Moved(NdArray x, int axis, double distance)
    {
        long whole = (long)Math.Floor(distance), margin = Math.Abs(whole) + 1;
        using NdArray padded = new Pad(x.Space, Along(margin), Along(margin), Boundary.Reflect).Apply(x);
        NdArray near = padded.Slice(Along(margin + whole), [.. x.Shape]);
        using NdArray far = padded.Slice(Along(margin + whole + 1), [.. x.Shape]);
        return near.SetCombination(1 - (distance - whole), near, distance - whole, far);

        long[] Along(long value) => [.. x.Shape.Select((_, a) => a == axis ? value : 0)];
    }

    /// <summary>1 for each plane of each picture that holds a number, and otherwise 0.</summary>
    private static double[] HoldsNumbers(NdArray marked)
    {
        int[] axes = marked.Space.AxesOf(AxisRole.Space);
        using NdArray numbers = Masks.Numbers(marked);
        using NdArray rows = numbers.Max(axes[^1]);
        using NdArray planes = rows.Max(axes[^2]);
        return Host.Read(planes);
    }
}
