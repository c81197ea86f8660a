namespace Imaging.Tests;

// A solver as a user writes it, which relies on the default measurement.
public static partial class SolverCases
{
    public static SolverCase CustomOnALasso(Setting s) => OnUsers(s, new Identity(s.Space), CoupledLasso(s));

    /// <summary>The data is the minimiser plus the force of the signs of its differences.</summary>
    public static SolverCase CustomOnDifferences(Setting s)
    {
        var d = new FiniteDifference(s.Space);
        NdArray x = s.Array(), y = x + (0.5 * d.Adjoint(Unit(d * x, 0)));
        return OnUsers(s, d, new(new SquaredL2Loss(y) + (0.5 * new L1Norm().Of(d)), x));
    }

    /// <summary>For a squared error, plus half the ℓ₁ norm of Cx.</summary>
    private static SolverCase OnUsers(Setting s, LinearOperator c, KnownProblem problem)
    {
        Term fit = new Problem(problem.Objective, s.Space).Given[0];
        return new(problem, () => new UsersPrimalDual(fit.Function.Anchor!, fit.Operator ?? new Identity(s.Space), c, 0.5));
    }
}

/// <summary>The method of Condat and Vũ for ½‖Ax − y‖² + weight·‖Cx‖₁, whose primal step grows to its full length.</summary>
internal sealed class UsersPrimalDual : CustomSolver
{
    private readonly NdArray y;
    private readonly LinearOperator a;
    private readonly LinearOperator c;
    private readonly Functional norm;
    private readonly double tau;
    private readonly double sigma;

    public UsersPrimalDual(NdArray y, LinearOperator a, LinearOperator c, double weight)
        : base(new SquaredL2Loss(y, a) + (weight * new L1Norm().Of(c)), new NdArray(a.Domain))
    {
        (this.y, this.a, this.c) = (y, a, c);
        norm = (weight * new L1Norm()).For(c.Range);
        tau = 0.5 / (a.NormBound * a.NormBound);
        sigma = 0.7 / (tau * Math.Max(1, c.NormBound * c.NormBound));
        StateArray("x", c.Range);
        StateNumber("iteration") = 0.5;
    }

    public override string Name => "users";

    protected override void StepCore()
    {
        // These names are also the library's, for other things.
        NdArray p = StateArray("x");
        double step = tau * (1 - StateNumber("iteration"));
        StateNumber("iteration") *= 0.9;

        using var first = Workspace.Rent(y.Space, out NdArray misfit);
        using var second = Workspace.Rent(Iterate.Space, out NdArray force);
        using var third = Workspace.Rent(Iterate.Space, out NdArray pull);
        using var fourth = Workspace.Rent(p.Space, out NdArray v);
        a.Adjoint(misfit.SetCombination(1, a.Apply(Iterate, misfit, Workspace), -1, y), force, Workspace);
        force.SetCombination(1, force, 1, c.Adjoint(p, pull, Workspace));
        c.Apply(pull.SetCombination(1, Iterate, -2 * step, force), v, Workspace);
        norm.ConjugateProx(v.SetCombination(1, p, sigma, v), sigma, p, Workspace);
        Iterate.SetCombination(1, Iterate, -step, force);
    }
}
