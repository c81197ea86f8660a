namespace Imaging;

/// <summary>
/// The functionals for which a theorem holds. One that is not listed here is assumed to have none of these properties.
/// </summary>
internal static class Symmetry
{
    /// <summary>
    /// Whether f depends only on the |xᵢ|, and never falls as one grows. Then, convex or not, its prox over x ≥ 0 is its prox at
    /// max(v, 0): where vᵢ &lt; 0, both terms are least at xᵢ = 0, and elsewhere a change of sign never helps.
    /// </summary>
    public static bool GrowsWithMagnitudes(Functional f) => Throughout(f, leaf => leaf
        is L1Norm or L21Norm or RadialFunctional or ElasticNet or HuberNorm or L0Norm or L2Norm or LInfinityNorm or SortedL1Norm
        or L1Ball or L1MinusL2 || CountsNonZeros(leaf));

    /// <summary>Whether f depends only on which elements are zero, and never falls as more are not.</summary>
    public static bool CountsNonZeros(Functional f) => Throughout(f, leaf => leaf is L0Ball or L20Ball || L0Norm.Is(leaf));

    /// <summary>
    /// Whether its prox within any bounds is its own prox, clamped. That holds for a sum of convex functions of one real number
    /// each, and for total variation along a line, which keeps its subgradients under any map that never falls (Yu, 2013).
    /// </summary>
    public static bool CommutesWithClamps(Functional f) => Throughout(f, leaf =>
        leaf is L1Norm or ElasticNet or TotalVariation1D or RadialFunctional { AxisMask: 0 }
        or ElementwiseFunctional { Traits.IsConvex: true, Settings.IsBounded: false });

    /// <summary>Whether it is a norm or a seminorm, whose conjugate is a constraint.</summary>
    public static bool IsNorm(Functional f) => Throughout(
        f, leaf => leaf is L1Norm or L21Norm or L2Norm or LInfinityNorm or SortedL1Norm or NuclearNorm or TotalVariation1D);

    private static bool Throughout(Functional f, Func<Functional, bool> holds) => f switch
    {
        ScaledFunctional scaled => Throughout(scaled.Inner, holds),
        AffineFunctional { Anchor: null } affine => Throughout(affine.Inner, holds),
        SeparableSum sum => sum.Parts.All(part => Throughout(part, holds)),
        Loss loss => Throughout(loss.For(loss.Space), holds),
        LeafFunctional { Known.IsConvex: false } leaf => holds(leaf.Description),
        _ => holds(f),
    };
}
