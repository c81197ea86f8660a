using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The squared error that a bootstrap misses and the data still shows, such as a texture that the method has erased.
/// </summary>
/// <remarks>
/// Stein's unbiased risk estimate is the squared residual, less the noise's variance, plus twice the covariance of the fit with
/// the noise. The last two terms are the same in a simulation, exactly so for a linear method. The real risk is therefore the
/// simulated one plus the difference of the squared residuals. That difference is noisy, and moves with any error in the noise's
/// level, so it counts only where it is clear.
/// </remarks>
internal sealed class ResidualExcess : IDisposable
{
    /// <summary>An excess counts from this many standard errors on.</summary>
    private const double StandardErrors = 4;

    /// <summary>The share by which an estimated variance of the noise may be off.</summary>
    private const double DoubtOfVariance = 0.2;

    /// <summary>The samples of a misfit that count as one, unless they are independent.</summary>
    private const double GrainSamples = 4;

    /// <summary>The samples in the windows: a small one finds a strong excess, and a large one a faint excess.</summary>
    private static readonly double[] Windows = [110, 1800];

    private readonly double unit, grain;

    // The real squares, the sum of the simulated ones, and the sum of the squares of them all.
    private readonly NdArray real, simulated, fourth;
    private int draws;

    private ResidualExcess(NdArray misfit, double unit, bool isWhite)
    {
        this.unit = unit;
        grain = isWhite ? 1 : GrainSamples;
        real = LocalMean.Squares(misfit, unit);
        simulated = new(real.Space);
        fourth = real * real;
    }

    /// <summary>Null without a misfit.</summary>
    /// <param name="misfit">The sizes of the real one. It is disposed.</param>
    /// <param name="unit">That of the excess's root.</param>
    /// <param name="isWhite">Whether noise alone leaves its samples independent.</param>
    public static ResidualExcess? Of(NdArray? misfit, double unit, bool isWhite)
    {
        using (misfit)
            return misfit is null ? null : new(misfit, unit, isWhite);
    }

    public void AddSimulated(NdArray misfit)
    {
        using NdArray squares = LocalMean.Squares(misfit, unit);
        simulated.SetCombination(1, simulated, 1, squares);
        fourth.SetCombination(1, fourth, 1, squares.SetProduct(squares, squares));
        draws++;
    }

    /// <summary>The real residual's mean square around each sample, in a new array.</summary>
    /// <param name="measured">1 at the samples that have a residual, unless all do.</param>
    public NdArray Residual(NdArray? measured) => LocalMean.Of(real, Windows[0], measured);

    /// <summary>The excess at each sample, in a new array. It is zero where chance could explain it.</summary>
    public NdArray Significant()
    {
        var excess = new NdArray(real.Space);
        foreach (double samples in Windows)
        {
            using NdArray seen = LocalMean.Of(real, samples);
            using NdArray expected = LocalMean.Of(simulated, samples);
            using NdArray spread = LocalMean.Of(fourth, samples);

            // The variance of a square is at most the mean fourth power, and both means of squares have their share of it.
            double independent = LocalMean.Count(real.Space, samples) / grain;
            double variancePerSum = (1 + (1.0 / draws)) / (draws + 1) / independent;
            Launch.Map<Garrote>([excess, seen, expected, spread], 1.0 / draws, StandardErrors * StandardErrors * variancePerSum);
        }

        return excess;
    }

    public void Dispose()
    {
        real.Dispose();
        simulated.Dispose();
        fourth.Dispose();
    }

    /// <summary>
    /// Raises the first array to d − t²/d where a difference d is above its threshold t, which spares a large d.
    /// </summary>
    private readonly struct Garrote : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V expected = at.Parameter(0) * at.Load(2), difference = at.Load(1) - expected;
            V doubt = V.Of(DoubtOfVariance) * expected;
            V squaredThreshold = V.MultiplyAdd(doubt, doubt, at.Parameter(1) * V.Max(at.Load(3), default));
            V kept = V.IfLess(default, difference, difference - (squaredThreshold / difference), default);
            at.Store(0, V.Max(at.Load(0), kept));
        }
    }
}
