namespace Imaging;

/// <summary>Aᴴ.</summary>
internal sealed class AdjointOperator(LinearOperator inner) : LinearOperator(inner.Range, inner.Domain)
{
    public LinearOperator Inner => inner;

    public override string ToString() => $"({inner})ᴴ";

    internal override LinearOperator? Column(int block) =>
        inner is StackOperator stack ? stack.Rows[block].H : base.Column(block);

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => inner.Adjoint(x, result, workspace);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => inner.Apply(y, result, workspace);

    protected override OperatorStructure Describe() => new()
    {
        NormBound = inner.KnownNorm,
        GramScale = inner.Structure.CoGramScale,
        CoGramScale = inner.Structure.GramScale,
        Selects = inner.Structure.Selects,
        Diagonal = inner.Structure.Diagonal?.Adjoint(),
        Factors = [.. inner.Structure.Factors.Reverse().Select(factor => factor.H)],
    };
}
