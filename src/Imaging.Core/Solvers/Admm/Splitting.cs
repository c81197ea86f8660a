namespace Imaging;

/// <summary>
/// A problem rewritten, if it can be, so that one transform diagonalises the Gram operator of every term. Crops and masks move
/// from the operators into the functionals. If that is not enough, x becomes the corner of a periodic frame of a fast size, whose
/// extra samples no term sees (Almeida and Figueiredo, 2013). The minimiser is the same.
/// </summary>
internal sealed class Splitting
{
    // Each elementwise term's data, and the array on the frame that its selection's adjoint made of it.
    private readonly List<(NdArray Data, LinearOperator? Selection, NdArray Placed)> data = [];

    private Splitting(Space frame, Term[] given, Term[] terms, Lifting?[] lifted, Diagonalization? gram)
    {
        (Frame, Terms, Bases) = (frame, terms, gram?.Bases);
        for (int r = 0; r < given.Length; r++)
        {
            if (given[r].Function is ElementwiseFunctional { Settings.Data: { } y })
            {
                NdArray onFrame = terms[r].Function is ElementwiseFunctional { Settings.Data: { } placed } ? placed : y;
                data.Add((y, lifted[r]?.Selection, onFrame));
            }
        }
    }

    /// <summary>The space that the solver works in.</summary>
    public Space Frame { get; }

    /// <summary>Each has an operator on the frame.</summary>
    public IReadOnlyList<Term> Terms { get; }

    /// <summary>The transform that all terms share; null if there is none.</summary>
    public IReadOnlyList<Basis>? Bases { get; }

    /// <summary>What gives an x-step by transforms where the terms mix blocks or channels, and so share none; or null.</summary>
    public BlockStructure? Blocks { get; private init; }

    /// <summary>Whether no transform solves the x-step.</summary>
    public bool IsOpaque => Bases is null && Blocks is null;

    public static Splitting Of(Problem problem, AdmmForm? form = null)
    {
        Space space = problem.Space;
        Term[] plain = WithOperators(problem);

        // Only a proof of convergence makes up for a sweep's inexact x-step, and only convex terms have one.
        Splitting? found = InOneBasis(space, plain);
        if (found is null && form is { MayInvertMixing: true } && Problem.WithoutConvexProx(problem.Terms) is null)
            found = ByMatrices(space, plain) ?? BySweeps(space, plain);
        return found ?? NearlyInOneBasis(space, plain) ?? new Splitting(space, plain, plain, new Lifting?[plain.Length], null);
    }

    /// <summary>Whether the terms mix blocks or channels, and yet the x-step needs only transforms.</summary>
    public static bool InvertsMixing(Problem problem)
    {
        Term[] plain = WithOperators(problem);
        return (BySweeps(problem.Space, plain) ?? ByMatrices(problem.Space, plain)) is not null;
    }

    /// <summary>The terms rewritten for one transform; null if they cannot be. Each must have an operator.</summary>
    public static Splitting? InOneBasis(Space space, Term[] plain)
    {
        Space frame = !space.Blocks.IsEmpty ? space : new Space(
            space.Axes.Select(axis => axis is { Role: AxisRole.Space, Length: > 1 }
                ? axis with { Length = SpectralTransform.GoodLength(axis.Length) }
                : axis),
            space.Type,
            space.Device);
        return Try(space, plain, term => Lifting.Peel(term.Operator!))
            ?? Try(frame, plain, Lift)
            ?? (frame.Fits(space) ? null : Try(space, plain, term => term.Operator!.Lift(space)));

        Lifting? Lift(Term term) => term.Operator is Identity ? Lifting.Corner(frame, space) : term.Operator!.Lift(frame);
    }

    /// <summary>Brings the frame's copies of a data array up to date with its values.</summary>
    public void Reread(NdArray changed, Workspace workspace)
    {
        bool found = false;
        foreach ((NdArray y, LinearOperator? selection, NdArray placed) in data)
        {
            found |= y == changed;
            if (y == changed && placed != y)
                selection!.Adjoint(y, placed, workspace);
        }

        if (!found)
        {
            throw new ArgumentException(
                "No data term reads this array as it stands. Give the solver a new objective, with Update.");
        }
    }

    private static Term[] WithOperators(Problem problem) =>
        [.. problem.Terms.Select(term => term with { Operator = term.Operator ?? new Identity(problem.Space) })];

    /// <summary>
    /// A blur that varies has no basis, but its crop can still move into its functional. The preconditioner then holds in the
    /// unknown's margins too, where conjugate gradients would stall. A denoiser's penalty keeps those from stalling anyway.
    /// </summary>
    private static Splitting? NearlyInOneBasis(Space space, Term[] terms)
    {
        if (!terms.Any(term => term.Operator is ProductConvolution) || terms.Any(term => term.IsDenoiser))
            return null;
        return Try(space, terms, term => term.Operator!.Lift(space), isExact: false);
    }

    private static Splitting? ByMatrices(Space space, Term[] terms)
    {
        if (Planes.Of(space, Planes.ShapeOf(space)) is not { Count: > 1 })
            return null;
        Lifting[] peeled = [.. terms.Select(term => Lifting.Peel(term.Operator!))];
        Term[] cores = [.. terms.Zip(peeled, (term, part) => term with { Operator = part.Core })];
        if (CoupledPlanes.Of(space, cores) is not { } coupled)
            return null;
        Term?[] moved = [.. terms.Zip(peeled, Move)];
        return moved.Contains(null) ? null : new Splitting(space, terms, moved!, peeled, null) { Blocks = coupled };
    }

    private static Splitting? BySweeps(Space space, Term[] terms) => SweptBlocks.Of(space, terms) is var (swept, moved)
        ? new Splitting(swept.Frame, [], moved, [], null) { Blocks = swept }
        : null;

    private static Splitting? Try(Space frame, Term[] terms, Func<Term, Lifting?> lift, bool isExact = true)
    {
        Lifting?[] lifted = [.. terms.Select(lift)];
        Diagonalization? gram = lifted.Select(part => isExact ? part?.Core.Structure.GramDiagonal : part?.Core.NearGram())
            .Prepend(Diagonalization.Constant(frame, 0)).Aggregate(Diagonalization.Add);
        if (gram is null)
            return null;
        Term?[] moved = [.. terms.Zip(lifted, (term, part) => Move(term, part!))];
        return moved.Contains(null) ? null : new Splitting(frame, terms, moved!, lifted, isExact ? gram : null);
    }

    // Bounds on x may as well hold on the whole frame, which keeps them elementwise.
    private static Term? Move(Term term, Lifting part)
    {
        if (part.Selection is not { } selection)
            return term with { Operator = part.Core };
        return term is { Operator: Identity, Function: ElementwiseFunctional g }
            ? term with { Function = g.IsZero ? g : g.With(g.Settings.Before(selection)), Operator = part.Core }
            : SelectedFunctional.Absorb(term, selection, part.Core);
    }
}
