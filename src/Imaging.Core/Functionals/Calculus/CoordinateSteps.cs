namespace Imaging;

/// <summary>The prox of Σ φᵢ(xᵢ) with a step tᵢ for each element, which is that of Σ tᵢφᵢ(xᵢ) with a step of 1.</summary>
internal static class CoordinateSteps
{
    /// <summary>A function that writes the prox of its first array into its second, and allocates nothing.</summary>
    /// <param name="f">A realised functional.</param>
    /// <param name="space">Its argument's space.</param>
    /// <param name="steps">Real and positive.</param>
    public static Action<NdArray, NdArray, Workspace> Bind(Functional f, Space space, NdArray steps)
    {
        switch (f)
        {
            case ScaledFunctional scaled:
                return Bind(scaled.Inner, space, scaled.Weight * steps);
            case SeparableSum sum:
                Action<NdArray, NdArray, Workspace>[] parts =
                    [.. sum.Parts.Select((part, b) => Bind(part, space.Blocks[b], steps.Blocks[b]))];
                return (v, result, workspace) =>
                {
                    for (int b = 0; b < parts.Length; b++)
                        parts[b](v.Blocks[b], result.Blocks[b], workspace);
                };
            case AffineFunctional affine:
                return Around(
                    (v, moved) => affine.Forward(v, moved),
                    Bind(affine.Inner, space, affine.Scale * affine.Scale * steps),
                    affine.Back);
            case BoundedFunctional bounded when bounded.Inner.Traits.IsConvex:
                return Around((v, _) => v, Bind(bounded.Inner, space, steps), result => bounded.Clamp(result, result));
            case BoundedFunctional bounded:
                return Around(bounded.Clamp, Bind(bounded.Inner, space, steps), _ => { });
            case SumFunctional { Exact: { } exact }:
                NdArray keep = 1 / (1 + (exact.Curvature * steps));
                NdArray shorter = keep * steps;
                NdArray factors = keep.To(space.Type);
                NdArray zero = new(space);
                NdArray pull = exact.Pulled(0, zero, 1, zero.Like()) * shorter.To(space.Type);
                return Around(
                    (v, moved) => moved.SetCombination(1, moved.SetProduct(v, factors), 1, pull),
                    Bind(exact.Core, space, shorter),
                    _ => { });
            default:
                Functional weighted = Weighted(f, space, steps) ?? throw new NotSupportedException(
                    $"{f} is not known to treat each element by itself, so its prox takes only one step for all.");
                return (v, result, workspace) => weighted.ProxCore(v, 1, result, workspace);
        }
    }

    /// <summary>Σ tᵢφᵢ(xᵢ); null if the functional is not known to be such a sum.</summary>
    public static Functional? Weighted(Functional f, Space space, NdArray steps) => f switch
    {
        ElementwiseFunctional { IsZero: true } => f,
        ElementwiseFunctional { Settings: var settings } elementwise => elementwise.With(
            (settings with { Data = settings.Data ?? new NdArray(space) })
                .WithWeights(settings.Weights is { } w ? steps * w.Real() : steps)),
        RadialFunctional<L21Norm.Length> { AxisMask: 0 } => L21Norm.Lengths($"{f}", space, 0, steps),
        _ => f.Reweighted(steps),
    };

    private static Action<NdArray, NdArray, Workspace> Around(
        Func<NdArray, NdArray, NdArray> before, Action<NdArray, NdArray, Workspace> prox, Action<NdArray> after) =>
        (v, result, workspace) =>
        {
            using var lease = workspace.Rent(v.Space, out NdArray scratch);
            prox(before(v, scratch), result, workspace);
            after(result);
        };
}
