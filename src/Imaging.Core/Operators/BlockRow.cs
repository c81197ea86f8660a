namespace Imaging;

/// <summary>(x₁, x₂, …) ↦ C₁x₁ + C₂x₂ + …, where a missing column is zero and costs nothing.</summary>
internal sealed class BlockRow(Space domain, LinearOperator?[] columns, double norm)
    : LinearOperator(domain, columns.OfType<LinearOperator>().First().Range)
{
    public override string ToString() => $"[{string.Join(", ", columns.Select(column => column?.ToString() ?? "0"))}]";

    /// <summary>Adds scale·Cx to a sum.</summary>
    public static void Add(double scale, LinearOperator c, NdArray x, NdArray sum, Workspace workspace)
    {
        if (c is ScaledOperator scaled)
        {
            Add(scale * scaled.Scale, scaled.Inner, x, sum, workspace);
            return;
        }

        using var lease = workspace.Rent(c.Range, out NdArray image);
        sum.SetCombination(1, sum, scale, c is Identity ? x : c.Apply(x, image, workspace));
    }

    /// <summary>Adds scale·Cᴴy to a sum.</summary>
    public static void AddAdjoint(double scale, LinearOperator c, NdArray y, NdArray sum, Workspace workspace)
    {
        if (c is ScaledOperator scaled)
        {
            AddAdjoint(scale * scaled.Scale, scaled.Inner, y, sum, workspace);
        }
        else if (c.Stencil is { } stencil)
        {
            stencil.AddAdjoint(scale, y, sum, sum);
        }
        else
        {
            using var lease = workspace.Rent(c.Domain, out NdArray back);
            sum.SetCombination(1, sum, scale, c is Identity ? y : c.Adjoint(y, back, workspace));
        }
    }

    internal override LinearOperator? Column(int block) => columns[block];

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        bool isFirst = true;
        for (int b = 0; b < columns.Length; b++)
        {
            if (columns[b] is not { } column)
                continue;
            if (isFirst)
                column.Apply(x.Blocks[b], result, workspace);
            else
                Add(1, column, x.Blocks[b], result, workspace);
            isFirst = false;
        }
    }

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        for (int b = 0; b < columns.Length; b++)
        {
            if (columns[b] is { } column)
                column.Adjoint(y, result.Blocks[b], workspace);
            else
                result.Blocks[b].Fill(0);
        }
    }

    protected override OperatorStructure Describe() => new() { NormBound = norm };
}
