namespace Imaging;

/// <summary>
/// The product UV of two factors, which are the blocks of its argument: rows × rank, and rank × columns.
/// It works through arrays of rows × rank × columns, so it suits a small rank.
/// </summary>
public sealed class LowRankModel : Operator
{
    /// <summary>Sums along the columns, the rank and the rows. Their adjoints repeat a factor or a matrix.</summary>
    private readonly Sum left, middle, right;

    /// <param name="matrix">The space of the product, with two axes.</param>
    /// <param name="rank">The length that the factors share.</param>
    public LowRankModel(Space matrix, int rank)
        : this(
            matrix,
            matrix.Shape is [long rows, long columns] && rank >= 1
                ? matrix.Reshaped([rows, rank, columns])
                : throw new ArgumentException(
                    $"A low-rank model needs two axes and a rank of 1 or more, unlike {matrix} and {rank}."))
    {
    }

    private LowRankModel(Space matrix, Space terms)
        : base(Space.Block(terms.Reshaped(terms.Shape.AsSpan(..2)), terms.Reshaped(terms.Shape.AsSpan(1..))), matrix) =>
        (left, middle, right) = (new Sum(terms, 2), new Sum(terms, 1), new Sum(terms, 0));

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => Multiply(x, x, result, workspace);

    /// <inheritdoc/>
    protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Range, out NdArray other);
        result.SetCombination(1, Multiply(direction, x, result, workspace), 1, Multiply(x, direction, other, workspace));
    }

    /// <inheritdoc/>
    protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(middle.Domain, out NdArray repeated);
        using var second = workspace.Rent(middle.Domain, out NdArray terms);
        middle.Adjoint(y, repeated, workspace);
        left.Apply(
            terms.SetProduct(repeated, right.Adjoint(x.Blocks[1], terms, workspace), conjugate: true),
            result.Blocks[0],
            workspace);
        right.Apply(
            terms.SetProduct(repeated, left.Adjoint(x.Blocks[0], terms, workspace), conjugate: true),
            result.Blocks[1],
            workspace);
    }

    /// <summary>The first factor of one argument times the second of another.</summary>
    private NdArray Multiply(NdArray u, NdArray v, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(middle.Domain, out NdArray a);
        using var second = workspace.Rent(middle.Domain, out NdArray b);
        return middle.Apply(
            a.SetProduct(left.Adjoint(u.Blocks[0], a, workspace), right.Adjoint(v.Blocks[1], b, workspace)), result, workspace);
    }
}
