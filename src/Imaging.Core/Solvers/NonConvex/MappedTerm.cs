namespace Imaging;

/// <summary>A term w·g(F(x)), whose map F need not be linear.</summary>
/// <param name="Outer">w·g, with no operator.</param>
/// <param name="Map">F.</param>
internal sealed record MappedTerm(Term Outer, Operator Map)
{
    /// <summary>The same as one function of x.</summary>
    public Term Whole => Outer with { Function = Outer.Function.Of(Map) };

    /// <summary>Takes a term of a space apart, through every nonlinear map in it, down to the innermost functionals.</summary>
    public static IEnumerable<MappedTerm> Of(Term term, Space space)
    {
        if (term.Function is not ChainedFunctional chained)
            return [new(term with { Operator = null }, term.Operator ?? new Identity(space))];
        Operator inner = term.Operator is null ? chained.Inner : chained.Inner * term.Operator;
        return chained.Outer.Terms(inner.Range).SelectMany(part => Of(part, inner.Range)).Select(part => new MappedTerm(
            part.Outer with { Weight = term.Weight * part.Outer.Weight }, part.Map is Identity ? inner : part.Map * inner));
    }

    public override string ToString() => Map is Identity ? $"{Outer}" : $"{Outer} of {Map}";
}
