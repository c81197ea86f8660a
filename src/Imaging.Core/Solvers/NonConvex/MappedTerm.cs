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
        if (Unwrap(term.Function, term.Operator?.Range ?? space) is not var (outer, map))
            return [new(term with { Operator = null }, term.Operator ?? new Identity(space))];
        Operator inner = term.Operator is null ? map : map * term.Operator;
        return outer.Terms(inner.Range).SelectMany(part => Of(part, inner.Range)).Select(part => new MappedTerm(
            part.Outer with { Weight = term.Weight * part.Outer.Weight }, part.Map is Identity ? inner : part.Map * inner));
    }

    public override string ToString() => Map is Identity ? $"{Outer}" : $"{Outer} of {Map}";

    /// <summary>A functional as another of a map, if a nonlinear map is in it.</summary>
    private static (Functional Outer, Operator Map)? Unwrap(Functional f, Space space) => f switch
    {
        ChainedFunctional chained => (chained.Outer, chained.Inner),
        AffineFunctional affine when Unwrap(affine.Inner, space) is not null => (affine.Inner, new AffineMap(affine, space)),
        _ => null,
    };

    /// <summary>The ax − b of f(ax − b).</summary>
    private sealed class AffineMap(AffineFunctional f, Space space) : Operator(space, space)
    {
        public override string ToString() => "an affine map";

        protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => f.Forward(x, result);

        protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
            result.SetScaled(f.Scale, direction);

        protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
            result.SetScaled(f.Scale, y);
    }
}
