namespace Imaging;

/// <summary>An operator from a user's functions.</summary>
internal sealed class DelegateOperator(
    Space domain, Space range, Func<NdArray, NdArray> apply, Func<NdArray, LinearOperator> jacobian) : Operator(domain, range)
{
    public override string ToString() => "an operator from functions";

    /// <summary>Copies what a user's function returned, which the user may have kept, to where it is wanted.</summary>
    internal static void Receive(NdArray? returned, NdArray result, string what)
    {
        result.Space.Require((returned ?? throw new ArgumentException($"{what} is null.")).Space, what);
        returned.CopyTo(result);
    }

    internal override LinearOperator Linearize(NdArray x) => At(x.Copy());

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        Receive(apply(x), result, "The result of apply");

    protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
        At(x).Apply(direction, result, workspace);

    protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
        At(x).Adjoint(y, result, workspace);

    private LinearOperator At(NdArray x)
    {
        LinearOperator found = jacobian(x) ?? throw new ArgumentException("The Jacobian is null.");
        Domain.Require(found.Domain, "The Jacobian's domain");
        Range.Require(found.Range, "The Jacobian's range");
        return found;
    }
}

/// <summary>A linear operator from two functions that write their results.</summary>
internal sealed class DelegateLinearOperator(
    string name,
    Space domain,
    Space range,
    Action<NdArray, NdArray, Workspace> apply,
    Action<NdArray, NdArray, Workspace> adjoint,
    OperatorStructure? structure = null) : LinearOperator(domain, range)
{
    public override string ToString() => name;

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => apply(x, result, workspace);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) => adjoint(y, result, workspace);

    protected override OperatorStructure Describe() => structure ?? new();
}
