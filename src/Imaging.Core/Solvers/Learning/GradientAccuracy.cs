namespace Imaging;

/// <summary>How closely each part of a gradient by weights is found.</summary>
/// <param name="Tolerance">That of the minimisation. It must show which elements rest on a kink.</param>
/// <param name="LinearTolerance">That of the linear solve, whose error passes to the gradient about in proportion.</param>
/// <param name="Reach">The relative length of a prox's central difference. A kink that is nearer counts in part.</param>
internal sealed record GradientAccuracy(double Tolerance, double LinearTolerance, double Reach)
{
    // These were fitted on denoising and deblurring with TV, TGV and wavelets. Single precision allows no closer.
    private static readonly GradientAccuracy Coarsest = new(Tolerance: 1e-4, LinearTolerance: 3e-3, Reach: 1e-3);

    /// <summary>In double precision, the others follow the tolerance down to this share of the coarsest.</summary>
    private const double FinestShare = 1e-3;

    private const double UsualDoubleTolerance = 1e-5;

    public static GradientAccuracy For(ElementType type, double? tolerance)
    {
        if (!type.IsDouble)
            return Coarsest with { Tolerance = tolerance ?? Coarsest.Tolerance };
        double chosen = tolerance ?? UsualDoubleTolerance, share = Math.Clamp(chosen / Coarsest.Tolerance, FinestShare, 1);
        return new(chosen, share * Coarsest.LinearTolerance, share * Coarsest.Reach);
    }
}
