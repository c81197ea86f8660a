namespace Imaging;

/// <summary>
/// An unknown of several planes, which its terms mix, but only within each frequency. The x-step is then a small linear system
/// at each frequency.
/// </summary>
/// <param name="Unknown">Its planes.</param>
/// <param name="Basis">The transform of each plane.</param>
/// <param name="Spectra">
/// The matrices of each operator C whose CᴴC is no multiple of the identity: those of C if the rank is low, and else of Cᴴ.
/// </param>
/// <param name="IsLowRank">Whether those operators have fewer rows in all than there are planes, beside such a multiple.</param>
internal sealed record CoupledPlanes(
    Planes Unknown, Basis Basis, Dictionary<LinearOperator, MatrixSpectrum> Spectra, bool IsLowRank) : BlockStructure
{
    /// <summary>The most rows of a matrix that is inverted. Its memory and its product grow with the square of that.</summary>
    private const int MostRows = 8;

    /// <summary>Null unless the operators of the terms, which all have one, are of that kind.</summary>
    public static CoupledPlanes? Of(Space space, Term[] terms)
    {
        long[] shape = Planes.ShapeOf(space);
        if (Planes.Of(space, shape) is not { Count: > 1 } unknown)
            return null;

        // A prior is tried first, since a reflecting boundary there is the usual obstacle.
        LinearOperator[] mixing = [.. terms.OrderBy(term => term.Function.Anchor is not null).Select(term => term.Operator!)
            .Where(a => a.Structure.GramScale is null).Distinct()];
        Planes[] ranges = [.. mixing.Select(a => Planes.Of(a.Range, shape)).OfType<Planes>()];
        bool mixes = !space.Blocks.IsEmpty || ranges.Any(range => range.Count < unknown.Count);
        if (ranges.Length < mixing.Length || mixing.Length == 0 || !mixes)
            return null;

        long rank = terms.Where(term => mixing.Contains(term.Operator)).Sum(term => term.Operator!.Range.Length)
            / (space.Length / unknown.Count);
        bool isLowRank = rank < unknown.Count && terms.Any(term => term.Operator!.Structure.GramScale > 0);
        if ((isLowRank ? rank : unknown.Count) > MostRows)
            return null;
        return In(Basis.Fourier) ?? In(Basis.Cosine);

        CoupledPlanes? In(Basis basis)
        {
            Dictionary<LinearOperator, MatrixSpectrum> spectra = [];
            foreach ((LinearOperator a, Planes range) in mixing.Zip(ranges))
            {
                MatrixSpectrum? found = isLowRank
                    ? MatrixSpectrum.OfAdjoint(a.H, range, unknown, basis)
                    : MatrixSpectrum.OfAdjoint(a, unknown, range, basis);
                if (found is null)
                    return null;
                spectra[a] = found;
            }

            return new(unknown, basis, spectra, isLowRank);
        }
    }

    public override AdmmSystem System(Term[] quadratics, AdmmSplit[] splits, NdArray x, SolverState state) =>
        new MatrixAdmmSystem(this, quadratics, splits, x, state);
}
