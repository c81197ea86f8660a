namespace Imaging;

/// <summary>Tidies, frames and measures an estimated kernel: a plane of odd lengths, in float64 on the host.</summary>
internal static class KernelShape
{
    /// <summary>A sample below this share of the peak is noise. At half of it, noise joined up and cost 1 dB.</summary>
    private const double Faintest = 0.03;

    /// <summary>A connected part with less than this share of the light is noise too.</summary>
    private const double SmallestPart = 0.05;

    /// <summary>The room that a kernel gets to grow on each side: some samples, and a share of its radius.</summary>
    private const double Room = 2, RoomPerRadius = 0.1;

    /// <summary>A first guess of almost no blur, in a square of some radius.</summary>
    public static NdArray Point(int radius)
    {
        NdArray kernel = Blank(radius, radius), line = NdArray.Wrap<double>(new[] { 1 / 6.0, 4 / 6.0, 1 / 6.0 }, 3, 1);
        kernel.SetSlice([radius - 1, radius - 1], line * line.Transpose());
        return kernel;
    }

    /// <summary>A kernel without its faint samples and stray parts, which sums to 1; null if it has no light.</summary>
    public static NdArray? Tidied(NdArray kernel)
    {
        double peak = kernel.Max();
        if (!(peak > 0) || !kernel.IsFinite())
            return null;
        double[] values = kernel.ToArray<double>(), kept = new double[values.Length];
        List<int[]> parts = Parts(values, (int)kernel.Shape[1], Faintest * peak);
        double[] lights = [.. parts.Select(part => part.Sum(at => values[at]))];
        double least = Math.Min(SmallestPart * lights.Sum(), lights.Max());
        foreach (int at in parts.Where((_, part) => lights[part] >= least).SelectMany(part => part))
            kept[at] = values[at];
        return NdArray.Wrap(kept, [.. kernel.Shape]) / kept.Sum();
    }

    /// <summary>A kernel at a finer scale, in the middle of a frame that leaves it room to grow.</summary>
    /// <param name="kernel">A tidy one.</param>
    /// <param name="zoom">How many times finer.</param>
    /// <param name="mostRadius">A limit on the frame.</param>
    public static NdArray Enlarged(NdArray kernel, double zoom, int mostRadius)
    {
        long[] shape = new long[2];
        double[] corner = new double[2];
        for (int axis = 0; axis < 2; axis++)
        {
            (int first, int last) = Extent(kernel, axis);
            double half = (last - first) / 2.0;
            int radius = Math.Min(mostRadius, (int)Math.Ceiling((zoom * (half + 0.5 + (RoomPerRadius * half))) + Room));
            shape[axis] = (2 * radius) + 1;
            corner[axis] = first + half - (radius / zoom);
        }

        var both = new NdArray(kernel.Space.WithShape([.. shape.Zip(kernel.Shape, Math.Max)]));
        both.SetSlice([0, 0], kernel);
        var zooming = Warp.Affine(both.Space, new[,] { { 1 / zoom, 0 }, { 0, 1 / zoom } }, corner);
        NdArray larger = zooming.Apply(both).Slice([0, 0], shape);
        return larger / larger.Sum();
    }

    /// <summary>A tidy kernel in the least frame whose origin is at its centre of mass, so that it shifts no picture.</summary>
    public static NdArray Centred(NdArray kernel)
    {
        (int First, int Last)[] extents = [Extent(kernel, 0), Extent(kernel, 1)];
        int[] centres = [(int)Math.Round(Moments(kernel, 0).Mean), (int)Math.Round(Moments(kernel, 1).Mean)];
        int[] radii = [.. extents.Zip(centres, (extent, centre) => Math.Max(centre - extent.First, extent.Last - centre))];
        NdArray centred = Blank(radii[0], radii[1]);
        NdArray lit = kernel.Slice(
            [.. extents.Select(extent => (long)extent.First)], [.. extents.Select(extent => extent.Last - extent.First + 1L)]);
        centred.SetSlice([.. extents.Select((extent, axis) => (long)radii[axis] - centres[axis] + extent.First)], lit);
        return centred;
    }

    /// <summary>The samples along an axis from the first that has any light to the last.</summary>
    public static int Span(NdArray kernel, int axis)
    {
        (int first, int last) = Extent(kernel, axis);
        return last - first + 1;
    }

    /// <summary>The root mean square of the light's distance from its centre.</summary>
    public static double Spread(NdArray kernel) => Math.Sqrt(Moments(kernel, 0).Variance + Moments(kernel, 1).Variance);

    /// <summary>The steady motion that has a kernel's second moments, and the kernel's width across that path.</summary>
    public static (double Length, double Radians, double Width) AsMotion(NdArray kernel)
    {
        (double row, double tall) = Moments(kernel, 0);
        (double column, double wide) = Moments(kernel, 1);
        double lean = kernel.Dot(Masks.Along(kernel.Space, 0, at => row - at) * Masks.Along(kernel.Space, 1, at => at - column));
        double excess = double.Hypot(wide - tall, 2 * lean);

        // An even line of length L has the variance L² / 12.
        return (Math.Sqrt(12 * excess), Math.Atan2(2 * lean, wide - tall) / 2, Math.Sqrt(6 * Math.Max(0, wide + tall - excess)));
    }

    private static (int First, int Last) Extent(NdArray kernel, int axis)
    {
        double[] profile = Profile(kernel, axis);
        return (Array.FindIndex(profile, light => light > 0), Array.FindLastIndex(profile, light => light > 0));
    }

    private static (double Mean, double Variance) Moments(NdArray kernel, int axis)
    {
        double[] profile = Profile(kernel, axis);
        double mean = profile.Select((light, at) => light * at).Sum();
        return (mean, profile.Select((light, at) => light * (at - mean) * (at - mean)).Sum());
    }

    private static double[] Profile(NdArray kernel, int axis) => kernel.Sum(1 - axis).ToArray<double>();

    private static NdArray Blank(int rows, int columns) =>
        new(new Space((2 * rows) + 1, (2 * columns) + 1).To(ElementType.Float64));

    /// <summary>The sets of samples above a level that touch at a side or a corner.</summary>
    private static List<int[]> Parts(double[] values, int columns, double level)
    {
        HashSet<int> left = [.. Enumerable.Range(0, values.Length).Where(at => values[at] > level)];
        List<int[]> parts = [];
        foreach (int seed in left.Order().ToArray().Where(left.Remove))
        {
            List<int> part = [seed];
            for (int next = 0; next < part.Count; next++)
                part.AddRange(Around(part[next]).Where(left.Remove));
            parts.Add([.. part]);
        }

        return parts;

        IEnumerable<int> Around(int at) =>
            from down in Enumerable.Range(-1, 3)
            from across in Enumerable.Range(-1, 3)
            where (uint)((at % columns) + across) < columns
            select at + (down * columns) + across;
    }
}
