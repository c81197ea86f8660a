namespace Imaging;

/// <summary>
/// The exact x-step. A split blur stays in the spectrum, where its product and its adjoint cost one transform each.
/// </summary>
internal sealed class SpectralAdmmSystem : AdmmSystem
{
    private readonly SpectralInverse inverse;
    private readonly AdmmSplit[] spatial;
    private readonly (AdmmSplit Split, NdArray Spectrum)[] blurs;

    /// <summary>Σ wAᴴy, if there is any data.</summary>
    private readonly NdArray? fitted;

    public SpectralAdmmSystem(Splitting splitting, Term[] quadratics, AdmmSplit[] splits, SolverState state)
        : base(quadratics, splits, state)
    {
        fitted = quadratics.Any(term => term.Function.Anchor is not null) ? state.Uninitialized("fitted", splitting.Frame) : null;
        ReadData();
        IReadOnlyList<Basis> bases = splitting.Bases!;
        var transform = SpectralTransform.For(splitting.Frame, bases);
        inverse = new SpectralInverse(transform, a => a.Structure.GramDiagonal!, quadratics, splits, state);
        bool IsBlur(AdmmSplit split) =>
            split.Operator.Structure.Diagonal is { IsElementwise: false } own && own.Bases.Zip(bases).All(IsShared);
        NdArray SpectrumOf(AdmmSplit split, int r) => state.Uninitialized($"blur {r}", transform.SpectrumSpace)
            .SetScaled(1, transform.Arrange(split.Operator.Structure.Diagonal!.Spectrum()));
        blurs = [.. splits.Where(IsBlur).Select((split, r) => (split, SpectrumOf(split, r)))];
        spatial = [.. splits.Except(blurs.Select(blur => blur.Split))];
        Method = bases.Contains(Basis.Fourier) ? "FFT" : bases.Contains(Basis.Cosine) ? "DCT" : "division";

        static bool IsShared((Basis Own, Basis Common) axis) => axis.Own == Basis.Any || axis.Own == axis.Common;
    }

    public override string Method { get; }

    public override void ReadData()
    {
        fitted?.Fill(0);
        foreach (Term term in Quadratics)
        {
            if (term.Function.Anchor is not { } y)
                continue;
            using var lease = Workspace.Rent(fitted!.Space, out NdArray back);
            fitted.SetCombination(1, fitted, term.Weight, term.Operator!.Adjoint(y, back, Workspace));
        }
    }

    public override void Refresh() => inverse.Refresh(Workspace);

    public override void Step(NdArray x)
    {
        Force(fitted, spatial, x);
        if (blurs.Length == 0)
            inverse.Transform.Filter(x, inverse.Factors, x, Workspace);
        else
            StepWithBlurs(x);
        foreach (AdmmSplit split in spatial)
            split.Update(x);
    }

    private void StepWithBlurs(NdArray x)
    {
        SpectralTransform transform = inverse.Transform;
        using var first = Workspace.Rent(transform.SpectrumSpace, out NdArray sum);
        using var second = Workspace.Rent(transform.SpectrumSpace, out NdArray part);
        transform.Forward(x, sum, Workspace);
        foreach ((AdmmSplit split, NdArray spectrum) in blurs)
        {
            sum.SetCombination(
                1,
                sum,
                split.Penalty.Value,
                part.SetProduct(transform.Forward(split.Target, part, Workspace), spectrum, conjugate: true));
        }
        sum.SetProduct(sum, inverse.Factors);
        foreach ((AdmmSplit split, NdArray spectrum) in blurs)
            split.UpdateFrom(transform.Inverse(part.SetProduct(sum, spectrum), x, Workspace));
        transform.Inverse(sum, x, Workspace);
    }
}
