namespace Imaging;

/// <summary>
/// The x-step by conjugate gradients from the last x. The preconditioner is the exact step of a nearby problem, in the basis that
/// most terms share. Cutting the residual by a fixed share each time is enough, because the start comes ever closer.
/// </summary>
internal sealed class IterativeAdmmSystem : AdmmSystem
{
    private const double Share = 0.1;
    private const int Limit = 50;

    private readonly Normal normal;
    private readonly SpectralInverse? preconditioner;
    private readonly StrongBox<double> failures;

    public IterativeAdmmSystem(Splitting splitting, Term[] quadratics, AdmmSplit[] splits, SolverState state)
        : base(quadratics, splits, splitting.Frame, state)
    {
        Space frame = splitting.Frame;
        (normal, failures) = (new Normal(frame, quadratics, splits), state.Scalar("inner failures"));
        Diagonalization shared = splitting.Terms.Select(term => term.Operator!.NearGram())
            .OrderBy(gram => gram?.IsElementwise)
            .Aggregate(Diagonalization.Constant(frame, 0), (all, gram) => Diagonalization.Add(all, gram) ?? all);
        if (shared.Bases.Any(basis => basis != Basis.Any))
            preconditioner = new SpectralInverse(SpectralTransform.For(frame, shared.Bases), GramOf, quadratics, splits, state);

        Diagonalization GramOf(LinearOperator a) => a.NearGram() is { } gram && Diagonalization.Add(shared, gram) is not null
            ? gram
            : Diagonalization.Constant(frame, 0.25 * a.NormBound * a.NormBound);
    }

    public override string Method => "CG";

    public override IEnumerable<string> Caveats => failures.Value == 0 ? []
        : [$"In {failures.Value} steps, {Limit} conjugate gradients left the inner system unsolved. The reported residual accounts for that."];

    public override void Refresh() => preconditioner?.Refresh(Workspace);

    public override void Step(NdArray x)
    {
        using (Workspace.Rent(x.Space, out NdArray force))
        {
            double rounding = 4 * x.Type.Epsilon * Force(Splits, force).Norm();
            if (!ConjugateGradient.Improve(normal, preconditioner, force, x, rounding, Share, Limit, Workspace).Reached)
                failures.Value++;
        }

        foreach (AdmmSplit split in Splits)
            split.Update(x);
    }

    /// <summary>The system's operator, with the penalties as they are now.</summary>
    private sealed class Normal(Space frame, Term[] quadratics, AdmmSplit[] splits) : LinearOperator(frame, frame)
    {
        protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
        {
            result.Fill(0);
            foreach (Term term in quadratics)
                Add(term.Weight, term.Operator!, x, result, workspace);
            foreach (AdmmSplit split in splits)
                Add(split.Penalty.Value, split.Operator, x, result, workspace);
        }

        protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => ApplyCore(y, result, workspace);

        private static void Add(double weight, LinearOperator a, NdArray x, NdArray sum, Workspace workspace)
        {
            using var first = workspace.Rent(a.Range, out NdArray image);
            using var second = workspace.Rent(a.Domain, out NdArray back);
            sum.SetCombination(1, sum, weight, a.Adjoint(a.Apply(x, image, workspace), back, workspace));
        }
    }
}
