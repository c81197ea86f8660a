namespace Imaging;

/// <summary>F(x) + G(x).</summary>
internal sealed class NonlinearSum : Operator
{
    private readonly Operator a;
    private readonly Operator b;

    public NonlinearSum(Operator a, Operator b)
        : base(a.Domain, a.Range)
    {
        Domain.Require(b.Domain, "The domain of an added operator");
        Range.Require(b.Range, "The range of an added operator");
        (this.a, this.b) = (a, b);
    }

    public override string ToString() => $"({a} + {b})";

    internal override LinearOperator Linearize(NdArray x) => a.Linearize(x) + b.Linearize(x);

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Range, out NdArray other);
        result.SetCombination(1, a.Apply(x, result, workspace), 1, b.Apply(x, other, workspace));
    }

    protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Range, out NdArray other);
        a.JacobianCore(x, direction, result, workspace);
        b.JacobianCore(x, direction, other, workspace);
        result.SetCombination(1, result, 1, other);
    }

    protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Domain, out NdArray other);
        a.JacobianAdjointCore(x, y, result, workspace);
        b.JacobianAdjointCore(x, y, other, workspace);
        result.SetCombination(1, result, 1, other);
    }
}
