namespace Imaging;

/// <summary>
/// The splits, penalties and x-step that ADMM makes of a problem, on a frame that may be larger than the unknown.
/// </summary>
internal sealed class AdmmCore
{
    private readonly NdArray x;
    private readonly Workspace workspace;
    private readonly Splitting splitting;
    private readonly AdmmPenalties penalties;

    /// <summary>The x-step's unknown; and the crop that takes the solution from the frame, with the pad back.</summary>
    private readonly NdArray frame;
    private readonly LinearOperator? corner;
    private readonly LinearOperator? extension;

    /// <param name="problem">Its terms all have a prox.</param>
    /// <param name="x">The start, and where the solution goes.</param>
    /// <param name="state">Holds the arrays.</param>
    /// <param name="split">Makes the split of a term with a number.</param>
    /// <param name="form">By default nothing is factored.</param>
    public AdmmCore(Problem problem, NdArray x, SolverState state, Func<Term, int, AdmmSplit> split, AdmmForm? form = null)
    {
        form ??= new();
        (this.x, workspace, splitting) = (x, state.Workspace, Splitting.Of(problem, form));
        Quadratics = [.. splitting.Terms.Where(IsInverted)];
        Splits = [.. splitting.Terms.Where(term => !IsInverted(term)).Select(split)];
        bool MayBeShown(AdmmSplit part) => part.Term.HasDomain || part is DenoiserSplit or NonConvexSplit || form.ShowsProx;
        AdmmSplit? shown = Splits.Where(part => part.Operator is Identity && MayBeShown(part))
            .MaxBy(part => (part.Term.Constrains, part.Term.HasDomain));
        corner = Lifting.Corner(splitting.Frame, x.Space).Selection;
        frame = corner is null && shown is null ? x : state.Uninitialized("frame", splitting.Frame);
        Feasible = shown?.Z ?? frame;
        extension = Lifting.Extension(splitting.Frame, x.Space);
        JoinedNorms? joined = splitting.Blocks is null ? null : JoinedNorms.Of(Splits);
        penalties = new AdmmPenalties(Quadratics, Splits, state) { Joined = joined };
        penalties.Start(Extended(x, frame), warm: false, workspace);
        bool factors = form.MayFactor && splitting.IsOpaque && DenseInverse.Suits(problem);
        System = splitting switch
        {
            { Blocks: { } blocks } => blocks.System(Quadratics, Splits, frame, state),
            { Bases: null } => new IterativeAdmmSystem(splitting, Quadratics, Splits, frame, state, factors),
            _ => new SpectralAdmmSystem(splitting, Quadratics, Splits, state),
        };
        System.Refresh();
    }

    public Term[] Quadratics { get; }

    public AdmmSplit[] Splits { get; }

    public AdmmSystem System { get; }

    /// <summary>What the solution is taken from, on the frame.</summary>
    public NdArray Feasible { get; }

    /// <summary>The result of the last x-step.</summary>
    public NdArray Frame => frame;

    /// <summary>How many times stiffer the denoisers' penalties are than the squared errors, which shortens every step.</summary>
    public double Shortness => Quadratics.Length == 0 ? 1
        : Splits.OfType<DenoiserSplit>().Sum(split => split.Penalty.Value * Math.Pow(split.Operator.NormBound, 2))
            / Quadratics.Sum(term => term.Weight * Math.Pow(term.Operator!.NormBound, 2));

    public IEnumerable<string> Caveats => Splits.Where(split => split.Term.Constrains && split.Z != Feasible)
        .Select(split => split.Term.LooseConstraint).Concat(System.Caveats);

    public void Step()
    {
        System.Step(frame);
        if (!penalties.AfterStep())
            return;
        System.Notice(penalties.Drift);
        System.Refresh();
    }

    /// <summary>Writes the solution from an array on the frame.</summary>
    public void Show(NdArray source)
    {
        if (corner is not null)
            corner.Apply(source, x, workspace);
        else if (source != x)
            source.CopyTo(x);
    }

    /// <inheritdoc cref="Admm.Restart"/>
    public void Restart(NdArray data, NdArray guess, bool warm)
    {
        splitting.Reread(data, workspace);
        System.ReadData();
        if (warm)
        {
            Retune(guess);
            return;
        }

        guess.CopyTo(x);
        penalties.Start(Extended(x, frame), warm, workspace);
        System.Refresh();
    }

    /// <summary>Takes the penalties that a start at some point would have, and keeps the iterate and the multipliers.</summary>
    public void Retune(NdArray point)
    {
        using (workspace.Rent(frame.Space, out NdArray scratch))
            penalties.Start(Extended(point, scratch), warm: true, workspace);
        System.Refresh();
    }

    /// <summary>
    /// Whether the x-step takes a term in. Weights spoil a diagonalisation, but are no trouble to conjugate gradients.
    /// </summary>
    private bool IsInverted(Term term) => term.Function is ElementwiseFunctional { Settings: var settings }
        && splitting.Blocks?.Inverts(term.Operator!) != false
        && (settings.IsQuadratic
            || (splitting.IsOpaque && settings is { Curvature: 1, IsBounded: false, WeightRange.Least: > 0 }));

    private NdArray Extended(NdArray source, NdArray result)
    {
        if (extension is not null)
            extension.Apply(source, result, workspace);
        else if (result != source)
            source.CopyTo(result);
        return result;
    }
}
