namespace Imaging;

/// <summary>
/// The x-step by conjugate gradients from the last x. The preconditioner is the exact step of a nearby problem, in the basis that
/// most terms share; for a small problem it is a <see cref="DenseInverse"/>. Cutting the residual by a fixed share each time is
/// enough, because the start comes ever closer.
/// </summary>
internal sealed class IterativeAdmmSystem : AdmmSystem
{
    private const double Share = 0.1;
    private const int Limit = 50;

    /// <summary>
    /// Where every term is near its stand-in and a split will move the target anyway, more than this are wasted.
    /// A CT slice took a third of the products that it did with no such limit.
    /// </summary>
    private const int FewSteps = 3;

    private readonly AdmmNormal normal;

    // The unknown, and the system's product with it less Σ wAᴴy. Refreshing also clears the rounding that has gathered in that.
    private readonly NdArray unknown, product;
    private readonly SpectralInverse? preconditioner;
    private readonly DenseInverse? dense;
    private readonly StrongBox<double> failures, dataForce;
    private readonly bool isBrief;

    public IterativeAdmmSystem(
        Splitting splitting, Term[] quadratics, AdmmSplit[] splits, NdArray x, SolverState state, bool factors)
        : base(quadratics, splits, state)
    {
        Space frame = splitting.Frame;
        (normal, failures) = (new AdmmNormal(frame, quadratics, splits), state.Scalar("inner failures"));
        (unknown, product, dataForce) = (x, state.Uninitialized("product", frame), state.Scalar("data force"));
        ReadData();
        Diagonalization shared = splitting.Terms.Select(term => term.Operator!.NearGram())
            .OrderBy(gram => gram?.IsElementwise)
            .Aggregate(Diagonalization.Constant(frame, 0), (all, gram) => Diagonalization.Add(all, gram) ?? all);
        if (shared.Bases.Any(basis => basis != Basis.Any))
            preconditioner = new SpectralInverse(SpectralTransform.For(frame, shared.Bases), GramOf, quadratics, splits, state);
        dense = factors ? new DenseInverse(frame, quadratics, splits, state) : null;
        bool allNear = splitting.Terms.All(term => NearGram(term.Operator!) is not null);
        isBrief = factors || (allNear && splits.Any(split => split is not DenoiserSplit));

        Diagonalization? NearGram(LinearOperator a) =>
            a.NearGram() is { } gram && Diagonalization.Add(shared, gram) is not null ? gram : null;
        Diagonalization GramOf(LinearOperator a) =>
            NearGram(a) ?? Diagonalization.Constant(frame, 0.25 * a.NormBound * a.NormBound);
    }

    public override string Method => dense is null ? "CG" : "Cholesky";

    public override IEnumerable<string> Caveats => failures.Value == 0
        ? []
        : [$"In {failures.Value} steps, {Limit} conjugate gradients left the inner system unsolved. "
            + "The reported residual accounts for that."];

    public override void ReadData()
    {
        dataForce.Value = 0;
        foreach (Term term in Quadratics)
        {
            if (term.Function is ElementwiseFunctional { Anchor: { } y } fit)
                dataForce.Value += term.Weight * fit.Settings.WeightRange.Most * term.Operator!.NormBound * y.Norm();
        }
    }

    public override void Refresh()
    {
        preconditioner?.Refresh(Workspace);
        normal.Write(unknown, lessData: true, product, Workspace);
    }

    public override void Step(NdArray x)
    {
        using (Workspace.Rent(x.Space, out NdArray force))
        {
            // Most singular values of a model lie far below its norm, and so does the force of its data's rounding.
            double rounding = 4 * x.Type.Epsilon * (Force(null, Splits, force).Norm() + (0.01 * dataForce.Value));
            if (dense is not null)
            {
                // An exact inverse is worth a true residual, however small that is.
                normal.Write(x, lessData: true, product, Workspace);
                rounding = 0;
            }

            int limit = isBrief ? FewSteps : Limit;
            LinearOperator? inverse = (LinearOperator?)dense ?? preconditioner;
            (_, bool reached) = ConjugateGradient.Improve(normal, inverse, force, x, rounding, Share, limit, Workspace, product);
            if (!reached && !isBrief)
                failures.Value++;
        }

        foreach (AdmmSplit split in Splits)
            split.Update(x);
    }
}
