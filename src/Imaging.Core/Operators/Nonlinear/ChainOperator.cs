namespace Imaging;

/// <summary>F(G(x)), whose Jacobian is J_F(G(x))·J_G(x).</summary>
internal sealed class ChainOperator : Operator
{
    public ChainOperator(Operator outer, Operator inner)
        : base(inner.Domain, outer.Range)
    {
        outer.Domain.Require(inner.Range, "The range of the operator on the right");
        (Outer, Inner) = (outer, inner);
    }

    public Operator Outer { get; }

    public Operator Inner { get; }

    public override string ToString() => $"{Outer} {Inner}";

    internal override LinearOperator Linearize(NdArray x)
    {
        using NdArray between = Inner.Apply(x);
        return Outer.Linearize(between) * Inner.Linearize(x);
    }

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Inner.Range, out NdArray between);
        Outer.Apply(Inner.Apply(x, between, workspace), result, workspace);
    }

    protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(Inner.Range, out NdArray between);
        using var second = workspace.Rent(Inner.Range, out NdArray change);
        Inner.JacobianCore(x, direction, change, workspace);
        Outer.JacobianCore(Inner.Apply(x, between, workspace), change, result, workspace);
    }

    protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(Inner.Range, out NdArray between);
        using var second = workspace.Rent(Inner.Range, out NdArray back);
        Outer.JacobianAdjointCore(Inner.Apply(x, between, workspace), y, back, workspace);
        Inner.JacobianAdjointCore(x, back, result, workspace);
    }
}
