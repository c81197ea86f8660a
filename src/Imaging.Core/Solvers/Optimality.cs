namespace Imaging;

/// <summary>
/// Judges a point x by a subgradient p of each term g, taken at some z near Cx. For any such p,
/// objective − minimum ≤ Σ [g(Cx) − g(z) − ⟨p, Cx − z⟩] + ⟨ΣCᴴp, x − x*⟩. The primal residual is the first sum over the
/// objective, and the dual residual is the net force ΣCᴴp over the largest single one.
/// </summary>
/// <remarks>
/// Neither is measured against the size of x, so an offset in the data cannot make a poor point pass, and neither
/// excuses rounding, so a precision that hides the forces ends in a stall and not in convergence.
/// </remarks>
internal sealed class Optimality
{
    // The force of a lone least-squares term vanishes at its minimum. It then counts as this share of its bound ‖C‖‖p‖.
    private const double Floor = 1e-2;

    // With a step this many times too long, a prox goes all the way to its term's own minimum, or nearly.
    private const double Leap = 1e6;

    private readonly NdArray x;
    private readonly Workspace workspace;
    private readonly Scrutiny? scrutiny;
    private readonly double length;
    private double objective, offsets, mismatch, violation, force, unrest;
    private bool atRest = true;

    /// <param name="x">The point.</param>
    /// <param name="net">Scratch in its space, which becomes <see cref="Net"/>.</param>
    /// <param name="workspace">More scratch.</param>
    public Optimality(NdArray x, NdArray net, Workspace workspace)
    {
        (this.x, this.workspace, Net, length) = (x, workspace, net, x.Norm());
        net.Fill(0);
    }

    /// <summary>The same for a solver, whose driver may ask for a closer look.</summary>
    public Optimality(NdArray x, NdArray net, SolverState state)
        : this(x, net, state.Workspace) => scrutiny = state.Scrutiny;

    /// <summary>The objective so far, less the terms' constants.</summary>
    public double Value => objective;

    /// <summary>The sum of the mismatches so far.</summary>
    public double Mismatch => mismatch;

    /// <summary>The worst relative distance of a constraint's argument from its z.</summary>
    public double Violation => violation;

    /// <summary>The largest single force so far.</summary>
    public double Force => force;

    /// <summary>The point.</summary>
    public NdArray X => x;

    /// <summary>Whether only the forces count, as for terms that are meant to be smoothed.</summary>
    public bool ForcesOnly { get; init; }

    /// <summary>ΣCᴴp over the terms so far.</summary>
    public NdArray Net { get; }

    /// <summary>
    /// g at a point. Just outside its domain, as rounding may leave a mean count, it counts as at the nearest point inside.
    /// </summary>
    public static double ValueNear(Functional g, NdArray point, double step, Workspace workspace)
    {
        double value = g.Known.IsConstraint ? 0 : g.ValueCore(point, workspace);
        if (!double.IsPositiveInfinity(value) || !g.Known.HasProx)
            return value;
        using var lease = workspace.Rent(point.Space, out NdArray inside);
        g.ProxCore(point, step / Leap, inside, workspace);
        value = g.ValueCore(inside, workspace);

        // Beside a background, so short a move rounds away, and leaves a count's mean at zero.
        for (double share = 10 / Leap; double.IsPositiveInfinity(value) && share <= Leap; share *= 10)
        {
            g.ProxCore(point, share * step, inside, workspace);
            value = g.ValueCore(inside, workspace);
        }

        return value;
    }

    /// <summary>The sum of some terms at x, less their constants, each by <see cref="ValueNear"/>.</summary>
    public static double ValueOf(IEnumerable<Term> terms, NdArray x, Workspace workspace) => terms.Sum(term =>
    {
        using var lease = workspace.Rent(term.Operator?.Range ?? x.Space, out NdArray image);
        return term.Weight * ValueNear(term.Function, term.Operator?.Apply(x, image, workspace) ?? x, 1, workspace);
    });

