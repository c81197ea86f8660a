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

/// <summary>
/// A problem as min over x, max over p, of f(x) + Σ ⟨Cx, p⟩ − g*(p): the roles that a primal-dual solver gives its terms.
/// </summary>
internal sealed class SaddleProblem
{
    private readonly SolverState state;

    public SaddleProblem(Term? primal, IEnumerable<Term> duals, Space space, SolverState state)
    {
        this.state = state;
        Primal = primal ?? Nothing;
        PrimalWeight = Primal.Weight;
        Duals = [.. duals.Select((term, r) =>
            new DualTerm(term, state.Array($"dual {r}", term.Operator?.Range ?? space), state.Scalar($"share {r}")))];
        Constant = Duals.Select(dual => dual.Term).Append(Primal).Sum(term => term.Weight * term.Offset);

        FunctionalTraits traits = Primal.Function.Traits;
        Convexity = Primal.Weight * traits.StrongConvexity;
        HasGap = Convexity > 0 && traits.HasConjugate && Duals.All(dual => dual.Traits.HasConjugate && !dual.Term.Constrains);
    }

    /// <summary>The primal term of a problem that has none.</summary>
    public static Term Nothing { get; } = new(1, ZeroFunctional.Unbounded, null);

    /// <summary>f, which is handled through its prox.</summary>
    public Term Primal { get; }

    /// <summary>The weight that steps give f: its own, unless an iterative prox sets it from call to call.</summary>
    public double PrimalWeight { get; set; }

    public DualTerm[] Duals { get; }

    /// <summary>What the objective has besides f and the g.</summary>
    public double Constant { get; }

    /// <summary>The strong convexity of f.</summary>
    public double Convexity { get; }

    /// <summary>Whether every feasible dual point bounds the minimum from below, usefully.</summary>
    public bool HasGap { get; }

    public IEnumerable<string> Caveats => Duals.Where(dual => dual.Term.Constrains).Select(dual => dual.Term.LooseConstraint);

    /// <summary>Gives terms their roles, or refuses them in a solver's name.</summary>
    public static SaddleProblem Of(
        IReadOnlyList<Term> terms, Space space, SolverState state, string solver, Problem? whole = null)
    {
        Problem.RequireProxes(terms, solver, whole);
        Term? primal = ChoosePrimal(terms);
        return new(primal, terms.Where(term => !ReferenceEquals(term, primal)), space, state);
    }

    /// <summary>
    /// Only the primal term's constraint holds exactly at every step, and only its curvature gives a gap and acceleration.
    /// </summary>
    public static Term? ChoosePrimal(IEnumerable<Term> terms) => terms.Where(term => term.Operator is null)
        .OrderByDescending(term => term.Constrains)
        .ThenByDescending(term => term.HasDomain)
        .ThenByDescending(term => term.Weight * term.Function.Traits.StrongConvexity)
        .FirstOrDefault();

    /// <summary>Takes the dual terms' subgradients from one more step, without extrapolation.</summary>
    public void AddDualsTo(Optimality optimality, double tau, Workspace workspace)
    {
        foreach (DualTerm dual in Duals)
        {
            using var first = workspace.Rent(dual.P.Space, out NdArray image);
            using var second = workspace.Rent(dual.P.Space, out NdArray v);
            double reach = 1 / dual.Step(tau);
            optimality.AddByProx(
                dual.Term, image, v.SetCombination(1, dual.Operator.Apply(optimality.X, image, workspace), reach, dual.P), reach);
        }
    }

    /// <summary>The residual at x, beside any smooth terms.</summary>
    public Measurement MeasureResidual(NdArray x, double tau, SmoothPart? smooth, Workspace workspace)
    {
        using var lease = workspace.Rent(x.Space, out NdArray net);
        var optimality = new Optimality(x, net, state);
        smooth?.AddTo(optimality, smooth.SafeStep ?? tau);
        AddDualsTo(optimality, tau, workspace);
        optimality.AddAgainstNet(Primal, tau);
        return optimality.Finish();
    }
}
