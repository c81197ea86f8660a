using Imaging.Kernels;

namespace Imaging;

/// <summary>Gaussian smoothing of a picture along its space axes.</summary>
internal static class GaussianSmoothing
{
    /// <summary>A gap is filled from the nearest samples that have this share of the most weight that a filter finds.</summary>
    private const double LeastWeight = 0.15;

    /// <summary>The width of the first filter that fills a gap, and the factor from each to the next.</summary>
    private const double Narrowest = 0.6, Growth = 3;

    /// <param name="picture">It is mirrored at its edges.</param>
    /// <param name="width">The standard deviation, in samples.</param>
    public static NdArray Of(NdArray picture, double width)
    {
        // One axis at a time, since the kernel of a wide filter in a volume would be larger than many volumes.
        NdArray smooth = picture;
        int[] axes = picture.Space.AxesOf(AxisRole.Space);
        foreach (int along in axes.Where(axis => picture.Shape[axis] > 1))
        {
            Psf line = Psf.Gaussian([.. axes.Select(axis => axis == along ? width : 0)]);
            using NdArray? before = smooth == picture ? null : smooth;
            smooth = new Convolution(picture.Space, line).Apply(smooth);
        }

        return smooth == picture ? picture.Copy() : smooth;
    }

    /// <summary>A copy in which each NaN is replaced by the mean of the nearest numbers.</summary>
    public static NdArray Fill(NdArray marked)
    {
        NdArray filled = marked.Copy();
        for (double width = Narrowest; !filled.IsFinite(); width *= Growth)
        {
            using NdArray known = Masks.Numbers(marked);
            using NdArray weights = Of(known, width);
            using NdArray sums = Of(known.SetMapped<RealKernels.NumberOrZero>(marked), width);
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
