namespace Imaging;

/// <summary>
/// The dual variable p of one term weight·g(Cx) at a solution: a subgradient of weight·g at Cx. Over all terms, ΣCᴴp is about
/// zero.
/// </summary>
public sealed class Multiplier
{
    private readonly string term;

    internal Multiplier(Term term, NdArray values)
    {
        this.term = $"{term}";
        Operator = term.Operator ?? new Identity(values.Space);
        Values = values;
    }

    /// <summary>The term's C, which is the identity for a term of x itself.</summary>
    public LinearOperator Operator { get; }

    /// <summary>p, in the range of C. It includes the term's weight, so its unit is that of the objective over Cx.</summary>
    public NdArray Values { get; }

    /// <summary>The name of its term.</summary>
    public override string ToString() => term;
}
