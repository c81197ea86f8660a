using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The alternating direction method of multipliers, over-relaxed, for convex terms that each have a prox. Squared errors go into
/// the x-step; every other term is split off, with a penalty of its own that the solver finds and adapts.
/// </summary>
/// <remarks>
/// The x-step is one FFT or DCT there and back wherever the operators' structure makes that exact, and then a step reads nothing
/// back from the device, except for a few norms when it adapts. Otherwise it is preconditioned conjugate gradients.
/// </remarks>
public sealed class Admm : Solver
{
    private readonly bool mayFuse;
    private Splitting splitting;
    private Term[] quadratics;
    private AdmmSplit[] splits;
    private AdmmSystem system;
    private AdmmPenalties penalties;

    // The x-step's unknown on the frame; what the solution is taken from; and the crop that takes it, with the pad back.
    private NdArray frame;
    private NdArray feasible;
    private LinearOperator? corner;
    private Pad? extension;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    public Admm(Functional objective, NdArray? initial = null)
        : this(new Problem(objective, initial?.Space), initial, mayFuse: true)
    {
    }

    internal Admm(Problem problem, NdArray? initial, bool mayFuse)
        : base(problem, initial)
    {
        this.mayFuse = mayFuse;
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "admm";

    internal override string Description => $"ADMM, x-step by {system.Method}";

    internal override int Stride => X.Length < 1 << 22 && system is SpectralAdmmSystem ? 5 : 1;

    internal override IEnumerable<string> Caveats => splits.Where(split => split.Term.Constrains && split.Z != feasible)
        .Select(split => split.Term.LooseConstraint).Concat(system.Caveats);

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        Workspace workspace = State.Workspace;
        using var lease = workspace.Rent(frame.Space, out NdArray net);
        var optimality = new Optimality(feasible, net, workspace);
        foreach (Term term in quadratics)
            optimality.AddQuadratic(term);
        foreach (AdmmSplit split in splits)
        {
            // z + u is where the last prox was taken. Taking it again changes nothing, except before the first step.
            using var first = workspace.Rent(split.Z.Space, out NdArray image);
            using var second = workspace.Rent(split.Z.Space, out NdArray v);
            optimality.AddByProx(
                split.Term, split.Operator.Apply(feasible, image, workspace), v.SetCombination(2, split.Z, -1, split.Target), split.Step);
        }

        return optimality.Finish() with { Iteration = Iteration };
    }

    /// <summary>Starts again after new values were written to a data array. Unlike <see cref="Solver.Update"/>, it allocates nothing.</summary>
    /// <remarks>
    /// What a loss made of the old values, such as the marks of saturation, stays. The penalties come from the guess, so that
    /// they cannot drift however often this is called.
    /// </remarks>
    /// <param name="data">The array that an elementwise loss borrowed. Its values must be finite.</param>
    /// <param name="guess">A guess at the new solution. A cold start gives the bits of a new solver that starts there.</param>
    /// <param name="warm">Whether to go on from the last iterate and multipliers instead.</param>
    internal void Restart(NdArray data, NdArray guess, bool warm)
    {
        splitting.Reread(data, State.Workspace);
        system.ReadData();
        if (warm)
        {
            using var lease = State.Workspace.Rent(frame.Space, out NdArray scratch);
            penalties.Start(Extended(guess, scratch), warm, State.Workspace);
        }
        else
        {
            guess.CopyTo(X);
            penalties.Start(Extended(X, frame), warm, State.Workspace);
        }

        system.Refresh();
    }

    [MemberNotNull(nameof(splitting), nameof(quadratics), nameof(splits), nameof(system), nameof(penalties), nameof(frame), nameof(feasible))]
    private protected override void Load(Problem terms)
    {
        Problem.RequireProxes(terms.Terms, "ADMM");
        splitting = Splitting.Of(terms);
        quadratics = [.. splitting.Terms.Where(term => term.Function is ElementwiseFunctional { Settings.IsQuadratic: true })];
        splits = [.. splitting.Terms.Where(term => term.Function is not ElementwiseFunctional { Settings.IsQuadratic: true })
            .Select((term, r) => mayFuse ? AdmmKernels.Create(term, r, State) : new AdmmSplit(term, r, State))];
        AdmmSplit? constraint = splits.Where(split => split.Operator is Identity && split.Term.HasDomain).MaxBy(split => split.Term.Constrains);
        corner = Lifting.Corner(splitting.Frame, X.Space).Selection;
        frame = corner is null && constraint is null ? X : State.Uninitialized("frame", splitting.Frame);
        feasible = constraint?.Z ?? frame;
        extension = corner is null
            ? null
            : new Pad(X.Space, new long[X.Space.Rank], [.. frame.Shape.Zip(X.Shape, (a, b) => a - b)], Boundary.Reflect);
        penalties = new AdmmPenalties(quadratics, splits, State);
        penalties.Start(Extended(X, frame), warm: false, State.Workspace);
        system = splitting.Bases is null
            ? new IterativeAdmmSystem(splitting, quadratics, splits, State)
            : new SpectralAdmmSystem(splitting, quadratics, splits, State);
        system.Refresh();
    }

    private protected override int TakeSteps(int most)
    {
        for (int step = 0; step < most; step++)
        {
            system.Step(frame);
            if (penalties.AfterStep())
                system.Refresh();
        }

        if (corner is not null)
            corner.Apply(feasible, X, State.Workspace);
        else if (feasible != X)
            feasible.CopyTo(X);
        return most;
    }

    private NdArray Extended(NdArray x, NdArray result)
    {
        if (extension is not null)
            extension.Apply(x, result, State.Workspace);
        else if (result != x)
            x.CopyTo(result);
        return result;
    }
}
