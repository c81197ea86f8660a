using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The alternating direction method of multipliers, over-relaxed, for terms that each have a prox.
/// Squared errors go into the x-step; every other term is split off, with a penalty of its own that the solver finds and adapts.
/// With a <see cref="Denoiser"/> among the terms it is plug-and-play ADMM (Venkatakrishnan, Bouman and Wohlberg, 2013).
/// A term that is not convex has a penalty that starts low and grows until its split closes.
/// </summary>
/// <remarks>
/// The x-step is one FFT or DCT there and back wherever the operators' structure makes that exact, and then a step reads
/// nothing back from the device, except for a few norms when it adapts. Otherwise it is preconditioned conjugate gradients.
/// </remarks>
public sealed class Admm : Solver
{
    private readonly AdmmForm form;
    private AdmmCore core;
    private FixedPoint? fixedPoint;
    private NonConvexAdmm? nonConvex;

    /// <param name="objective">What to minimise.</param>
    /// <param name="initial">Where to start; by default, at a guess from the data. It is copied.</param>
    /// <param name="penalty">
    /// A fixed ρ for every split. λ times a denoiser works at σ = √(λ/ρ), and by default its ρ is a tenth of the data
    /// term's curvature. For a term that is not convex it is the first ρ, and a high one keeps x near its start.
    /// </param>
    public Admm(Functional objective, NdArray? initial = null, double? penalty = null)
        : this(
            new Problem(objective, initial?.Space),
            initial,
            new AdmmForm { Penalty = penalty, MayFactor = true, MayInvertMixing = true })
    {
    }

    internal Admm(Problem problem, NdArray? initial, AdmmForm form)
        : base(problem, initial)
    {
        RequireStep(form.Penalty, "penalty");
        this.form = form;
        Load(problem);
    }

    /// <inheritdoc/>
    public override string Name => "admm";

    internal override string Description => $"{(fixedPoint is null ? "" : "Plug-and-play ")}ADMM, x-step by {core.System.Method}";

    internal override int Stride => X.Length < 1 << 22 && core.System is SpectralAdmmSystem && fixedPoint is null ? 5 : 1;

    /// <summary>Its splits and x-step.</summary>
    internal AdmmCore Core => core;

    /// <summary>Whether its x-step is that of a <see cref="BlockStructure"/>.</summary>
    internal bool InvertsMixing => core.System is MatrixAdmmSystem or SweepAdmmSystem;

    internal override IEnumerable<string> Caveats => core.Caveats.Union(nonConvex?.Caveats ?? []);

    internal override bool? IsFinished => nonConvex?.IsFinished;

    internal override bool IsTightening => nonConvex is { IsTightening: true };

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        if (fixedPoint is not null)
            return fixedPoint.Measure(X, core.Shortness) with { Iteration = Iteration };
        if (nonConvex is not null)
            return nonConvex.Measure() with { Iteration = Iteration };
        Workspace workspace = State.Workspace;
        using var lease = workspace.Rent(core.Feasible.Space, out NdArray net);
        var optimality = new Optimality(core.Feasible, net, State);
        foreach (Term term in core.Quadratics)
            optimality.AddQuadratic(term);
        foreach (AdmmSplit split in core.Splits)
            split.AddTo(optimality, split.Term);
        return optimality.Finish() with { Iteration = Iteration };
    }

    /// <summary>
    /// Starts again after new values were written to a data array. Unlike <see cref="Solver.Update"/>, it allocates nothing.
    /// What a loss made of the old values, such as the marks of saturation, stays.
    /// The penalties come from the guess, so that they cannot drift however often this is called.
    /// </summary>
    /// <param name="data">The array that an elementwise loss borrowed. Its values must be finite.</param>
    /// <param name="guess">A guess at the new solution. A cold start gives the bits of a new solver that starts there.</param>
    /// <param name="warm">Whether to go on from the last iterate and multipliers instead.</param>
    internal void Restart(NdArray data, NdArray guess, bool warm) => core.Restart(data, guess, warm);

    [MemberNotNull(nameof(core))]
    private protected override void Load(Problem problem)
    {
        if (!Advice.AdmmTakes(problem))
        {
            Term[] plain = [.. problem.Terms.Where(term => !term.IsDenoiser)];
            string? lack = Problem.WithoutProx(plain, convex: plain.Length < problem.Terms.Count);
            throw new ArgumentException(
                $"ADMM needs terms with a value and a prox, and convex ones beside a denoiser, but {lack}. "
                + Advice.For(problem));
        }

        nonConvex = problem.IsConvex ? null : new NonConvexAdmm(problem, X, State, Split, form);
        core = nonConvex?.Core ?? new AdmmCore(problem, X, State, Split, form);
        fixedPoint = problem.HasObjective ? null : new FixedPoint(X, State);

        AdmmSplit Split(Term term, int r)
        {
            AdmmSplit split = term.IsDenoiser ? new DenoiserSplit(term, r, State)
                : form.MayFuse ? AdmmKernels.Create(term, r, State) : new AdmmSplit(term, r, State);
            split.FixedPenalty = form.Penalty;
            return split;
        }
    }

    private protected override int TakeSteps(int most)
    {
        if (nonConvex is not null)
            return nonConvex.TakeSteps(most);
        for (int step = 0; step < most; step++)
            core.Step();
        core.Show(core.Feasible);
        double move = 0;
        foreach (AdmmSplit split in core.Splits)
            move = double.Hypot(move, (split as DenoiserSplit)?.Move ?? 0);
        fixedPoint?.Record(move);
        return most;
    }
}
