using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The work of <see cref="Mlem"/> and <see cref="Osem"/>: x ← x·Aᴴ(y/m) / Aᴴ1 with m = Ax + b, for each subset in turn.
/// </summary>
internal sealed class EmissionSteps
{
    // A sum of an operator's entries that is below so many roundings of the largest may be nothing but rounding.
    private const double Roundings = 16;

    // Where a start is not positive it is raised to this share of the flat one, because a zero would stay zero.
    private const double FaintestStart = 1e-3;

    // A subset's Aᴴ1 may make an angle with this sine with that of all. Alternate rows of a narrow blur give 0.5.
    private const double MostImbalance = 1.0 / 3;

    private readonly NdArray x;
    private readonly Workspace workspace;
    private readonly CountSubset[] subsets;

    /// <summary>For each subset, 1/Aᴴ1. An element that the subset hardly sees takes shorter steps.</summary>
    private readonly NdArray[] weights;

    /// <summary>Aᴴ1 of all the subsets.</summary>
    private readonly NdArray sensitivity;
    private readonly double flux;
    private readonly double leastMean;
    private readonly double leastValue;
    private readonly double unexplained;
    private readonly bool isUnbalanced;

    /// <param name="given">Subsets that have been checked.</param>
    /// <param name="x">The iterate.</param>
    /// <param name="hasStart">Whether it holds a start already.</param>
    /// <param name="state">The solver's state.</param>
    public EmissionSteps(CountSubset[] given, NdArray x, bool hasStart, SolverState state)
    {
        this.x = x;
        workspace = state.Workspace;
        sensitivity = state.Array("sensitivity", x.Space);
        weights = [.. given.Select((subset, k) => AddSensitivity(subset.Model, state.Uninitialized($"weights {k}", x.Space)))];
        if (!(sensitivity.Max() > 0))
            throw new ArgumentException($"{given[0].Model} gives zero for every argument, so the counts say nothing.");
        isUnbalanced = weights.Any(IsUnlikeTheWhole);
        foreach (NdArray own in weights)
            Invert(own);
        subsets = [.. given.Select((subset, k) => Explicable(subset, state.Uninitialized($"counts {k}", subset.Counts.Space)))];

        Totals census = subsets.Aggregate(
            Totals.None, (sum, subset) => sum + Launch.Reduce<RichardsonLucyKernels.Census>([subset.Counts], 0));
        flux = census.First;
        unexplained = given.Zip(subsets).Sum(pair => Launch.Reduce<DroppedCounts>([pair.First.Counts, pair.Second.Counts]).First);

        // A transform's rounding is in proportion to the root mean square.
        double epsilon = x.Type.Epsilon, samples = given.Sum(subset => subset.Counts.Length), level = flux / sensitivity.Sum();
        leastMean = Math.Max(epsilon * Math.Sqrt(census.Second / samples), x.Type.IsDouble ? 1e-300 : 1e-37);
        leastValue = epsilon * epsilon * level;
        if (hasStart)
            x.SetMapped<PositiveOr>(x, FaintestStart * level);
        else
            x.SetScaled(level, x.SetMapped<RealKernels.Above>(sensitivity, Roundings * epsilon * sensitivity.Max()));
    }

    public int Subsets => subsets.Length;

    public IEnumerable<string> Caveats
    {
        get
        {
            if (unexplained > 0)
                yield return Invariant($"Neither x nor a background reaches {unexplained:F0} counts, which were left out.");
            if (isUnbalanced)
            {
                yield return "The subsets see the elements of x very unequally, so the result may be far off even without noise. "
                    + "Take fewer or better mixed subsets, or Mlem.";
            }
        }
    }

    public void Pass()
    {
        using var lease = workspace.Rent(x.Space, out NdArray descent);
        for (int k = 0; k < subsets.Length; k++)
        {
            CountSubset subset = subsets[k];
            using var scratch = workspace.Rent(subset.Model.Range, out NdArray image);
            Descent(subset, subset.Model.Apply(x, image, workspace), descent);
            Launch.Map<RichardsonLucyKernels.Update>([x, descent, weights[k], null], leastValue, 0, 0);
        }
    }

