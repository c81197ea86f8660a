namespace Imaging;

/// <summary>AB.</summary>
internal sealed class ProductOperator : LinearOperator
{
    private readonly LinearOperator a;
    private readonly LinearOperator b;

    public ProductOperator(LinearOperator a, LinearOperator b)
        : base(b.Domain, a.Range)
    {
        a.Domain.Require(b.Range, "The range of the operator on the right");
        (this.a, this.b) = (a, b);
    }

    public override string ToString() => $"{a} {b}";

    internal override Lifting? Lift(Space frame) => a.Structure.Selects ? b.Lift(frame)?.Then(a) : base.Lift(frame);

    internal override IEnumerable<Diagonalization> GramBounds(Space frame) => a.KnownNorm is { } norm
        ? base.GramBounds(frame).Concat(b.GramBounds(frame).Select(bound => bound.Scaled(norm * norm)))
        : base.GramBounds(frame);

    internal override LinearOperator? Column(int block) => b.Column(block) switch
    {
        null => null,
        Identity => a,
        var column => a * column,
    };

    internal override void Gram(NdArray x, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(b.Range, out NdArray between);
        using var second = workspace.Rent(a.Domain, out NdArray back);
        a.Gram(b.Apply(x, between, workspace), back, workspace);
        b.Adjoint(back, result, workspace);
    }

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(b.Range, out NdArray between);
        a.Apply(b.Apply(x, between, workspace), result, workspace);
    }

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(b.Range, out NdArray between);
        b.Adjoint(a.Adjoint(y, between, workspace), result, workspace);
    }

    protected override OperatorStructure Describe()
    {
        (OperatorStructure left, OperatorStructure right) = (a.Structure, b.Structure);
        bool isGram = (a as AdjointOperator)?.Inner == b || (b as AdjointOperator)?.Inner == a;
        Diagonalization? diagonal = isGram ? right.GramDiagonal : Diagonalization.Multiply(left.Diagonal, right.Diagonal);
        Diagonalization? gram = left.GramScale is { } scale
            ? right.GramDiagonal?.Scaled(scale)
            : Diagonalization.Multiply(left.GramDiagonal, right.Diagonal?.Gram());
        LinearOperator[] factors = [.. left.Factors.DefaultIfEmpty(a), .. right.Factors.DefaultIfEmpty(b)];
        if (diagonal is null && TransformChain.Describe(factors) is { } joined)
            (diagonal, gram) = (joined.Diagonal, gram ?? joined.GramDiagonal);
        double? multiple = isGram ? right.GramScale * right.GramScale : null;
        return new()
        {
            NormBound = (gram ?? diagonal) is null ? a.KnownNorm * b.KnownNorm : null,
            GramScale = multiple ?? left.GramScale * right.GramScale,
            CoGramScale = multiple ?? left.CoGramScale * right.CoGramScale,
            Selects = left.Selects && right.Selects,
            Diagonal = diagonal,
            GramDiagonal = gram,
            Factors = factors,
        };
    }
}
