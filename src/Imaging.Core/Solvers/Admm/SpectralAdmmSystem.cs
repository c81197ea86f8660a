namespace Imaging;

/// <summary>
/// The exact x-step. A split blur stays in the spectrum, where its product and its adjoint cost one transform each.
/// </summary>
/// <remarks>
/// A transform spreads the rounding of Aᴴy over all frequencies, where it acts as a force that a weak prior cannot outweigh. Once
/// the steps have become as small as that, the data's share of x is found apart, more accurately, and added after the transform.
/// </remarks>
internal sealed class SpectralAdmmSystem : AdmmSystem
{
    /// <summary>Rounding is taken to matter when the drift is within this many roundings of Aᴴy.</summary>
    private const double NearRounding = 32;

    private readonly AdmmNormal normal;
    private readonly StrongBox<double> isApart;
    private readonly SpectralInverse inverse;
    private readonly AdmmSplit[] spatial;
    private readonly (AdmmSplit Split, NdArray Spectrum)[] blurs;

    /// <summary>Σ wAᴴy, if there is any data; or the inverse applied to that, once it is kept apart.</summary>
    private readonly NdArray? fitted;

    public SpectralAdmmSystem(Splitting splitting, Term[] quadratics, AdmmSplit[] splits, SolverState state)
        : base(quadratics, splits, state)
    {
        fitted = quadratics.Any(term => term.Function.Anchor is not null) ? state.Uninitialized("fitted", splitting.Frame) : null;
        (normal, isApart) = (new AdmmNormal(splitting.Frame, quadratics, splits), state.Scalar("data apart"));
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
        if (fitted is not null && blurs.Length == 0)
        {
            using var lease = Workspace.Rent(fitted.Space, out _);
            normal.Reserve(Workspace);
        }

        static bool IsShared((Basis Own, Basis Common) axis) => axis.Own == Basis.Any || axis.Own == axis.Common;
    }

    public override string Method { get; }

    public override void ReadData()
    {
        isApart.Value = 0;
        fitted?.Fill(0);
        foreach (Term term in Quadratics)
        {
            if (term.Function.Anchor is not { } y)
                continue;
            using var lease = Workspace.Rent(fitted!.Space, out NdArray back);
            fitted.SetCombination(1, fitted, term.Weight, term.Operator!.Adjoint(y, back, Workspace));
        }
    }

    public override void Notice(double drift)
    {
        bool mayPart = blurs.Length == 0 && isApart.Value == 0;
        if (mayPart && fitted is not null && drift <= NearRounding * fitted.Type.Epsilon * fitted.Norm())
            isApart.Value = 1;
    }

    public override void Refresh()
    {
        inverse.Refresh(Workspace);
        if (isApart.Value == 0)
            return;

        // The first pass solves for the data's share, and the second mends its rounding.
        using var lease = Workspace.Rent(fitted!.Space, out NdArray excess);
        fitted.Fill(0);
        for (int pass = 0; pass < 2; pass++)
        {
            normal.Write(fitted, lessData: true, excess, Workspace);
            inverse.Transform.Filter(excess, inverse.Factors, excess, Workspace);
            fitted.SetCombination(1, fitted, -1, excess);
        }
    }

    public override void Step(NdArray x)
    {
        Force(isApart.Value == 0 ? fitted : null, spatial, x);
        if (blurs.Length == 0)
            inverse.Transform.Filter(x, inverse.Factors, x, Workspace);
        else
            StepWithBlurs(x);
        if (isApart.Value != 0)
            x.SetCombination(1, x, 1, fitted!);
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