    /// <summary>
    /// The objective and its duality gap. With c the largest factor by which a step over all the data would multiply an element,
    /// p = 1 − y/(c·m) has Aᴴp ≥ 0, so it is feasible. The gap there is Σ m − b − y + y log c + b·y/(c·m).
    /// </summary>
    public Measurement Measure()
    {
        using var first = workspace.Rent(x.Space, out NdArray total);
        using var second = workspace.Rent(x.Space, out NdArray descent);
        total.Fill(0);
        double objective = 0;
        Totals sums = Totals.None;
        foreach (CountSubset subset in subsets)
        {
            using var scratch = workspace.Rent(subset.Model.Range, out NdArray image);
            ReadOnlySpan<NdArray?> arrays = [subset.Model.Apply(x, image, workspace), subset.Counts, subset.Background];
            objective += Launch.Reduce<RichardsonLucyKernels.Divergence>(arrays, 0, leastMean, 0, double.PositiveInfinity).First;
            sums += Launch.Reduce<RichardsonLucyKernels.Balance>(arrays, 0, leastMean, 0, double.PositiveInfinity);
            total.SetCombination(1, total, 1, Descent(subset, image, descent));
        }

        if (flux == 0)
            return new() { Objective = objective, Gap = x.Dot(sensitivity) > 0 ? 1 : 0 };
        double growth = Math.Max(Launch.Reduce<LargestRatio>([total, sensitivity]).Largest, 0);
        double gap = sums.First + (flux * Math.Log(1 + growth)) - (sums.Second * growth / (1 + growth));

        // No divergence is negative, so the gap is at most the objective.
        return DualityGap.Relative(objective, Math.Min(gap, objective), x.Device.ReductionEpsilon);
    }

    /// <summary>Writes Aᴴ(y/m − 1), which is minus the gradient, and spoils Ax.</summary>
    private NdArray Descent(CountSubset subset, NdArray image, NdArray result)
    {
        Launch.Map<RichardsonLucyKernels.Misfit>(
            [image, subset.Counts, subset.Background], 0, leastMean, 0, double.PositiveInfinity);
        return subset.Model.Adjoint(image, result, workspace);
    }

    /// <summary>Writes a subset's Aᴴ1, and adds it to the sensitivity.</summary>
    private NdArray AddSensitivity(LinearOperator model, NdArray result)
    {
        using NdArray ones = NdArray.Full(model.Range, 1);
        sensitivity.SetCombination(1, sensitivity, 1, model.Adjoint(ones, result, workspace));
        return result;
    }

    private bool IsUnlikeTheWhole(NdArray own) =>
        own.Dot(sensitivity) < Math.Sqrt(1 - (MostImbalance * MostImbalance)) * own.Norm() * sensitivity.Norm();

    /// <summary>Turns a subset's Aᴴ1 into its weights. A subset that sees nothing has none.</summary>
    private void Invert(NdArray own)
    {
        if (Roundings * x.Type.Epsilon * own.Max() is > 0 and double least)
            own.SetMapped<RichardsonLucyKernels.Weight>(own, least);
    }

    /// <summary>A count whose mean is zero for every x would make the objective infinite. As NaN it has no say.</summary>
    private CountSubset Explicable(CountSubset subset, NdArray counts)
    {
        using NdArray ones = NdArray.Full(x.Space, 1), reached = subset.Model * ones;
        reached.SetMapped<RealKernels.Above>(reached, Roundings * x.Type.Epsilon * reached.Max());
        if (subset.Background is { } background)
            reached.SetCombination(1, reached, 1, background);
        Launch.Map<Explained>([counts, subset.Counts, reached], double.NaN);
        return subset with { Counts = counts };
    }

    /// <summary>The count, or p₀ if it is positive where the third array is zero.</summary>
    private readonly struct Explained : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V y = at.Load(1);
            at.Store(0, V.IfEqual(at.Load(2), default, V.IfEqual(y, default, y, at.Parameter(0)), y));
        }
    }

    private readonly struct DroppedCounts : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Add(0, V.IfEqual(at.Load(0), at.Load(1), default, V.Of(1)));
    }

    private readonly struct PositiveOr : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.IfLess(default, x, x, t);
    }

    /// <summary>The largest quotient of two arrays, where the second is positive.</summary>
    private readonly struct LargestRatio : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Offer(V.IfLess(default, at.Load(1), at.Load(0) / at.Load(1), default));
    }
}
