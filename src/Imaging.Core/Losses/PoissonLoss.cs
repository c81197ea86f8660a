using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The Kullback–Leibler divergence Σ wᵢ (m − y + y log(y/m))ᵢ of counts y from their means m = Ax + b: the data term for photon
/// noise. It is infinite where a mean is negative.
/// </summary>
/// <param name="data">The counts y, none negative.</param>
/// <param name="model">The operator A, linear or not; null for the identity.</param>
/// <param name="weights">Weights, none negative, in the data's space; they are copied. By default all 1.</param>
/// <param name="saturation">A level from which on a count says only "at least this much".</param>
/// <param name="background">
/// The mean counts b that do not come from x, in the data's space; they are copied. By default none.
/// </param>
public sealed class PoissonLoss(
    NdArray data, Operator? model, NdArray? weights = null, double? saturation = null, NdArray? background = null)
    : Loss(data, model, Misfit(data, weights, saturation, background))
{
    /// <summary>The loss for a linear model, or for the identity.</summary>
    public PoissonLoss(
        NdArray data,
        LinearOperator? model = null,
        NdArray? weights = null,
        double? saturation = null,
        NdArray? background = null)
        : this(data, (Operator?)model, weights, saturation, background)
    {
    }

    internal NdArray? Background => background;

    internal override NdArray? Weights => weights;

    internal override Loss With(NdArray y, NdArray? w) => new PoissonLoss(y, Model, w, saturation, background);

    internal override Loss Squared(NdArray w)
    {
        // With the background subtracted, no one level marks the saturated counts, so they are left out.
        NdArray unclipped = saturation is { } level ? w * Data.Map<SignBelow>(level).Clamp(0, 1) : w;
        return new SquaredL2Loss(background is null ? Data : Data - background, Model, unclipped);
    }

    /// <summary>The divergence from means m that hold the background already.</summary>
    internal double ValueAtMeans(NdArray means) => new PoissonLoss(Data, null, weights, saturation).Value(means);

    private static ElementwiseFunctional<Kernel> Misfit(NdArray data, NdArray? weights, double? saturation, NdArray? background)
    {
        if (data.RequireReal(nameof(PoissonLoss)).Min() is < 0 and double least)
        {
            throw new ArgumentException(
                Invariant($"Counts cannot be negative, but one is {least:G6}. Give an offset as the background instead."));
        }
        data.Space.Require(background?.RequireFinite("The background").Space ?? data.Space, "The background");
        return new(Weighted(
            new(nameof(PoissonLoss), Curvature: null) { HasDomain = true, Background = background?.Copy() },
            data,
            weights,
            saturation));
    }

    private readonly struct Kernel : IElementwiseKernel
    {
        public static bool HasBackground { [MethodImpl(AggressiveInlining)] get => true; }

        [MethodImpl(AggressiveInlining)]
        static V IElementwiseKernel.Value<V>(V x, V y) =>
            V.IfLess(x, default, V.Of(double.PositiveInfinity), x - y + V.IfEqual(y, default, y, y * LaneMath.Log(y / V.Abs(x))));

        [MethodImpl(AggressiveInlining)]
        static V IElementwiseKernel.Derivative<V>(V x, V y) => V.Of(1) - V.IfEqual(y, default, y, y / x);

        // The positive root of x² − (v − t)x − ty, in whichever form does not cancel.
        [MethodImpl(AggressiveInlining)]
        static V IElementwiseKernel.Prox<V>(V v, V t, V y)
        {
            V half = V.Of(0.5) * (v - t), far = V.Abs(half) + V.Sqrt(V.MultiplyAdd(half, half, t * y));
            return V.IfLess(half, default, t * y / far, far);
        }

        [MethodImpl(AggressiveInlining)]
        static V IElementwiseKernel.PointOfSlope<V>(V slope, V y) =>
            V.IfLess(slope, V.Of(1), y / (V.Of(1) - slope), V.Of(double.PositiveInfinity));
    }
}
