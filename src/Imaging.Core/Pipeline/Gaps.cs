using Imaging.Kernels;

namespace Imaging;

/// <summary>The samples of a picture that are NaN.</summary>
internal static class Gaps
{
    /// <summary>A gap is filled from the nearest samples that have this share of the most weight that a filter finds.</summary>
    private const double LeastWeight = 0.15;

    /// <summary>The width of the first filter that fills a gap, and the factor from each to the next.</summary>
    private const double Narrowest = 0.6, Growth = 3;

    /// <summary>A copy in which each NaN is replaced by the mean of the nearest numbers.</summary>
    public static NdArray Fill(NdArray marked)
    {
        NdArray filled = marked.Copy();
        for (double width = Narrowest; !filled.IsFinite(); width *= Growth)
        {
            using NdArray known = Masks.Numbers(marked);
            using NdArray weights = GaussianSmoothing.Of(known, width);
            using NdArray sums = GaussianSmoothing.Of(known.SetMapped<RealKernels.NumberOrZero>(marked), width);
            double most = weights.Max();
            if (most == 0 || width > Growth * Growth * marked.Shape.Max())
                throw new ArgumentException("A colour of the picture holds nothing but NaN.");
            Launch.Map<FillGap>([filled, sums, weights], LeastWeight * most);
        }

        return filled;
    }

    /// <summary>A NaN becomes a sum over its weight, if that is above p₀.</summary>
    private readonly struct FillGap : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0), weight = at.Load(2);
            at.Store(0, V.IfEqual(x, x, x, V.IfLess(at.Parameter(0), weight, at.Load(1) / weight, x)));
        }
    }
}
