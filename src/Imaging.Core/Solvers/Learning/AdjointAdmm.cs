namespace Imaging;

/// <summary>
/// Solves Σ w·CᴴHC v = b, where H is the curvature of a term g at a solution, and b is the gradient of a score. H is infinite
/// across a kink, where Cv is then zero. The method is the ADMM that found the solution, with each prox replaced by its
/// derivative, with no data, and pushed by b. Its penalties start afresh, since those that end a close solve are too stiff.
/// </summary>
internal sealed class AdjointAdmm : Solver
{
    private readonly AdmmCore solved, core;
    private readonly NdArray push;

    /// <param name="problem">The problem that was solved.</param>
    /// <param name="form">How it was solved. The same form gives the same frame and the same splits.</param>
    /// <param name="solved">The splits at the solution.</param>
    /// <param name="solution">The solution.</param>
    /// <param name="slope">The gradient of the score there.</param>
    /// <param name="reach">The relative length of the differences.</param>
    public AdjointAdmm(Problem problem, AdmmForm form, AdmmCore solved, NdArray solution, NdArray slope, double reach)
        : base(problem.Space, null, (v, _) => v.Fill(0))
    {
        this.solved = solved;
        var homogeneous = new Problem(X.Space, problem.Terms.Select(WithoutData));
        core = new AdmmCore(homogeneous, X, State, Split, form);
        push = State.Uninitialized("push", core.Frame.Space);
        if (Lifting.Corner(push.Space, X.Space).Selection is { } corner)
            corner.Adjoint(slope, push, State.Workspace);
        else
            slope.CopyTo(push);
        core.System.Push = push;
        core.Retune(solution);

        AdmmSplit Split(Term term, int r) => new LinearizedSplit(term, solved.Splits[r], reach, r, State);
    }

    public override string Name => "adjoint-admm";

    internal override string Description => "Linearised ADMM";

    /// <summary>
    /// The derivative of the score by the logarithm of a prior's weight: −Σ w⟨Cv, p⟩ over its terms, whose subgradients are p.
    /// A split gives its z for Cv, since that is zero wherever p is not unique.
    /// </summary>
    public double SlopeByLogWeight(int prior)
    {
        double sum = 0;
        foreach (Term term in solved.Quadratics.Where(term => term.Prior == prior))
        {
            using NdArray image = term.Operator!.Apply(solved.Frame), p = term.Function.Gradient(image);
            sum -= term.Weight * term.Operator.Apply(core.Frame, image, State.Workspace).Dot(p);
        }

        foreach (LinearizedSplit split in core.Splits.Cast<LinearizedSplit>())
        {
            if (split.Term.Prior == prior && !split.Term.Function.Known.IsConstraint)
                sum -= split.Term.Weight * split.AlongSubgradient();
        }

        return sum;
    }

    /// <summary>The larger of the net force over ‖b‖, and the splits' relative Cv − z in the energy norm.</summary>
    public override Measurement Measure()
    {
        Workspace workspace = State.Workspace;
        using var first = workspace.Rent(push.Space, out NdArray net);
        using var second = workspace.Rent(push.Space, out NdArray back);
        push.CopyTo(net);
        foreach (Term term in core.Quadratics)
        {
            using var lease = workspace.Rent(term.Operator!.Range, out NdArray image);
            term.Operator.Apply(core.Frame, image, workspace);
            NdArray pull = SmoothPart.Weighted(image, ((ElementwiseFunctional)term.Function).Settings.Weights);
            net.SetCombination(1, net, -term.Weight, term.Operator.Adjoint(pull, back, workspace));
        }

        double mismatch = 0, energy = 0;
        foreach (AdmmSplit split in core.Splits)
        {
            using var lease = workspace.Rent(split.Z.Space, out NdArray image);
            double penalty = split.Penalty.Value;
            mismatch += penalty * Math.Pow(split.Operator.Apply(core.Frame, image, workspace).Distance(split.Z), 2);
            image.SetCombination(1, split.Z, -1, split.Target);
            energy += penalty * image.Dot(image);
            net.SetCombination(1, net, -penalty, split.Operator.Adjoint(image, back, workspace));
        }

        double work = push.Dot(core.Frame);
        double residual = Math.Max(Ratio(net.Norm(), push.Norm()), Math.Sqrt(Ratio(mismatch, Math.Abs(work) + energy)));
        return new Measurement { Iteration = Iteration, Objective = -0.5 * work, Residual = residual };

        static double Ratio(double error, double size) => error == 0 ? 0 : error / size;
    }

    private protected override void Load(Problem problem) =>
        throw new NotSupportedException("A linearisation belongs to one solution.");

    private protected override int TakeSteps(int most)
    {
        core.Step();
        return 1;
    }

    /// <summary>Zeros for the data of a squared error. A term with an operator is left alone by a problem's rewriting.</summary>
    private Term WithoutData(Term term, int number) => term with
    {
        Operator = term.Operator ?? new Identity(X.Space),
        Function = term.Function is ElementwiseFunctional { Settings: { Curvature: 1, Data: { } y } } g
            ? g.With(g.Settings with { Data = State.Array($"no data {number}", y.Space) })
            : term.Function,
    };
}
