namespace Imaging;

/// <summary>
/// A block unknown, each of whose blocks has a frame and a basis of its own. In that basis, each term's part on the block has a
/// diagonal Gram operator, or one below a diagonal bound. So TGV's picture may be periodic for its blur, while its slopes
/// reflect.
/// </summary>
/// <param name="Frame">The frames of the blocks.</param>
/// <param name="Bases">The bases of each block.</param>
/// <param name="Parts">For the operator of each term, what it does with each block that the term depends on.</param>
internal sealed record SweptBlocks(
    Space Frame, IReadOnlyList<Basis>[] Bases, Dictionary<LinearOperator, SweptBlocks.Part[]> Parts) : BlockStructure
{
    /// <summary>A sweep grows with the square of the blocks that one term joins, and gains less the more there are.</summary>
    private const int MostJoined = 3;

    /// <summary>
    /// The structure and the terms on its frame. It is null unless each part has a bound, and each model acts on one block.
    /// </summary>
    public static (SweptBlocks Structure, Term[] Terms)? Of(Space space, Term[] given)
    {
        if (space.Blocks.IsEmpty || space.Blocks.Any(block => !block.Blocks.IsEmpty))
            return null;
        Row[] rows = [.. given.Select(term => Row.Of(term, space))];
        if (rows.Any(row => !row.IsOfUnknown && row.Blocks.Length is var joined && joined > (row.IsModel ? 1 : MostJoined)))
            return null;

        Space frame = Space.Block([.. space.Blocks.Select((block, b) => Lift(rows, block, b))]);
        var structure = new SweptBlocks(frame, new IReadOnlyList<Basis>[space.Blocks.Length], []);
        Term[] terms = [.. rows.Select(row => row.On(frame, space))];
        var bounds = new Diagonalization[rows.Length, space.Blocks.Length];
        for (int b = 0; b < space.Blocks.Length; b++)
        {
            // The model chooses the basis, and other terms whose bounds are all in another fall back on their norm.
            Diagonalization shared = Diagonalization.Constant(frame.Blocks[b], 0);
            foreach (int r in Enumerable.Range(0, rows.Length).OrderByDescending(r => rows[r].IsModel))
            {
                if (rows[r].Columns[b] is not { } column)
                    continue;
                LinearOperator part = rows[r].IsOfUnknown ? new Identity(frame.Blocks[b]) : column;
                Diagonalization? bound = part.GramBounds(frame.Blocks[b])
                    .FirstOrDefault(bound => Diagonalization.Add(shared, bound) is not null);
                if (bound is null && (rows[r].IsModel || !part.GramBounds(part.Domain).Any()))
                    return null;
                bounds[r, b] = bound ?? Diagonalization.Constant(frame.Blocks[b], column.NormBound * column.NormBound);
                shared = Diagonalization.Add(shared, bounds[r, b])!;
            }

            structure.Bases[b] = shared.Bases;
        }

        for (int r = 0; r < rows.Length; r++)
        {
            LinearOperator a = terms[r].Operator!;
            structure.Parts[a] = [.. rows[r].Blocks.Select(b => new Part(b, a.Column(b)!, bounds[r, b]))];
        }

        return (structure, terms);
    }

    /// <summary>A loose bound holds x back by the term's weight, and a split's penalty is far less than that.</summary>
    public override bool Inverts(LinearOperator a) =>
        a is Identity || Parts[a].All(part => part.Column.Structure.GramDiagonal is not null);

    public override AdmmSystem System(Term[] quadratics, AdmmSplit[] splits, NdArray x, SolverState state) =>
        new SweepAdmmSystem(this, quadratics, splits, x, state);

    /// <summary>Splits the models of one block as for a whole unknown, and gives the frame that they need.</summary>
    private static Space Lift(Row[] rows, Space block, int b)
    {
        int[] own = [.. Enumerable.Range(0, rows.Length).Where(r => rows[r].IsModel && rows[r].Blocks.Contains(b))];
        Term[] models = [.. own.Select(r => rows[r].Term with { Operator = rows[r].Columns[b] })];
        if (own.Length == 0 || Splitting.InOneBasis(block, models) is not { } lifted)
            return block;
        foreach ((int r, Term term) in own.Zip(lifted.Terms))
        {
            rows[r] = rows[r] with { Term = term with { Operator = rows[r].Term.Operator } };
            rows[r].Columns[b] = term.Operator;
        }

        return lifted.Frame;
    }

    /// <summary>A term's operator on the frame of one block, and a bound on its Gram operator.</summary>
    internal sealed record Part(int Block, LinearOperator Column, Diagonalization Bound);

    /// <summary>A term, with its operator's column for each block that it depends on.</summary>
    private sealed record Row(Term Term, LinearOperator?[] Columns)
    {
        public int[] Blocks => [.. Enumerable.Range(0, Columns.Length).Where(b => Columns[b] is not null)];

        /// <summary>Such a term keeps the identity as its operator, so that the solution can be taken from its prox.</summary>
        public bool IsOfUnknown => Term.Operator is Identity;

        public bool IsModel => !IsOfUnknown && FirstGuess.Unselected(Term).Function.Anchor is not null;

        public static Row Of(Term term, Space space)
        {
            // The x-step need not hold back the blocks that a prox leaves as they are.
            LinearOperator a = term is { Operator: Identity, Function: SelectedFunctional { Selection: var seen } }
                ? seen
                : term.Operator!;
            return new(term, [.. space.Blocks.Select((_, b) => a.Column(b))]);
        }

        public Term On(Space frame, Space space)
        {
            if (IsOfUnknown)
            {
                LinearOperator? corner = Lifting.Corner(frame, space).Selection;
                Functional g = corner is null ? Term.Function : new SelectedFunctional(Term.Function, corner);
                return Term with { Function = g, Operator = new Identity(frame) };
            }

            LinearOperator?[] columns = [.. Columns.Zip(frame.Blocks, OnFrame)];
            double norm = Blocks is [int only] ? Columns[only]!.NormBound : Term.Operator!.NormBound;
            return Term with { Operator = new BlockRow(frame, columns, norm) };
        }

        private static LinearOperator? OnFrame(LinearOperator? column, Space frame) =>
            column is not null && Lifting.Corner(frame, column.Domain).Selection is { } corner ? column * corner : column;
    }
}
