namespace Imaging;

/// <summary>What a functional can do, and what is known of its shape. Solvers choose their steps from this.</summary>
public sealed record FunctionalTraits
{
    /// <summary>Whether it can be evaluated. A denoiser cannot.</summary>
    public bool HasValue { get; init; } = true;

    /// <summary>Whether it has a gradient.</summary>
    public bool HasGradient { get; init; }

    /// <summary>Whether it has a prox.</summary>
    public bool HasProx { get; init; }

    /// <summary>
    /// Whether the prox is the true minimiser. If not, a solver that relies on it need not reach the objective's minimum.
    /// </summary>
    public bool IsProxExact { get; init; } = true;

    /// <summary>Whether its convex conjugate can be evaluated.</summary>
    public bool HasConjugate { get; init; }

    /// <summary>Whether it is convex.</summary>
    public bool IsConvex { get; init; }

    /// <summary>Whether it is the indicator of a set: zero inside and infinite outside.</summary>
    public bool IsConstraint { get; init; }

    /// <summary>A μ for which f − ½μ‖x‖² is convex, or zero.</summary>
    public double StrongConvexity { get; init; }

    /// <summary>A bound on the gradient's Lipschitz constant, if one is known.</summary>
    public double? Lipschitz { get; init; }

    /// <summary>Those of a convex functional with a prox and a conjugate.</summary>
    internal static FunctionalTraits Simple { get; } = new() { HasProx = true, HasConjugate = true, IsConvex = true };

    /// <summary>Checks a user's claims.</summary>
    internal FunctionalTraits Validated() =>
        !(StrongConvexity >= 0 && double.IsFinite(StrongConvexity)) || (StrongConvexity > 0 && !IsConvex)
            ? throw new ArgumentException(
                Invariant($"A strong convexity must be finite, and zero unless IsConvex is set, unlike {StrongConvexity}."))
        : Lipschitz is { } bound && !(bound >= StrongConvexity && double.IsFinite(bound))
            ? throw new ArgumentException(
                Invariant($"A Lipschitz bound must be finite and at least the strong convexity, unlike {bound}."))
        : this;

    /// <summary>What holds for every one of some functionals.</summary>
    internal static FunctionalTraits Common(IEnumerable<FunctionalTraits> all) => all.Aggregate((a, b) => new()
    {
        HasValue = a.HasValue && b.HasValue,
        HasGradient = a.HasGradient && b.HasGradient,
        HasProx = a.HasProx && b.HasProx,
        IsProxExact = a.IsProxExact && b.IsProxExact,
        HasConjugate = a.HasConjugate && b.HasConjugate,
        IsConvex = a.IsConvex && b.IsConvex,
        IsConstraint = a.IsConstraint && b.IsConstraint,
        StrongConvexity = Math.Min(a.StrongConvexity, b.StrongConvexity),
        Lipschitz = a.Lipschitz is { } first && b.Lipschitz is { } second ? Math.Max(first, second) : null,
    });
}
