namespace Imaging;

/// <summary>
/// Total generalised variation, whose unknown is the picture and a field of slopes. In a search, total variation stands in for
/// it, since the two take the same weights.
/// </summary>
internal sealed record GeneralizedVariation()
    : Variational(RestoreMethod.TotalGeneralizedVariation, problem => new TotalVariation { Boundary = problem.Edges })
{
    public override bool HasOwnUnknowns => true;

    protected override Result Minimize(Formulation problem, double lambda, RestoreOptions options, Func<Solver, Result> drive)
    {
        Functional fit = problem.Bounded(problem.Fit(options), options);
        var prior = new TotalGeneralizedVariation(problem.Unknown, boundary: problem.Edges);
        using NdArray start = prior.Picture.Adjoint(problem.Start ?? problem.Data);
        Functional objective = fit.Of(prior.Picture) + (lambda * prior);

        // A job that release 1.0.0 began ends with the solver whose state it saved. For impulse noise, ADMM is no faster.
        bool wantsAdmm = options.Solver is { } kind ? kind == SolverKind.Admm : options.Noise != NoiseModel.Impulse;
        Solver? inverting = wantsAdmm && !problem.IsAsReleased ? MixingChoice.For(new Problem(objective, null), start) : null;
        Result result = drive(inverting ?? SolverKinds.Create(objective, options.Solver, start));

        // A bound on one block may be met only in the limit.
        using NdArray both = result.Solution;
        NdArray x = both.Blocks[0];
        double lowest = problem.Lowest(options);
        return result with { Solution = problem.IsBounded(options) ? x.Clamp(lowest, double.PositiveInfinity) : x.Copy() };
    }
}
