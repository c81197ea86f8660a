using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The expected error of each sample of one picture's result, as a root mean square, in four steps.
/// <list type="number">
/// <item>A bootstrap takes the result for the scene, moves it by a sample, and restores a simulated measurement of it.</item>
/// <item>
/// That errs too little, since the result lacks what the method lost. The result at half its size has such detail again, so the
/// same bootstrap is tried where the truth is known, and its shortfall there scales the map.
/// </item>
/// <item><see cref="FaintTexture"/> allows for what neither scene has.</item>
/// <item>Where the real residual is clearly larger than the simulated ones, <see cref="ResidualExcess"/> raises the map.</item>
/// </list>
/// </summary>
internal sealed class ErrorMap(Retakes retakes)
{
    /// <summary>How many times the method is run again.</summary>
    public const int Solves = Draws + 2;

    /// <summary>The arrays like the result, and like the data, that are held while the method runs.</summary>
    public const int HeldResults = 7, HeldData = 4;

    /// <summary>The arrays like the result that averaging takes besides those, with a wide filter's transform.</summary>
    public const int AveragingResults = 9;

    /// <summary>A fourth draw raised the correlation with the true error by only 0.01.</summary>
    private const int Draws = 3;

    /// <summary>
    /// The samples over which squared errors are averaged, and the share of a wider average, which makes up for chance zeros.
    /// On simulated photographs and cells, half or twice these changed the coverage by about one point.
    /// </summary>
    private const double NearSamples = 28, WideSamples = 450, WideShare = 0.1;

    /// <summary>Limits on the scale, which is a ratio of roundings if the method makes next to no error.</summary>
    private const double LeastScale = 0.25, GreatestScale = 16;

    /// <summary>
    /// The shrunk scene is the harder one, so the scale may not take the map further than this above its true error. A method
    /// that erases that scene leaves its bootstrap nothing to lose, and the scale would be far too large.
    /// </summary>
    private const double MostOverShrunk = 1.2;

    /// <summary>The space of the map for a result of some space.</summary>
    public static Space SpaceFor(Space result) => result.To(result.Type.Real);

    /// <summary>The map of a result as its method gave it; null if a solve was cancelled or overflowed.</summary>
    public NdArray? Of(Result result)
    {
        if (Calibrate(result.Solution) is not (double scale, double unit))
            return null;

        using var squares = new NdArray(SpaceFor(result.Solution.Space));
        using ResidualExcess? excess = ResidualExcess.Of(retakes.MisfitOf(result), unit, retakes.HasWhiteMisfit);
        for (int draw = 0; draw < Draws; draw++)
        {
            using NdArray scene = MadeUpScenes.Shifted(result.Solution, draw, retakes.Scan);
            using Retake? retake = retakes.Of(scene, withMisfit: excess is not null);
            if (retake is null)
                return null;
            using NdArray own = LocalMean.Squares(retake.Error, unit);
            squares.SetCombination(1, squares, 1.0 / Draws, own);
            excess?.AddSimulated(retake.Misfit!);
        }

        NdArray map = Averaged(squares);
        NdArray deviations = squares.SetMapped<RealKernels.Sqrt>(map);
        scale = Math.Min(scale, Math.Max(1, MostOverShrunk / deviations.Mean()));
        double texture = TextureIn(result.Solution, deviations, scale * unit) / unit;
        using NdArray? more = excess?.Significant();

        // Texture that was measured without a blur, and then lost, is in the residual, and so is no larger than that.
        using NdArray? measured = retakes.MeasuredSamples(map.Space);
        using NdArray? bound = retakes.SeesEveryDetail ? excess?.Residual(measured) : null;
        Launch.Map<Combine>([map, more, bound, measured], scale * scale, texture * texture, unit);
        return map;
    }

    /// <summary>The root mean square of a normal number over its mean size.</summary>
    private static double DeviationPerSize(Space space) => space.IsComplex ? 2 / Math.Sqrt(Math.PI) : Math.Sqrt(Math.PI / 2);

    private double TextureIn(NdArray solution, NdArray deviations, double factor)
    {
        using NdArray delivered = retakes.Delivered(solution);
        return FaintTexture.Of(delivered, deviations.SetScaled(factor, deviations));
    }

    /// <summary>
    /// The factor by which the bootstrap falls short on the shrunk scene, and the true error there. That is the unit of all later
    /// squares, which keeps them in range.
    /// </summary>
    private (double Scale, double Unit)? Calibrate(NdArray solution)
    {
        using NdArray truth = MadeUpScenes.Shrunk(solution);
        using Retake? known = retakes.Of(truth, withMisfit: false);
        if (known is null)
            return null;
        using NdArray scene = MadeUpScenes.Shifted(known.Solution, draw: 0, retakes.Scan);

        // Mean sizes are compared, since a few large errors would decide a ratio of squares.
        double actual = DeviationPerSize(solution.Space) * known.Error.Mean();
        double unit = actual > 0 ? actual : 1;
        known.Dispose();

        using Retake? bootstrap = retakes.Of(scene, withMisfit: false);
        if (bootstrap is null)
            return null;
        using NdArray squares = LocalMean.Squares(bootstrap.Error, unit);
        using NdArray map = Averaged(squares);
        double told = unit * map.SetMapped<RealKernels.Sqrt>(map).Mean();
        return (told > 0 ? Math.Clamp(actual / told, LeastScale, GreatestScale) : 1, unit);
    }

    private NdArray Averaged(NdArray squares)
    {
        using NdArray? measured = retakes.MeasuredSamples(squares.Space);
        NdArray near = LocalMean.Of(squares, NearSamples, measured, retakes.Scan);
        using NdArray wide = LocalMean.Of(squares, WideSamples, measured, retakes.Scan);
        near.SetCombination(1 - WideShare, near, WideShare, wide);

        // A filter that goes through the FFT can leave a rounding below zero.
        Launch.Map<RealKernels.Clamp>([near, near], 0, double.PositiveInfinity);
        return near;
    }

    /// <summary>
    /// Turns the bootstrap's mean squares into the map. The other arrays, which may be absent, are the excess, a bound on the
    /// texture, and where that holds. The parameters are the squares of the scale and of the texture, and the unit.
    /// </summary>
    private readonly struct Combine : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V bootstrap = at.Load(0), texture = at.Parameter(1);
            if (at.Has(2))
                texture = V.Min(texture, V.Max(at.Load(2), default));
            if (at.Has(3))
                texture = V.IfEqual(at.Load(3), default, at.Parameter(1), texture);
            V square = V.MultiplyAdd(at.Parameter(0), bootstrap, texture);
            if (at.Has(1))
                square = V.Max(square, V.MultiplyAdd(V.Min(at.Parameter(0), V.Of(1)), bootstrap, at.Load(1)));
            at.Store(0, at.Parameter(2) * V.Sqrt(square));
        }
    }
}
