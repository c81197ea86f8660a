namespace Imaging;

/// <summary>
/// A sum seen as g(x) + ½a‖x‖² − ⟨m, x⟩ + a constant, where g has an exact prox and may hold bounds. Completing the square gives
/// the sum's prox: that of g at (v + tm)/(1 + ta), with the step t/(1 + ta).
/// </summary>
/// <param name="Core">g.</param>
/// <param name="Curvature">a.</param>
/// <param name="Pulls">The multiples of borrowed arrays whose sum is m.</param>
internal sealed record ExactSum(Functional Core, double Curvature, (double Weight, NdArray Array)[] Pulls)
{
    private static readonly Space Number = new Space(1).To(ElementType.Float64);

    public bool HasConjugate => Curvature > 0 || Core.Traits.HasConjugate;

    /// <summary>Null if the addends are not of that form.</summary>
    public static ExactSum? Of(IEnumerable<Functional> addends)
    {
        (double lower, double upper, double curvature) = (double.NegativeInfinity, double.PositiveInfinity, 0);
        List<(double, NdArray)> pulls = [];
        Functional? core = null;
        foreach (Functional addend in addends)
        {
            switch (Plain(1, addend))
            {
                case (_, ElementwiseFunctional { IsZero: true, Settings: var bounds }):
                    (lower, upper) = (Math.Max(lower, bounds.Lower), Math.Min(upper, bounds.Upper));
                    break;
                case (double weight, ElementwiseFunctional<SquaredError> { Settings: { IsQuadratic: true } settings }):
                    curvature += weight;
                    if (settings.Data is { } data)
                        pulls.Add((weight, data));
                    break;
                case (double weight, LinearForm form):
                    pulls.Add((-weight, form.Coefficients));
                    break;
                case var _ when core is null && addend.Traits is { HasValue: true, HasProx: true, IsProxExact: true }:
                    core = addend;
                    break;
                default:
                    return null;
            }
        }

        core = lower > upper ? null
            : !double.IsFinite(lower) && !double.IsFinite(upper) ? core ?? ZeroFunctional.Unbounded
            : core is null ? new Box(lower, upper)
            : BoundedFunctional.Of(core, lower, upper) ?? BoundedCount.Of(core, lower, upper);
        return core is null ? null : new(core, curvature, [.. pulls]);
    }

    /// <summary>Writes keep·v + t·m, and returns it.</summary>
    public NdArray Pulled(double keep, NdArray v, double t, NdArray result)
    {
        if (Pulls.Length == 0)
            return result.SetScaled(keep, v);
        foreach ((double weight, NdArray array) in Pulls)
            (v, keep) = (result.SetCombination(keep, v, t * weight, array), 1);
        return result;
    }

    public void Prox(NdArray v, double step, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(v.Space, out NdArray moved);
        double keep = 1 / (1 + (step * Curvature));
        Core.ProxCore(
            Curvature == 0 && Pulls.Length == 0 ? v : Pulled(keep, v, keep * step, moved), keep * step, result, workspace);
    }

    /// <summary>With no curvature it is g*(p + m). With some, the supremum is reached at a prox of g.</summary>
    public double Conjugate(Functional sum, NdArray p, Workspace workspace)
    {
        using var first = workspace.Rent(p.Space, out NdArray moved);
        if (Curvature == 0)
            return Core.ConjugateCore(Pulled(1, p, 1, moved), workspace);
        using var second = workspace.Rent(p.Space, out NdArray best);
        Core.ProxCore(Pulled(1 / Curvature, p, 1 / Curvature, moved), 1 / Curvature, best, workspace);
        return p.Dot(best) - sum.ValueCore(best, workspace);
    }

    /// <summary>An addend without its weight, and realised where any space will do.</summary>
    private static (double Weight, Functional Function) Plain(double weight, Functional f) => f switch
    {
        ScaledFunctional scaled => Plain(weight * scaled.Weight, scaled.Inner),
        Box { IsUniform: true } or SquaredL2Norm or ZeroFunctional or Loss => (weight, f.For(f.Space ?? Number)),
        _ => (weight, f),
    };
}
