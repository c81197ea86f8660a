namespace Imaging;

/// <summary>A + B.</summary>
internal sealed class SumOperator : LinearOperator
{
    private readonly LinearOperator a;
    private readonly LinearOperator b;

    public SumOperator(LinearOperator a, LinearOperator b)
        : base(a.Domain, a.Range)
    {
        Domain.Require(b.Domain, "The domain of the operator that is added");
        Range.Require(b.Range, "The range of the operator that is added");
        (this.a, this.b) = (a, b);
    }

    public override string ToString() => $"({a} + {b})";

    internal override LinearOperator? Column(int block) => (a.Column(block), b.Column(block)) switch
    {
        ({ } first, { } second) => first + second,
        var (first, second) => first ?? second,
    };

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Range, out NdArray other);
        result.SetCombination(1, a.Apply(x, result, workspace), 1, b.Apply(x, other, workspace));
    }

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Domain, out NdArray other);
        result.SetCombination(1, a.Adjoint(y, result, workspace), 1, b.Adjoint(y, other, workspace));
    }

    // Knowing AᴴA and BᴴB says nothing of the cross terms, so only the operators' own diagonals carry over.
    protected override OperatorStructure Describe() =>
        Diagonalization.Add(a.Structure.Diagonal, b.Structure.Diagonal) is { } diagonal
            ? new() { Diagonal = diagonal }
            : new() { NormBound = a.KnownNorm + b.KnownNorm };
}
