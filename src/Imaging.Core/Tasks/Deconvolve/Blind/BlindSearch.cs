namespace Imaging;

/// <summary>
/// Finds the blur of a grey picture, coarse to fine (Fergus et al. 2006; Cho and Lee 2009). Its frame starts at a sixth of the
/// picture and follows the light from level to level, so no size need be given. The coarse levels are cheap and decide which
/// minimum is reached, so several starts run through them.
/// </summary>
internal sealed class BlindSearch : IDisposable
{
    /// <summary>The shorter side of the coarsest level, and of the one on which the starts are compared.</summary>
    private const double CoarsestSide = 45, JudgingSide = 128;

    /// <summary>The radius of the frame of the kernel at the coarsest level.</summary>
    private const double FirstRadius = 3.2;

    private const int Starts = 3;

    /// <summary>The root mean square of the coarsest level's gradient, to which the picture is scaled.</summary>
    private const double UsualContrast = 0.12;

    /// <summary>λ falls from the first to the last through all levels.</summary>
    private const double FirstWeight = 0.014, LastWeight = 3e-4;

    /// <summary>The turns taken on each level from the finest on; the last number serves all coarser ones.</summary>
    private static readonly int[] Turns = [5, 6, 8, 10, 12];

    /// <summary>Faint edges pin a kernel's details down, but on a coarse level they draw it towards no blur.</summary>
    private const double CoarseCoupling = 1, FinestCoupling = 3;

    /// <summary>A pixel of a coarse level counts as clipped if this share of it is.</summary>
    private const double ClippedShare = 0.25;

    private readonly NdArray scaled;
    private readonly Pyramid pyramid;
    private readonly Pyramid? clipped;
    private readonly double noise;
    private readonly long side;
    private readonly int coarsest;
    private readonly CancellationToken cancellation;

    /// <param name="picture">In linear light.</param>
    /// <param name="clipped">1 at its saturated pixels, else 0; null if there are none.</param>
    /// <param name="cancellation">Makes it throw.</param>
    public BlindSearch(NdArray picture, NdArray? clipped, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        this.clipped = clipped is null ? null : new Pyramid(clipped);
        side = picture.Shape.Min();
        coarsest = LevelOf(CoarsestSide);
        scaled = picture - picture.Mean();
        scaled.SetScaled(UsualContrast / Math.Max(Contrast(scaled), 1e-30), scaled);
        pyramid = new Pyramid(scaled);
        noise = NoiseLevel.Of(scaled, Patch.Whole(scaled.Space)).Sigma;
    }

    /// <summary>The longest that the kernel may be, in pixels; by default a third of the picture.</summary>
    public int? Size { get; init; }

    /// <summary>How many of the picture's pixels lie along one of a <see cref="Sketches"/>'s.</summary>
    public double SketchZoom => 1 / Pyramid.Scale(Judged);

    private int Judged => Math.Min(LevelOf(JudgingSide), coarsest);

    /// <summary>The coarse kernels that the starts reach, the least cluttered first; none if the picture has no edge.</summary>
    public NdArray[] Sketches()
    {
        int first = Size is { } size ? Math.Clamp(LevelOf(side * 2 * FirstRadius / size), Judged, coarsest) : coarsest;
        NdArray[] sketches = [.. Enumerable.Range(0, Starts).Select(later => first - later).Where(level => level >= Judged)
            .Select(level => Descend(KernelShape.Point(StartingRadius(level)), level, Judged)).OfType<NdArray>()];
        if (sketches.Length > 1)
            Array.Sort(Clutters(Judged, sketches), sketches);
        return sketches;
    }

    /// <summary>Takes a sketch to the picture's own scale; null if its edges run out on the way.</summary>
    public NdArray? Finish(NdArray sketch)
    {
        NdArray? kernel = Judged == 0 ? sketch : Descend(Enlarged(sketch, Judged - 1), Judged - 1, 0);
        return kernel is null ? null : KernelShape.Centred(kernel);
    }

    public void Dispose()
    {
        pyramid.Dispose();
        clipped?.Dispose();
        scaled.Dispose();
    }

    private int LevelOf(double shorterSide) => Math.Max(0, (int)Math.Round(Math.Log(side / shorterSide, Pyramid.Ratio)));

    private int StartingRadius(int level) => Math.Min(MostRadius(level), (int)(FirstRadius / Pyramid.Scale(coarsest - level)));

    private int MostRadius(int level) =>
        Math.Max(1, (int)Math.Ceiling(Math.Min(((Size ?? side) - 1) / 2, side / 6) * Pyramid.Scale(level)));

    private NdArray Enlarged(NdArray kernel, int toLevel) => KernelShape.Enlarged(kernel, Pyramid.Ratio, MostRadius(toLevel));

    /// <summary>Blur hardly changes this, and nor does a slope of the light.</summary>
    private double Contrast(NdArray picture)
    {
        using var levels = new Pyramid(picture);
        using NdArray coarse = levels.At(coarsest), edges = new FiniteDifference(coarse.Space).Apply(coarse);
        return double.Hypot(Observation.Contrast(edges[0, .., ..]), Observation.Contrast(edges[1, .., ..]));
    }

    private NdArray? Descend(NdArray start, int from, int to)
    {
        NdArray? kernel = start;
        for (int level = from; level >= to && kernel is not null; level--)
        {
            NdArray guess = level == from ? kernel : Enlarged(kernel, level);
            double coupling = level == 0 ? FinestCoupling : CoarseCoupling;
            kernel = On(level, guess.Shape, work => work.Improve(guess, Weights(level), coupling, cancellation));
        }

        return kernel;
    }

    private double[] Clutters(int level, NdArray[] kernels) => On<double[]>(
        level,
        [kernels.Max(kernel => kernel.Shape[0]), kernels.Max(kernel => kernel.Shape[1])],
        work => [.. kernels.Select(work.Clutter)]);

    private T On<T>(int level, IReadOnlyList<long> kernel, Func<BlindLevel, T> work)
    {
        using NdArray picture = pyramid.At(level);
        using NdArray? marks = clipped?.At(level);
        marks?.SetMapped<Kernels.RealKernels.Above>(marks, ClippedShare);
        using var opened = new BlindLevel(picture, marks, noise * Pyramid.Scale(level), kernel);
        return work(opened);
    }

    private IEnumerable<double> Weights(int level)
    {
        int turns = Turns[Math.Min(level, Turns.Length - 1)];
        for (int turn = 0; turn < turns; turn++)
        {
            double left = (level + 1 - (turn / (turns - 1.0))) / (coarsest + 1);
            yield return LastWeight * Math.Pow(FirstWeight / LastWeight, left);
        }
    }
}
