using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The generalised forward-backward method of Raguet, Fadili and Peyré (2013), for smooth terms and any number of
/// others that each have their own prox as a function of x.
/// </summary>
public sealed class GeneralizedForwardBackward : Solver
{
    private const string Title = "Generalised forward-backward";

    private readonly NdArray mean;
    private SmoothPart smooth;

    // Each term with its own copy of the unknown. The first term's prox gives the solution.
    private (Term Term, NdArray Z)[] parts;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    public GeneralizedForwardBackward(Functional objective, NdArray? initial = null)
        : this(new Problem(objective, initial?.Space), initial)
    {
    }

    private GeneralizedForwardBackward(Problem problem, NdArray? initial)
        : base(problem, initial)
    {
        mean = State.Uninitialized("mean", X.Space);
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "gfb";

    internal override string Description => Title;

    internal override IEnumerable<string> Caveats =>
        parts.Skip(1).Where(part => part.Term.Constrains).Select(part => part.Term.LooseConstraint);

    private double Tau => smooth.SafeStep!.Value;

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        using var first = State.Workspace.Rent(X.Space, out NdArray net);
        using var second = State.Workspace.Rent(X.Space, out NdArray target);
        using var third = State.Workspace.Rent(X.Space, out NdArray v);
        var optimality = new Optimality(X, net, State);
        smooth.AddTo(optimality, Tau);
        Target(target);
        foreach ((Term term, NdArray z) in parts)
            optimality.AddByProx(term, X, v.SetCombination(1, target, -1, z), parts.Length * Tau * term.Weight);
        return optimality.Finish() with { Iteration = Iteration };
    }

    [MemberNotNull(nameof(smooth), nameof(parts))]
    private protected override void Load(Problem problem)
    {
        (Term[] smoothTerms, Term[] rest) = problem.RequireSmooth(Title);
        Problem.RequireLipschitz(smoothTerms, Title, problem);
        Problem.RequireProxes(rest, Title, problem);
        Term Direct(Term term) => ProxPart.Direct(term)
            ?? throw new ArgumentException(
                $"{Title} needs each term's own prox, but {term} has none. Pd3o takes it by its dual.");
        Term[] direct = [.. rest.OrderByDescending(term => term.HasDomain).Select(Direct)];
        parts = [.. direct.DefaultIfEmpty(SaddleProblem.Nothing)
            .Select((term, r) => (term, State.Uninitialized($"z {r}", X.Space).SetScaled(1, X)))];
        smooth = new SmoothPart(smoothTerms, X.Space, State);
        X.CopyTo(mean);
    }

    private protected override int TakeSteps(int most)
    {
        using var first = State.Workspace.Rent(X.Space, out NdArray target);
        using var second = State.Workspace.Rent(X.Space, out NdArray v);
        Target(target);
        for (int r = parts.Length - 1; r >= 0; r--)
        {
            (Term term, NdArray z) = parts[r];
            term.Function.ProxCore(v.SetCombination(1, target, -1, z), parts.Length * Tau * term.Weight, X, State.Workspace);
            z.SetCombination(1, z, 1, v.SetCombination(1, X, -1, mean));
        }

        mean.Fill(0);
        foreach ((_, NdArray z) in parts)
            mean.SetCombination(1, mean, 1.0 / parts.Length, z);
        return 1;
    }

    /// <summary>2x − τ∇f(x), at the mean of the copies.</summary>
    private void Target(NdArray result) => result.SetCombination(1, smooth.Descend(mean, Tau, result), 1, mean);
}
