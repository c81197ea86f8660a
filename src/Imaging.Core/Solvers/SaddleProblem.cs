namespace Imaging;

/// <summary>A term w·g(Cx) that is handled through its dual variable.</summary>
/// <param name="Term">The term.</param>
/// <param name="P">The dual variable over w, so that for a norm it lies in the unit ball whatever the data's unit.</param>
/// <param name="Share">The term's part of the step budget, τσ‖C‖².</param>
internal sealed record DualTerm(Term Term, NdArray P, StrongBox<double> Share)
{
    public double Weight => Term.Weight;

    public Functional Function => Term.Function;

    public FunctionalTraits Traits { get; } = Term.Function.Traits;

    public LinearOperator Operator { get; } = Term.Operator ?? new Identity(P.Space);

    /// <summary>‖C‖, or 1 for the zero operator, where any step will do.</summary>
    public double Norm => Operator.NormBound > 0 ? Operator.NormBound : 1;

    /// <summary>The step for <see cref="P"/>, σ/w, that goes with a primal step.</summary>
    public double Step(double tau) => Share.Value / (tau * Norm * Norm * Weight);
}

/// <summary>A problem as min over x, max over p, of f(x) + Σ ⟨Cx, p⟩ − g*(p): the roles that a primal-dual solver gives its terms.</summary>
internal sealed class SaddleProblem
{
    public SaddleProblem(Problem problem, SolverState state)
    {
        problem.RequireProxes("The primal-dual solver");

        // Only the primal term's constraint holds exactly at every step, and only its curvature gives a gap and acceleration.
        Term? primal = problem.Terms.Where(term => term.Operator is null)
            .OrderByDescending(term => term.Constrains)
            .ThenByDescending(term => term.HasDomain)
            .ThenByDescending(term => term.Weight * term.Function.Traits.StrongConvexity)
            .FirstOrDefault();
        Primal = primal ?? new Term(1, ZeroFunctional.Unbounded, null);
        Duals = [.. problem.Terms.Where(term => !ReferenceEquals(term, primal)).Select((term, r) =>
            new DualTerm(term, state.Array($"dual {r}", term.Operator?.Range ?? problem.Space), state.Scalar($"share {r}")))];
        Constant = problem.Terms.Sum(term => term.Weight * term.Offset);

        FunctionalTraits traits = Primal.Function.Traits;
        Convexity = Primal.Weight * traits.StrongConvexity;
        HasGap = Convexity > 0 && traits.HasConjugate && Duals.All(dual => dual.Traits.HasConjugate && !dual.Term.Constrains);
    }

    /// <summary>f, which is handled through its prox.</summary>
    public Term Primal { get; }

    public DualTerm[] Duals { get; }

    /// <summary>What the objective has besides f and the g.</summary>
    public double Constant { get; }

    /// <summary>The strong convexity of f.</summary>
    public double Convexity { get; }

    /// <summary>Whether every feasible dual point bounds the minimum from below, usefully.</summary>
    public bool HasGap { get; }
}
