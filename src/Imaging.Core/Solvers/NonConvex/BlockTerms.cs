namespace Imaging;

/// <summary>
/// Terms sorted by the block of the unknown that each acts on, for solvers with a step for each block. An unknown without blocks
/// counts as one.
/// </summary>
internal sealed class BlockTerms
{
    public BlockTerms(Space space, IEnumerable<Term> terms)
    {
        Space[] spaces = space.Blocks.IsEmpty ? [space] : [.. space.Blocks];
        List<(int Block, Term Term)> own = [];
        List<Term> shared = [];
        foreach (Term term in terms)
        {
            if (Apart(term, space) is { } parts)
                own.AddRange(parts);
            else
                shared.Add(term);
        }

        Own = [.. spaces.Select((block, b) =>
            new Problem(block, own.Where(part => part.Block == b).Select(part => part.Term)))];
        Shared = [.. shared];
    }

    /// <summary>For each block, the terms that see nothing else, in its own space.</summary>
    public Problem[] Own { get; }

    /// <summary>The terms that may couple the blocks.</summary>
    public Term[] Shared { get; }

    public static NdArray Part(NdArray x, int block) => x.Space.Blocks.IsEmpty ? x : x.Blocks[block];

    /// <summary>A term as a function of one block, while the others keep their values in x.</summary>
    public static Term Held(Term term, NdArray x, int block)
    {
        Functional whole = term.Operator is null ? term.Function : term.Function.Of(term.Operator);
        return x.Space.Blocks.IsEmpty ? term : new(term.Weight, new OfOneBlock(whole, x, block), null);
    }

    /// <summary>Null if the term is not known to be a sum over the blocks.</summary>
    private static IEnumerable<(int Block, Term Term)>? Apart(Term term, Space space)
    {
        if (space.Blocks.IsEmpty)
            return [(0, term)];
        if (term.Operator is { } whole)
            return Picks(whole) is var (block, rest) ? [(block, term with { Operator = rest })] : null;
        Functional?[] parts = [.. space.Blocks.Select((block, b) => Restricted(term.Function, block, b))];
        return parts.Contains(null) ? null : parts.SelectMany((part, b) =>
            part!.Terms(space.Blocks[b]).Select(inner => (b, inner with { Weight = term.Weight * inner.Weight })));
    }

    /// <summary>The block that an operator begins by picking, and what it then does.</summary>
    private static (int Block, LinearOperator? Then)? Picks(LinearOperator whole)
    {
        if (whole is ScaledOperator scaled)
        {
            return Picks(scaled.Inner) is var (block, rest)
                ? (block, scaled.Scale * (rest ?? new Identity(whole.Range)))
                : null;
        }

        IReadOnlyList<LinearOperator> factors = whole is BlockOperator ? [whole] : whole.Structure.Factors;
        return factors is [.., BlockOperator picked]
            ? (picked.Block, factors.Count > 1 ? factors.SkipLast(1).Aggregate((a, b) => a * b) : null)
            : null;
    }

    private static Functional? Restricted(Functional g, Space block, int b)
    {
        if (g is not ElementwiseFunctional { Settings: var settings } elementwise)
        {
            return g switch
            {
                SeparableSum sum => sum.Parts[b],
                RadialFunctional radial => radial.Accept(new RadialOn($"{g}", block)),
                _ => L0Norm.Is(g) ? new L0Norm().For(block) : null,
            };
        }

        settings = settings with { Data = settings.Data?.Blocks[b], Background = settings.Background?.Blocks[b] };
        return elementwise.With(settings.Weights is { } weights ? settings.WithWeights(weights.Blocks[b].Real()) : settings);
    }

    /// <summary>The groups of a block space are its elements.</summary>
    private sealed class RadialOn(string name, Space block) : IRadialVisitor<Functional>
    {
        Functional IRadialVisitor<Functional>.Visit<G>() => new RadialFunctional<G>(name, block, 0);
    }

    private sealed class OfOneBlock(Functional f, NdArray held, int block) : Functional
    {
        public override FunctionalTraits Traits => new() { HasGradient = true };

        protected internal override double ValueCore(NdArray x, Workspace workspace)
        {
            using var lease = workspace.Rent(held.Space, out NdArray whole);
            return f.ValueCore(Place(x, whole), workspace);
        }

        protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
        {
            using var first = workspace.Rent(held.Space, out NdArray whole);
            using var second = workspace.Rent(held.Space, out NdArray gradient);
            f.GradientCore(Place(x, whole), gradient, workspace);
            gradient.Blocks[block].CopyTo(result);
        }

        private NdArray Place(NdArray x, NdArray whole)
        {
            held.CopyTo(whole);
            x.CopyTo(whole.Blocks[block]);
            return whole;
        }
    }
}
