using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Terms w·g(Cx) under Nesterov's smoothing, whose gradient is wCᴴu for the u that maximises ⟨u, Cx⟩ − g*(u) − ½μ‖u‖².
/// A running mean of each u is kept too. It is the better dual point once dividing by a small μ magnifies rounding.
/// </summary>
internal sealed class SmoothedPart
{
    private readonly Workspace workspace;

    public SmoothedPart(IEnumerable<Term> terms, Space space, SolverState state)
    {
        workspace = state.Workspace;
        Terms = [.. terms.Select(term => term with { Operator = term.Operator ?? new Identity(space) })];
        Means = [.. Terms.Select((term, r) => state.Array($"mean dual {r}", term.Operator!.Range))];
        Stiffness = Terms.Sum(term => term.Weight * Math.Pow(term.Operator!.NormBound, 2));
        Cost = Terms.Sum(term => 0.5 * term.Weight * CountGroups(term.Function, term.Operator!.Range));
    }

    /// <summary>Each has an operator.</summary>
    public Term[] Terms { get; }

    public NdArray[] Means { get; }

    /// <summary>The gradient's Lipschitz constant is this over μ.</summary>
    public double Stiffness { get; }

    /// <summary>Smoothing lowers a sum of lengths by at most this times μ.</summary>
    public double Cost { get; }

    /// <summary>Writes at each real number the length of its group, and returns the largest.</summary>
    public static double Lengths(Functional g, NdArray image, NdArray result)
    {
        Launch.Over<GroupLength>(
            new Grid(image.Space.Scalars).Grouped(image.Space, (g as RadialFunctional)?.AxisMask ?? 0), [image, result]);
        return Launch.Reduce<ReductionKernels.Extreme>([result], 1).Largest;
    }

    /// <summary>The largest length of a group in any term's argument, from its data if it has any.</summary>
    public double LargestLength(NdArray x)
    {
        double largest = 0;
        foreach (Term term in Terms)
        {
            using var first = workspace.Rent(term.Operator!.Range, out NdArray image);
            using var second = workspace.Rent(image.Space, out NdArray lengths);
            term.Operator.Apply(x, image, workspace);
            if (term.Function.Anchor is { } data)
                image.SetCombination(1, image, -1, data);
            largest = Math.Max(largest, Lengths(term.Function, image, lengths));
        }
        return largest;
    }

    /// <summary>The value without smoothing, less the terms' constants.</summary>
    public double Value(NdArray x)
    {
        double sum = 0;
        foreach (Term term in Terms)
        {
            using var lease = workspace.Rent(term.Operator!.Range, out NdArray image);
            sum += term.Weight * term.Function.ValueCore(term.Operator.Apply(x, image, workspace), workspace);
        }
        return sum;
    }

    /// <summary>Writes a term's u at x, and returns it.</summary>
    public NdArray Dual(int term, NdArray x, double mu, NdArray result)
    {
        using var lease = workspace.Rent(result.Space, out NdArray image);
        Terms[term].Function.ConjugateProx(
            image.SetScaled(1 / mu, Terms[term].Operator!.Apply(x, image, workspace)), 1 / mu, result, workspace);
        return result;
    }

    /// <summary>Adds a multiple of the gradient at x to an array, and moves each mean by a share toward its u.</summary>
    public void AddGradient(NdArray x, double mu, double scale, NdArray sum, double share)
    {
        using var first = workspace.Rent(x.Space, out NdArray back);
        for (int r = 0; r < Terms.Length; r++)
        {
            using var second = workspace.Rent(Means[r].Space, out NdArray u);
            sum.SetCombination(1, sum, scale * Terms[r].Weight, Terms[r].Operator!.Adjoint(Dual(r, x, mu, u), back, workspace));
            Means[r].SetCombination(1 - share, Means[r], share, u);
        }
    }

    /// <summary>Adds each term by its u; or, given the size of the terms' arguments, by a subgradient near its mean.</summary>
    public void AddTo(Optimality optimality, double mu, double? size)
    {
        for (int r = 0; r < Terms.Length; r++)
        {
            using var first = workspace.Rent(Means[r].Space, out NdArray image);
            using var second = workspace.Rent(Means[r].Space, out NdArray v);
            v.SetCombination(1, Terms[r].Operator!.Apply(optimality.X, image, workspace), size ?? 0, Means[r]);
            optimality.AddByProx(Terms[r], image, v, size ?? mu);
        }
    }

    /// <summary>A sum of n lengths, of m numbers each, is n√m at an array of ones.</summary>
    private static double CountGroups(Functional g, Space range)
    {
        using NdArray ones = g.Anchor is { } data ? data + 1 : NdArray.Full(range, 1);
        return Math.Pow(g.Value(ones), 2) / range.Length is > 0 and < double.PositiveInfinity and double count
            ? count
            : range.Length;
    }

    private readonly struct GroupLength : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => at.Load(0) * at.Load(0);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) => at.Store(1, V.Sqrt(total));
    }
}
