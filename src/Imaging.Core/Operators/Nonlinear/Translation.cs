namespace Imaging;

/// <summary>x ↦ x + b. Its derivative never reads the point.</summary>
/// <param name="space">The domain and range.</param>
/// <param name="offset">The array b, which is repeated to the space's shape, and made complex if the space is.</param>
internal sealed class Translation(Space space, NdArray offset) : Operator(space, space)
{
    public NdArray Offset { get; } = Repetition.Of(offset, space, "The array that is added");

    public override string ToString() => "a constant plus";

    internal override LinearOperator Linearize(NdArray x) => new Identity(Domain);

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => result.SetCombination(1, x, 1, Offset);

    protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
        direction.CopyTo(result);

    protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
        y.CopyTo(result);
}
