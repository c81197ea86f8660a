namespace Imaging;

/// <summary>The roles that the nonlinear primal-dual method gives to a problem's terms.</summary>
internal sealed class NonlinearRoles
{
    public NonlinearRoles(Problem problem)
    {
        Space space = problem.Space;
        var blocks = new BlockTerms(space, problem.Given);
        Primals = [.. blocks.Own.Select(ChoosePrimal)];
        IEnumerable<Term> rest = blocks.Own.SelectMany((block, b) => block.Terms
            .Where(term => !ReferenceEquals(term, Primals[b]))
            .Select(term => space.Blocks.IsEmpty ? term : term.Of(new BlockOperator(space, b))));
        MappedTerm[] mapped = [.. rest.Concat(blocks.Shared).SelectMany(term => MappedTerm.Of(term, space))];
        Duals = [.. mapped.Where(term => Problem.WithoutConvexProx([term.Outer]) is null)];
        MappedTerm[] left = [.. mapped.Where(term => Problem.WithoutConvexProx([term.Outer]) is not null)];
        Smooth = [.. left.Select(term => term.Whole)];
        Unfit = left.FirstOrDefault(term => term.Outer.Function.Known is not { HasGradient: true, HasValue: true });
    }

    /// <summary>For each block, the term that is taken by its own prox.</summary>
    public Term[] Primals { get; }

    /// <summary>The terms that are taken by the prox of their conjugate.</summary>
    public MappedTerm[] Duals { get; }

    /// <summary>The terms that are taken by their gradient.</summary>
    public Term[] Smooth { get; }

    /// <summary>A term that has no role; null if each has one.</summary>
    public MappedTerm? Unfit { get; }

    /// <summary>A term that is neither convex nor smooth can have no other role, so it comes first.</summary>
    private static Term ChoosePrimal(Problem block)
    {
        Term[] direct = [.. block.Terms.Where(term =>
            term is { Operator: null, Function.Known: { HasProx: true, HasValue: true, IsProxExact: true } })];
        return direct.FirstOrDefault(term => term.Function.Known is { IsConvex: false, HasGradient: false })
            ?? SaddleProblem.ChoosePrimal(direct.Where(term => term.Function.Known.IsConvex))
            ?? SaddleProblem.Nothing;
    }
}
