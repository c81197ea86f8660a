namespace Imaging;

/// <summary>Picks one block of a block array.</summary>
internal sealed class BlockOperator(Space space, int block) : LinearOperator(space, space.Blocks[block])
{
    public int Block => block;

    public override string ToString() => $"block {block}";

    internal override LinearOperator? Column(int block) => block == Block ? new Identity(Range) : null;

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => x.Blocks[block].CopyTo(result);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        result.Fill(0);
        y.CopyTo(result.Blocks[block]);
    }

    protected override OperatorStructure Describe() => new() { CoGramScale = 1, Selects = true };
}