    /// <summary>w·|g(Cx) − g(z) − ⟨p, Cx − z⟩|, given g(Cx), for the subgradient p = pull/step at z.</summary>
    public static double MismatchOf(
        Term term, double value, NdArray image, NdArray z, NdArray pull, double step, Workspace workspace) =>
        term.Weight * Math.Abs(value - ValueNear(term.Function, z, step, workspace) - ((pull.Dot(image) - pull.Dot(z)) / step));

    /// <summary>The distance of Cx from z. A ball is judged by its radius; a cone that holds z at its tip, by its pull.</summary>
    public static double ViolationOf(Term term, NdArray image, NdArray z, double pull, Workspace workspace)
    {
        if (term.Function is SelectedFunctional { Selection: var selection } selected)
        {
            // What the set does not see would swell its radius.
            using var first = workspace.Rent(selection.Range, out NdArray seenImage);
            using var second = workspace.Rent(selection.Range, out NdArray seenZ);
            selection.Apply(image, seenImage, workspace);
            selection.Apply(z, seenZ, workspace);
            return ViolationOf(term with { Function = selected.Inner }, seenImage, seenZ, pull, workspace);
        }

        double size = term.Function.Anchor is { } y && z.Distance(y) is > 0 and double radius ? radius : z.Norm();
        return Ratio(image.Distance(z), size > 0 ? size : pull);
    }

    /// <summary>Adds ½‖Cx − y‖², perhaps weighted, whose gradient is known at Cx itself.</summary>
    public void AddQuadratic(Term term)
    {
        using var lease = workspace.Rent(term.Operator!.Range, out NdArray image);
        AddValue(term, term.Operator.Apply(x, image, workspace), 1);
        NdArray misfit = term.Function.Anchor is { } y ? image.SetCombination(1, image, -1, y) : image;
        AddForce(term, term.Weight, SmoothPart.Weighted(misfit, ((ElementwiseFunctional)term.Function).Settings.Weights));
    }

    /// <summary>Adds a term by its gradient.</summary>
    /// <param name="term">The term.</param>
    /// <param name="step">One over the curvature in x, roughly.</param>
    public void AddSmooth(Term term, double step)
    {
        Space range = term.Operator?.Range ?? x.Space;
        using var first = workspace.Rent(range, out NdArray image);
        using var second = workspace.Rent(range, out NdArray slope);
        image = term.Operator?.Apply(x, image, workspace) ?? x;
        term.Function.GradientCore(image, slope, workspace);
        double size = slope.Norm();
        double value = AddValue(term, image, image.Norm() / size is > 0 and < 1e20 and double own ? own : 1, size);

        // With no operator to bound the force, the value does: a least-squares term has ‖C‖‖p‖ = √(2fL).
        double stiffest = 1 / (step * term.Weight * Math.Pow(term.Operator?.NormBound ?? 1, 2));
        bool lacksProx = !term.Function.Known.HasProx;
        bool isSlight = (lacksProx && size <= stiffest * Rounding(term)) || (term.Operator is null && size < Least(stiffest));
        double curvature = isSlight ? Math.Min(stiffest, CurvatureAlong(slope, term, image, stiffest)) : 0;
        if (lacksProx)
        {
            // A gradient that rounding explains is still judged beside the value, unless rounding explains that too.
            atRest &= size <= curvature * Rounding(term);
            if (Math.Abs(value) > curvature * Rounding(term) * Rounding(term))
                unrest = Math.Max(unrest, Ratio(size, Least(curvature) / Floor));
        }

        if (term.Operator is null)
            force = Math.Max(force, term.Weight * Least(curvature));
        AddForce(term, term.Weight, slope);

        double Least(double bend) => Floor * Math.Sqrt(2 * Math.Abs(value) * bend);
    }

    /// <summary>Adds a term of x itself, last, by the subgradient that a prox sets against the net force so far.</summary>
    public void AddAgainstNet(Term term, double step)
    {
        using var lease = workspace.Rent(x.Space, out NdArray descent);
        AddByProx(term, x, descent.SetCombination(1, x, -step, Net), step * term.Weight);
    }

