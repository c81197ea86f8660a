using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Measures noise by the median size of what a second difference along every space axis leaves (Immerkær's mask). That removes
/// ramps and straight edges along the axes, and the median ignores the few large values at other edges. It takes patches from all
/// over a region, on the picture's device, and leaves out flat areas and whatever touches a NaN.
/// </summary>
internal sealed class NoiseDifferences
{
    /// <summary>The median of |z| for a standard normal z.</summary>
    private const double NormalMedian = 0.6744897501960817;

    // This many residuals fix σ to about 1 %, so the time and memory do not grow with the picture.
    private const int Wanted = 1 << 16;
    private const int PerPatch = 256;
    private const int FewestVisits = 16, MaxVisits = 1 << 14;

    // Whole taps leave exact zeros in flat areas.
    private static readonly double[] FirstDifference = [1, -1], SecondDifference = [1, -2, 1];

    private readonly NdArray picture;
    private readonly Patch region;
    private readonly bool byQuartiles;
    private readonly int[] axes;

    /// <summary>The residuals, with +∞ for those that do not count.</summary>
    private readonly List<NdArray> residuals = [];
    private long count;

    /// <summary>The sum of the sizes of the differences between neighbours, and their number.</summary>
    private Totals steps;

    private NoiseDifferences(NdArray picture, Patch region, bool byQuartiles)
    {
        this.picture = picture;
        this.region = region;
        this.byQuartiles = byQuartiles;
        axes = Array.FindAll(picture.Space.AxesOf(AxisRole.Space), axis => region.Shape[axis] > 1);
    }

    /// <param name="picture">A real array.</param>
    /// <param name="region">The part to measure.</param>
    /// <param name="byQuartiles">
    /// Whether to take half the distance between the residuals' quartiles instead of their median size.
    /// </param>
    public static NoiseLevel Measure(NdArray picture, Patch region, bool byQuartiles)
    {
        var sample = new NoiseDifferences(picture, region, byQuartiles);
        sample.Gather();
        return sample.count == 0 ? default : sample.Level();
    }

    /// <summary>A stride that visits each of some places once, and spreads any number of the first visits evenly.</summary>
    private static long GoldenStride(long places)
    {
        long stride = (long)(0.6180339887498949 * places);
        while (!Coprime(stride, places))
            stride++;
        return stride;

        static bool Coprime(long a, long b) => b == 0 ? a == 1 : Coprime(b, a % b);
    }

    private double[] Taps(int axis) => region.Shape[axis] > 2 ? SecondDifference : FirstDifference;

    private void Gather()
    {
        var patches = new Patches(picture.Space, PerPatch, overlap: 2, region);
        long stride = GoldenStride(patches.Count);
        int visits = axes.Length == 0 ? 0 : (int)Math.Min(patches.Count, MaxVisits);
        for (int visited = 0, batch; visited < visits && count < Wanted; visited += batch)
        {
            batch = (int)Math.Min(visits - visited, Math.Max(FewestVisits, (Wanted - count) / PerPatch));

            // Those at the region's far edges are smaller, so the patches are sorted by their shapes.
            OrderedDictionary<string, Alike> byShape = [];
            for (int visit = visited; visit < visited + batch; visit++)
            {
                Patch patch = patches[visit * stride % patches.Count];
                string shape = string.Join(',', patch.Shape);
                byShape.TryAdd(shape, new(patch.Shape, []));
                byShape[shape].Corners.Add(patch.Offset(picture.Space));
            }

            foreach ((long[] shape, List<long> corners) in byShape.Values)
            {
                Run[] runs = Array.ConvertAll(axes, axis => new Run(shape[axis], picture.Space.Stride(axis)));
                Add(new Boxes(picture, [.. corners], runs));
            }
        }
    }

    private void Add(Boxes patches)
    {
        Boxes filtered = patches;
        for (int a = 0; a < axes.Length; a++)
            filtered = filtered.Filter(a, Taps(axes[a]));

        NdArray found = filtered.Values;
        NdArray values = found.Like();
        NdArray flags = NdArray.Block(found, found);
        Grid withinPatches = Grid.Linked(found.Space, [(1, 1, 0)], periodic: false);
        int sign = byQuartiles ? 1 : -1;
        Launch.Over<Ungrouped<KeepNoise>>(withinPatches, [values, found, flags.Blocks[0], flags.Blocks[1]], sign);
        int length = patches.Corners.Length;
        double[] counts = Host.Read(flags.Stretch(0, flags.Length).Reshape(2 * length, -1).Sum(1));

        // In a patch that is mostly flat, the rest is an edge.
        List<long> noisy = [];
        long kept = 0;
        for (int k = 0; k < length; k++)
        {
            if (counts[k] == 0 || 2 * counts[k] < counts[length + k])
                continue;
            noisy.Add(patches.Corners[k]);
            kept += (long)counts[k];
        }

        if (noisy.Count < length)
        {
            if (noisy.Count > 0)
                Add(patches with { Corners = [.. noisy] });
            return;
        }

        residuals.Add(values);
        count += kept;
        for (int a = 0; a < axes.Length; a++)
        {
            using NdArray differences = patches.Filter(a, FirstDifference).Values;
            steps += Launch.Reduce<SizesOfNumbers>([differences]);
        }
    }

    private NoiseLevel Level()
    {
        using NdArray all = NdArray.Block([.. residuals]);
        double At(double share) => all.AtRank(Quantile.Rank(share, count));
        double spread = byQuartiles ? (At(0.75) - At(0.25)) / 2 : At(0.5);
        double gain = 1;
        foreach (int axis in axes)
            gain *= Taps(axis).Sum(tap => tap * tap);

        // Two samples of pure noise differ by 2σ/√π on average.
        return new(spread / NormalMedian / Math.Sqrt(gain), steps.First / steps.Second * Math.Sqrt(Math.PI) / 2);
    }

    private sealed record Alike(long[] Shape, List<long> Corners);

    /// <summary>Boxes of one shape in an array, with their lengths and strides along the axes that are measured.</summary>
    private sealed record Boxes(NdArray Values, long[] Corners, Run[] Runs)
    {
        /// <summary>Filters along an axis, wherever the taps lie wholly inside. The new values are (box, place).</summary>
        public Boxes Filter(int axis, double[] taps)
        {
            var runs = (Run[])Runs.Clone();
            runs[axis] = runs[axis] with { Count = runs[axis].Count - taps.Length + 1 };
            long[] reach = WindowSums.Box(new Run(taps.Length, runs[axis].Stride));
            NdArray sums = new WindowSums(Corners, WindowSums.Box(runs), reach, taps).Of(Values);

            long size = 1;
            for (int a = runs.Length - 1; a >= 0; a--)
            {
                runs[a] = runs[a] with { Stride = size };
                size *= runs[a].Count;
            }

            return new(sums, WindowSums.Box(new Run(Corners.Length, size)), runs);
        }
    }

    /// <summary>
    /// Marks the residuals r outside flat areas, and those that are not NaN. A lone zero is chance, as with integer pixels; a run
    /// of zeros is flat. The result is max(r, p₀·r), so r or its size, where the first mark is set, and else +∞.
    /// </summary>
    private readonly struct KeepNoise : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V r = at.Load(1), isNumber = V.IfEqual(r, r, V.Of(1), default);
            V before = V.IfEqual(at.Previous(1, 0), default, default, at.WeightBefore(0));
            V after = V.IfEqual(at.Next(1, 0), default, default, at.WeightAfter(0));
            V isNoise = V.IfEqual(r, default, before * after, isNumber);
            at.Store(0, V.IfEqual(isNoise, default, V.Of(double.PositiveInfinity), V.Max(r, at.Parameter(0) * r)));
            at.Store(2, isNoise);
            at.Store(3, isNumber);
        }
    }

    /// <summary>Σ|x| over the x that are not NaN, and their number.</summary>
    private readonly struct SizesOfNumbers : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0);
            at.Add(0, V.IfEqual(x, x, V.Abs(x), default));
            at.Add(1, V.IfEqual(x, x, V.Of(1), default));
        }
    }
}
