namespace Imaging;

/// <summary>aA.</summary>
internal sealed class ScaledOperator(double scale, LinearOperator inner) : LinearOperator(inner.Domain, inner.Range)
{
    private readonly double scale = double.IsFinite(scale)
        ? scale
        : throw new ArgumentException(Invariant($"An operator's factor must be finite, not {scale}."));

    public double Scale => scale;

    public LinearOperator Inner => inner;

    internal override Stencil? Stencil => inner.Stencil?.Scaled(scale);

    public override string ToString() => Invariant($"{scale:G4} {inner}");

    internal override Lifting? Lift(Space frame) =>
        inner.Lift(frame) is { } lifted ? lifted with { Core = scale * lifted.Core } : null;

    internal override IEnumerable<Diagonalization> GramBounds(Space frame) =>
        inner.GramBounds(frame).Select(bound => bound.Scaled(scale * scale));

    internal override LinearOperator? Column(int block) => inner.Column(block) is { } column ? scale * column : null;

    internal override void Gram(NdArray x, NdArray result, Workspace workspace)
    {
        inner.Gram(x, result, workspace);
        result.SetScaled(scale * scale, result);
    }

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        result.SetScaled(scale, inner.Apply(x, result, workspace));

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
        result.SetScaled(scale, inner.Adjoint(y, result, workspace));

    protected override OperatorStructure Describe() => new()
    {
        NormBound = Math.Abs(scale) * inner.KnownNorm,
        GramScale = scale * scale * inner.Structure.GramScale,
        CoGramScale = scale * scale * inner.Structure.CoGramScale,
        Diagonal = inner.Structure.Diagonal?.Scaled(scale),
        GramDiagonal = inner.Structure.GramDiagonal?.Scaled(scale * scale),
        Factors = [.. inner.Structure.Factors.Select((factor, i) => i == 0 ? scale * factor : factor)],
    };
}