    /// <summary>Adds a term whose subgradient at z is pull/step.</summary>
    public void Add(Term term, NdArray image, NdArray z, NdArray pull, double step)
    {
        double value = AddValue(term, image, step, pull.Norm() / step);
        double own = MismatchOf(term, value, image, z, pull, step, workspace);
        mismatch += own;
        if (term.Constrains)
            violation = Math.Max(violation, ViolationOf(term, image, z, pull.Norm(), workspace));
        AddForce(term, term.Weight / step, pull, own);
    }

    /// <summary>Adds a term by its prox at v, which it overwrites.</summary>
    public void AddByProx(Term term, NdArray image, NdArray v, double step)
    {
        using var lease = workspace.Rent(v.Space, out NdArray z);
        term.Function.ProxCore(v, step, z, workspace);
        Add(term, image, z, v.SetCombination(1, v, -1, z), step);
    }

    public Measurement Finish()
    {
        // Where every term is at its own minimum to within rounding, so is their sum, and all the ratios are noise over noise.
        double residual = Math.Max(
            Math.Max(Ratio(ForcesOnly ? 0 : mismatch, Math.Abs(objective)), violation), Ratio(Net.Norm(), force));
        residual = !double.IsFinite(length + objective) ? double.NaN : atRest ? Math.Min(unrest, residual) : residual;
        residual = scrutiny?.Review(this, residual, workspace) ?? residual;
        return new Measurement { Objective = objective + offsets, Residual = residual };
    }

    private static double Ratio(double error, double size) => error == 0 ? 0 : error / size;

    /// <summary>How far rounding x may move Cx.</summary>
    private double Rounding(Term term) => 4 * x.Type.Epsilon * (term.Operator?.NormBound ?? 1) * length;

    /// <summary>
    /// How fast g's gradient changes along itself. A solver's step cannot say that: it suits the stiffest direction, or is
    /// shorter still, and beside that curvature any gradient would pass for rounding.
    /// </summary>
    private double CurvatureAlong(NdArray slope, Term term, NdArray image, double stiffest)
    {
        using var first = workspace.Rent(image.Space, out NdArray moved);
        using var second = workspace.Rent(image.Space, out NdArray there);
        double size = slope.Norm(), reach = Math.Max(size / stiffest, 16 * Rounding(term));
        if (!(size > 0 && double.IsFinite(reach / size)))
            return 0;
        term.Function.GradientCore(moved.SetCombination(1, image, -reach / size, slope), there, workspace);
        return there.Distance(slope) / reach is var found && double.IsFinite(found) ? found : 0;
    }

    private double AddValue(Term term, NdArray image, double step, double slope = 0)
    {
        double value = ValueNear(term.Function, image, step, workspace);
        (objective, offsets) = (objective + (term.Weight * value), offsets + (term.Weight * term.Offset));
        using var lease = workspace.Rent(image.Space, out NdArray rest);
        if (atRest && term.Function.Known.HasProx)
        {
            // A solver's own step may be far too short to show anything, so the term's value and slope set a floor.
            double reach = Math.Max(step, slope > 0 ? Math.Min(Math.Abs(value) / (slope * slope), 1e20) : 0);
            term.Function.ProxCore(image, Leap * reach, rest, workspace);
            double background = (term.Function as ElementwiseFunctional)?.Settings.Background?.Norm() ?? 0;
            atRest = rest.Distance(image) <= Rounding(term) + (4 * x.Type.Epsilon * background);
        }

        return value;
    }

    private void AddForce(Term term, double scale, NdArray pull, double ownMismatch = 0)
    {
        scrutiny?.Note(term, scale, pull, ownMismatch);
        using var lease = workspace.Rent(x.Space, out NdArray scratch);
        NdArray back = term.Operator?.Adjoint(pull, scratch, workspace) ?? pull;
        force = Math.Max(force, scale * Math.Max(back.Norm(), Floor * (term.Operator?.NormBound ?? 1) * pull.Norm()));
        Net.SetCombination(1, Net, scale, back);
    }
}
