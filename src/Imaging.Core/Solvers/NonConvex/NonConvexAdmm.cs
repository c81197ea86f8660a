namespace Imaging;

/// <summary>
/// ADMM where some terms are not convex. Their penalties start low, where a prox makes bold choices and x can still leave a poor
/// valley. They grow for as long as the splits fail to close, and no longer, since a high penalty freezes x.
/// </summary>
/// <remarks>
/// What a prox takes away is a subgradient, convex or not. So the residual is a balance of forces, which no penalty can shrink.
/// </remarks>
internal sealed class NonConvexAdmm
{
    // These four were fitted on sparse recovery, and on Potts models of noisy, blurred and projected shapes.
    // A faster growth or a higher start ended in worse minima, and a slower or lower one only took longer.
    private const double Growth = 1.02;
    private const double FirstShare = 0.03;
    private const double BoldShare = 0.3;
    private const double BoldShareOfJumps = 0.02;

    /// <summary>A split is open while ‖Cx − z‖ exceeds this share of z's move. A z that flips to and fro has a half.</summary>
    private const double Open = 0.3;

    /// <summary>A penalty this many times the other terms' curvature leaves them no say.</summary>
    private const double Frozen = 1e6;

    private readonly NdArray x;
    private readonly Workspace workspace;
    private readonly PottsModel? potts;
    private readonly NonConvexSplit[] axes;
    private readonly NonConvexSplit[] others;
    private readonly Term[] constraints;
    private readonly StrongBox<double> hasGrown;

    /// <summary>The curvature in x of the convex terms.</summary>
    private readonly StrongBox<double> stiffness;

    /// <param name="problem">It has no <see cref="Obstacle"/>.</param>
    /// <param name="x">The start, and where the solution goes.</param>
    /// <param name="state">Holds the arrays.</param>
    /// <param name="convexSplit">Makes the split of a convex term with a number.</param>
    /// <param name="form">Its penalty, if it has one, is the first of the other terms.</param>
    public NonConvexAdmm(Problem problem, NdArray x, SolverState state, Func<Term, int, AdmmSplit> convexSplit, AdmmForm form)
    {
        (this.x, workspace, potts) = (x, state.Workspace, PottsModel.Of(problem, state));
        constraints = [.. problem.Terms.Where(term => term is { Constrains: true, Operator: null })];
        double contrast = FirstGuess.Contrast(x);
        Core = new AdmmCore(
            potts is null ? problem : new Problem(problem.Space, problem.Terms.SelectMany(potts.Split)),
            x,
            state,
            (term, r) => term.Function.Known.IsConvex
                ? convexSplit(term, r)
                : new NonConvexSplit(term, r, state) { Segments = potts?.Segments },
            form with { MayFactor = false }); // Each step would factor anew.
        NonConvexSplit[] bent = [.. Core.Splits.OfType<NonConvexSplit>()];
        axes = [.. bent.Where(split => split.Axis is not null)];
        others = [.. bent.Except(axes)];

        (stiffness, hasGrown) = (state.Scalar("stiffness"), state.Scalar("has grown"));
        stiffness.Value = ConvexStiffness() is > 0 and double own ? own : bent.Max(Stiffness) / FirstShare;
        foreach (NonConvexSplit split in bent)
            split.Penalty.Value = form.Penalty ?? FirstPenalty(split, contrast);
        Core.System.Refresh();
    }

    public AdmmCore Core { get; }

    /// <summary>Whether a penalty grew in the last step.</summary>
    public bool IsTightening => hasGrown.Value != 0;

    /// <summary>It ends once a penalty has frozen x. While it seeks regions, no tolerance can end it.</summary>
    public bool? IsFinished
    {
        get
        {
            if (potts is { Segments.AreFixed: false })
                return false;
            return others.Any(IsFrozen) ? true : null;
        }
    }

    public IEnumerable<string> Caveats
    {
        get
        {
            foreach (Term term in constraints.Where(term => potts is not null && double.IsInfinity(term.Function.Value(x))))
                yield return term.LooseConstraint;
            if (potts is { Segments.AreFixed: false })
                yield return "The run ended before the regions were found, so the solution is not yet constant on any.";
            foreach (NonConvexSplit split in others.Where(IsLooseCount))
                yield return $"The zeros of {split.Term} hold only approximately, and count as zeros in the objective's value.";
            if (IsFinished == true)
                yield return "A penalty became so high that x froze. Where its forces do not balance, it is no minimum.";
        }
    }

    /// <summary>What keeps it from taking a problem; null if nothing does.</summary>
    public static string? Obstacle(Problem problem) => Problem.WithoutProx(problem.Terms, convex: false);

    public int TakeSteps(int steps)
    {
        for (int step = 0; step < steps; step++)
            Step();
        using var lease = workspace.Rent(Core.Feasible.Space, out NdArray flat);
        Core.Show(Solution(flat));
        return steps;
    }

