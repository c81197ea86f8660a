namespace Imaging;

/// <summary>Facts that an operator A hands over, and that sums, products and stacks keep where they still hold.</summary>
public sealed record OperatorStructure
{
    /// <summary>An upper bound on ‖A‖.</summary>
    public double? NormBound { get; init; }

    /// <summary>The ν with AᴴA = νI.</summary>
    public double? GramScale { get; init; }

    /// <summary>The ν with AAᴴ = νI.</summary>
    public double? CoGramScale { get; init; }

    /// <summary>
    /// A basis in which A is diagonal. The library finds the eigenvalues when the structure is first used, and refuses the
    /// operator if a random array shows the claim to be false.
    /// </summary>
    public Eigenbasis? DiagonalIn { get; init; }

    /// <summary>A basis in which AᴴA is diagonal, though A may not be. It is tested in the same way.</summary>
    public Eigenbasis? GramDiagonalIn { get; init; }

    /// <summary>A itself in a basis where it is diagonal.</summary>
    internal Diagonalization? Diagonal { get; init; }

    /// <summary>AᴴA in a basis where it is diagonal.</summary>
    internal Diagonalization? GramDiagonal { get; init; }

    /// <summary>
    /// Whether each element of Ax is zero or an element of x, and none of x appears twice: a crop, a mask or the like.
    /// </summary>
    internal bool Selects { get; init; }

    /// <summary>The operators whose product is A, from left to right; empty if it is no product.</summary>
    internal IReadOnlyList<LinearOperator> Factors { get; init; } = [];

    /// <summary>Checks these facts, and adds those that follow from them.</summary>
    internal OperatorStructure Completed(Space domain)
    {
        foreach (double? value in (ReadOnlySpan<double?>)[NormBound, GramScale, CoGramScale])
        {
            if (value is { } number && !(number >= 0 && double.IsFinite(number)))
            {
                throw new ArgumentException(
                    Invariant($"An operator's norm and scales must be finite and not negative, unlike {number}."));
            }
        }

        return this with
        {
            NormBound = (GramScale ?? CoGramScale) is { } scale ? Math.Sqrt(scale) : NormBound,
            GramDiagonal = GramScale is { } gram ? Diagonalization.Constant(domain, gram) : GramDiagonal ?? Diagonal?.Gram(),
        };
    }
}
