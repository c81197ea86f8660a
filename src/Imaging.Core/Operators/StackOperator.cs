namespace Imaging;

/// <summary>x ↦ (A₁x, A₂x, …).</summary>
internal sealed class StackOperator : LinearOperator
{
    private readonly LinearOperator[] rows;

    public StackOperator(LinearOperator[] rows)
        : base(range: Space.Block([.. rows.Select(row => row.Range)]), domain: rows[0].Domain)
    {
        foreach (LinearOperator row in rows)
            Domain.Require(row.Domain, "The domain of a stacked operator");
        this.rows = rows;
    }

    public IReadOnlyList<LinearOperator> Rows => rows;

    public override string ToString() => $"[{string.Join("; ", rows.AsEnumerable())}]";

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        for (int r = 0; r < rows.Length; r++)
            rows[r].Apply(x, result.Blocks[r], workspace);
    }

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        rows[0].Adjoint(y.Blocks[0], result, workspace);
        for (int r = 1; r < rows.Length; r++)
        {
            using var lease = workspace.Rent(Domain, out NdArray other);
            result.SetCombination(1, result, 1, rows[r].Adjoint(y.Blocks[r], other, workspace));
        }
    }

    protected override OperatorStructure Describe()
    {
        Diagonalization? gram = rows.Select(row => row.Structure.GramDiagonal).Aggregate(Diagonalization.Add);
        return new()
        {
            NormBound = gram is null && Total(row => row.KnownNorm * row.KnownNorm) is { } squared ? Math.Sqrt(squared) : null,
            GramScale = Total(row => row.Structure.GramScale),
            GramDiagonal = gram,
        };

        double? Total(Func<LinearOperator, double?> part) => rows.Select(part).Aggregate((a, b) => a + b);
    }
}
