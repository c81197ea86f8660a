namespace Imaging;

/// <summary>
/// Finds what is diagonal in a product that holds a Fourier or cosine transform F, from its factors, so that brackets do not
/// matter. For a diagonal D, FᴴDF is diagonal in the basis of F; and so is the Gram operator of any LF whose LᴴL is diagonal.
/// </summary>
internal static class TransformChain
{
    /// <summary>The structure of the product with one such run of factors joined; null if it has none.</summary>
    public static OperatorStructure? Describe(LinearOperator[] factors)
    {
        for (int end = 0; end < factors.Length; end++)
        {
            if (BasesOf(factors[end]) is not { } bases)
                continue;
            int start = Array.FindLastIndex(factors[..end], factor => Undoes(factor, factors[end]));
            Space domain = factors[end].Domain;
            if (start >= 0 && Product(factors[(start + 1)..end], factors[end].Range).Structure.Diagonal is
                { IsElementwise: true } between)
            {
                return Joined(factors, start, end, new() { Diagonal = Behind(between, bases, domain) });
            }
        }

        // Only what is left of the last transform can be joined to it.
        int last = Array.FindLastIndex(factors, factor => BasesOf(factor) is not null);
        if (last < 1 || Product(factors[..last], factors[last].Range).Structure.GramDiagonal is not { IsElementwise: true } gram)
            return null;
        return Joined(factors, 0, last, new() { GramDiagonal = Behind(gram, BasesOf(factors[last])!, factors[last].Domain) });
    }

    private static IReadOnlyList<Basis>? BasesOf(LinearOperator a) => a switch
    {
        FourierTransform fourier => fourier.Bases,
        CosineTransform cosine => cosine.Bases,
        _ => null,
    };

    private static bool Undoes(LinearOperator left, LinearOperator transform) => left is AdjointOperator { Inner: var inner }
        && inner.Domain.Fits(transform.Domain) && inner.Range.Fits(transform.Range)
        && BasesOf(inner)?.SequenceEqual(BasesOf(transform)!) == true;

    private static LinearOperator Product(LinearOperator[] factors, Space domain) =>
        factors.Length == 0 ? new Identity(domain) : factors.Aggregate((a, b) => a * b);

    private static OperatorStructure Joined(LinearOperator[] factors, int first, int last, OperatorStructure structure)
    {
        LinearOperator run = Product(factors[first..(last + 1)], factors[last].Domain);
        var joined = new DelegateLinearOperator(
            $"{run}",
            run.Domain,
            run.Range,
            (x, result, workspace) => run.Apply(x, result, workspace),
            (y, result, workspace) => run.Adjoint(y, result, workspace),
            structure);
        return Product([.. factors[..first], joined, .. factors[(last + 1)..]], run.Domain).Structure;
    }

    /// <summary>FᴴDF, for an elementwise D.</summary>
    private static Diagonalization Behind(Diagonalization elementwise, IReadOnlyList<Basis> bases, Space domain) => new(
        [.. elementwise.Bases.Zip(bases, (own, transformed) => own == Basis.Any ? own : transformed)],
        domain.IsComplex ? elementwise.Spectrum : () => Hermitian(elementwise, bases));

    /// <summary>On a real space Fᴴ keeps only the real part, which leaves ½(d[k] + conj d[−k]) of a diagonal d.</summary>
    private static NdArray Hermitian(Diagonalization elementwise, IReadOnlyList<Basis> bases)
    {
        using NdArray d = elementwise.Spectrum();
        long[] flipped = [.. bases.Select(basis => basis == Basis.Fourier ? 1L : 0)];
        var wrap = new Pad(d.Space, new long[flipped.Length], flipped, Boundary.Periodic);
        var reverse = new Crop(
            wrap.Range, [.. flipped.Zip(d.Shape, (flip, n) => flip * n)], d.Shape, [.. flipped.Select(flip => 1 - (2 * flip))]);
        using NdArray mirrored = (reverse * wrap).Apply(d), conjugate = mirrored.Conjugate();
        return d.Like().SetCombination(0.5, d, 0.5, conjugate);
    }
}