    public Measurement Measure()
    {
        using var first = workspace.Rent(Core.Feasible.Space, out NdArray flat);
        using var second = workspace.Rent(Core.Feasible.Space, out NdArray net);
        var optimality = new Optimality(Solution(flat), net, workspace);
        foreach (Term term in Core.Quadratics)
            optimality.AddQuadratic(term);
        foreach (AdmmSplit split in Core.Splits.Except(axes))
            split.AddTo(optimality, IsLooseCount(split) ? AsConstraint(split) : split.Term);
        if (potts is { Segments.AreFixed: true })
            optimality.AddAgainstNet(axes[0].Term, 1 / stiffness.Value);

        Measurement found = optimality.Finish();
        return potts is null ? found : found with
        {
            Objective = found.Objective + potts.Value(x),
            Residual = potts.Segments.AreFixed ? found.Residual : Math.Max(1, found.Error),
        };
    }

    private void Step()
    {
        Core.Step();
        bool changed = potts is { Segments.AreFixed: false };
        if (changed && potts!.Tighten(axes))
            FixRegions(potts);
        foreach (NonConvexSplit split in others)
        {
            // Under too high a penalty z creeps with Cx close behind, so this growth stops by itself.
            bool isOpen = split.Apart > (Open * split.Moved) + (8 * x.Type.Epsilon * split.Z.Norm());
            if (isOpen && !IsFrozen(split))
            {
                split.Rescale(Growth);
                changed = true;
            }
        }

        hasGrown.Value = changed ? 1 : 0;
        if (changed)
            Core.System.Refresh();
    }

    private static double Stiffness(AdmmSplit split) => split.Penalty.Value * Math.Pow(split.Operator.NormBound, 2);

    private bool IsFrozen(AdmmSplit split) => Stiffness(split) >= Frozen * stiffness.Value;

    /// <summary>A count of Cx, which rounding would spoil, is judged as the constraint that Cx has the zeros of z.</summary>
    private Term AsConstraint(AdmmSplit split) => split.Term with
    {
        Function = new ZerosOf(split.Term.Function),
        Offset = split.Term.Offset + split.Term.Function.ValueCore(split.Z, workspace),
    };

    private bool IsLooseCount(AdmmSplit split) => split is NonConvexSplit
        && (split.Z != Core.Feasible || potts is not null)
        && L0Norm.IsIn(FirstGuess.Unselected(split.Term).Function);

    /// <summary>A convex split's first penalty is about a tenth of its term's curvature.</summary>
    private double ConvexStiffness() =>
        Core.Quadratics.Sum(term => term.Weight * Math.Pow(term.Operator!.NormBound, 2)
            * ((ElementwiseFunctional)term.Function).Settings.WeightRange.Most)
        + Core.Splits.Where(split => split is not NonConvexSplit && split.Term.Function.Anchor is not null)
            .Sum(split => 10 * Stiffness(split));

    /// <summary>It is low beside the other terms' curvature, and lets the prox act on values as large as the start's.</summary>
    private double FirstPenalty(NonConvexSplit split, double contrast)
    {
        double gentle = FirstShare * stiffness.Value / Math.Pow(split.Operator.NormBound, 2);
        if (Core.Quadratics is [{ Operator: Identity }] && split.Operator is Identity)
        {
            // In denoising no part of x is free to drift. With one split it is a single prox, which the first step then takes.
            return Core.Splits.Length == 1 ? stiffness.Value : gentle;
        }

        double bold = split.Axis is null
            ? BoldShare * split.Penalty.Value
            : BoldShareOfJumps * split.Term.Weight / (contrast * contrast);
        return Math.Min(bold, gentle) is > 0 and < double.PositiveInfinity and double least ? least : split.Penalty.Value;
    }

    private void FixRegions(PottsModel model)
    {
        foreach (NonConvexSplit split in axes)
        {
            using var lease = workspace.Rent(x.Space, out NdArray scratch);
            LinearOperator? corner = (split.Term.Function as SelectedFunctional)?.Selection;
            split.Axis!.JoinEquals(corner?.Apply(split.Z, scratch, workspace) ?? split.Z, workspace);

            // The multipliers grew with the penalty, and mostly cancel each other.
            split.Z.CopyTo(split.Target);
            split.Penalty.Value = stiffness.Value / (3 * axes.Length);
        }

        model.Segments.Fix();
    }

    /// <summary>The solution on the frame, which is constant on the regions if there are any.</summary>
    private NdArray Solution(NdArray scratch)
    {
        if (potts is not { Segments.AreFixed: true })
            return Core.Feasible;
        axes[0].Term.Function.ProxCore(Core.Feasible, 1, scratch, workspace);
        return scratch;
    }

    private sealed class ZerosOf(Functional count) : Functional
    {
        public override FunctionalTraits Traits => SparseSet.Kind;

        protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
            count.ProxCore(v, step, result, workspace);
    }
}
