using Imaging.Kernels;

namespace Imaging;

/// <summary>The terms that a solver treats by their gradient, as one function f.</summary>
internal sealed class SmoothPart
{
    private readonly Term[] terms;
    private readonly Workspace workspace;

    // Σ wAᴴy over the plain squared errors, whose gradient is then one product with AᴴA.
    private readonly NdArray? fitted;

    public SmoothPart(Term[] terms, Space space, SolverState state)
    {
        (this.terms, workspace, Lipschitz) = (terms, state.Workspace, LipschitzOf(terms));
        foreach (Term term in terms.Where(term => IsLeastSquares(term) && term.Function.Anchor is not null))
        {
            if (fitted is null)
                (fitted = state.Uninitialized("fitted", space)).Fill(0);
            using var lease = workspace.Rent(space, out NdArray back);
            fitted.SetCombination(1, fitted, term.Weight, term.Operator!.Adjoint(term.Function.Anchor!, back, workspace));
        }
    }

    /// <summary>A bound on the gradient's Lipschitz constant, if each term knows its own.</summary>
    public double? Lipschitz { get; }

    /// <summary>The step 1/L; or 1 where f is flat and any will do.</summary>
    public double? SafeStep => Lipschitz is { } bound ? bound > 0 ? 1 / bound : 1 : null;

    public double StrongConvexity => terms.Sum(term =>
        term.Weight * term.Function.Known.StrongConvexity * (term.Operator is null ? 1 : term.Operator.Structure.GramScale ?? 0));

    /// <summary>Whether it is a sum of weighted squared errors.</summary>
    public bool IsQuadratic =>
        terms.All(term => term.Function is ElementwiseFunctional { Settings: { Curvature: 1, WeightRange.Least: >= 0 } });

    /// <summary>Multiplies each real number by its own weight, in place.</summary>
    public static NdArray Weighted(NdArray values, NdArray? weights)
    {
        if (weights is not null)
            Launch.Map<Weigh>([values, weights]);
        return values;
    }

    public static double? LipschitzOf(IEnumerable<Term> terms) =>
        terms.Aggregate((double?)0, (sum, term) => term.Function.Known.Lipschitz is { } own
            ? sum + (term.Weight * own * Math.Pow(term.Operator?.NormBound ?? 1, 2))
            : null);

    /// <summary>f(x), less the terms' constants.</summary>
    public double Value(NdArray x)
    {
        double sum = 0;
        foreach (Term term in terms)
        {
            using var lease = workspace.Rent(term.Operator?.Range ?? x.Space, out NdArray image);
            sum += term.Weight * term.Function.ValueCore(term.Operator?.Apply(x, image, workspace) ?? x, workspace);
        }

        return sum;
    }

    /// <summary>Writes ∇f(x) and returns f(x), which share their products with the operators.</summary>
    public double Evaluate(NdArray x, NdArray gradient)
    {
        double sum = 0;
        gradient.Fill(0);
        foreach (Term term in terms)
        {
            using var first = workspace.Rent(term.Operator?.Range ?? x.Space, out NdArray image);
            using var second = workspace.Rent(x.Space, out NdArray own);
            image = term.Operator?.Apply(x, image, workspace) ?? x;
            sum += term.Weight * term.Function.ValueCore(image, workspace);
            gradient.SetCombination(1, gradient, term.Weight, PullBack(term, image, own));
        }

        return sum;
    }

    /// <summary>Writes x − step·∇f(x) into another array, and returns that.</summary>
    public NdArray Descend(NdArray x, double step, NdArray result)
    {
        if (terms.Length == 0)
            x.CopyTo(result);
        for (int r = 0; r < terms.Length; r++)
        {
            if (r == 0)
            {
                Launch.Map<Descent>([Slope(terms[0], x, result), x, fitted], -step * terms[0].Weight, step);
                continue;
            }

            using var lease = workspace.Rent(x.Space, out NdArray own);
            result.SetCombination(1, result, -step * terms[r].Weight, Slope(terms[r], x, own));
        }

        return result;
    }

    /// <summary>Adds ∇f(x) to another array.</summary>
    public void AddGradient(NdArray x, NdArray sum)
    {
        using var lease = workspace.Rent(x.Space, out NdArray own);
        foreach (Term term in terms)
            sum.SetCombination(1, sum, term.Weight, Slope(term, x, own));
        if (fitted is not null)
            sum.SetCombination(1, sum, -1, fitted);
    }

    /// <summary>Writes the Hessian's product with v, if <see cref="IsQuadratic"/>.</summary>
    public void Curve(NdArray v, NdArray result)
    {
        result.Fill(0);
        foreach (Term term in terms)
        {
            using var first = workspace.Rent(term.Operator?.Range ?? v.Space, out NdArray image);
            using var second = workspace.Rent(v.Space, out NdArray back);
            _ = term.Operator?.Apply(v, image, workspace) ?? image.SetScaled(1, v);
            Weighted(image, ((ElementwiseFunctional)term.Function).Settings.Weights);
            result.SetCombination(1, result, term.Weight, term.Operator?.Adjoint(image, back, workspace) ?? image);
        }
    }

    public void AddTo(Optimality optimality, double step)
    {
        foreach (Term term in terms)
            optimality.AddSmooth(term, step);
    }

    private static bool IsLeastSquares(Term term) =>
        term is { Operator: not null, Function: ElementwiseFunctional { Settings.IsQuadratic: true } };

    /// <summary>A term's gradient without its weight, and without its share of <see cref="fitted"/>.</summary>
    private NdArray Slope(Term term, NdArray x, NdArray result)
    {
        if (IsLeastSquares(term))
        {
            term.Operator!.Gram(x, result, workspace);
            return result;
        }

        using var lease = workspace.Rent(term.Operator?.Range ?? x.Space, out NdArray image);
        return PullBack(term, term.Operator?.Apply(x, image, workspace) ?? x, result);
    }

    private NdArray PullBack(Term term, NdArray image, NdArray result)
    {
        using var lease = workspace.Rent(image.Space, out NdArray slope);
        term.Function.GradientCore(image, term.Operator is null ? result : slope, workspace);
        return term.Operator?.Adjoint(slope, result, workspace) ?? result;
    }

    /// <summary>The slope becomes x + p₀·slope + p₁·fitted. The two that nearly cancel are added first.</summary>
    private readonly struct Descent : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(
            0, at.Load(1) + V.MultiplyAdd(at.Parameter(0), at.Load(0), at.Has(2) ? at.Parameter(1) * at.Load(2) : default));
    }

    private readonly struct Weigh : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, at.Load(0) * at.Load(1));
    }
}
