using Imaging.Kernels;

namespace Imaging;

/// <summary>A Kronecker product: one small matrix for each of some axes, which are taken in the order given.</summary>
internal sealed class SeparableMatrix : LinearOperator
{
    private readonly Space[] spaces;
    private readonly (AxisRows Forward, AxisRows Backward)[] stages;

    /// <param name="domain">The space of the arguments.</param>
    /// <param name="matrices">At least one, each for another axis.</param>
    public SeparableMatrix(Space domain, IEnumerable<LineMatrix> matrices)
        : this(domain, matrices.ToArray())
    {
    }

    private SeparableMatrix(Space domain, LineMatrix[] matrices)
        : base(domain, matrices.Aggregate(domain, After))
    {
        spaces = [.. matrices.Select((_, stage) => matrices.Take(stage).Aggregate(domain, After))];
        stages = [.. matrices.Zip(spaces, (matrix, space) => matrix.On(space))];
    }

    /// <summary>Adds Aᴴy to an array of the domain, which takes no second one of that size.</summary>
    public void AddAdjoint(NdArray y, NdArray sum, Workspace workspace) =>
        Backward(stages.Length - 1, y, sum, workspace, adds: true);

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) => Forward(0, x, result, workspace);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace) =>
        Backward(stages.Length - 1, y, result, workspace, adds: false);

    private static Space After(Space space, LineMatrix matrix) =>
        space.WithShape([.. space.Shape.SetItem(matrix.Axis, matrix.Targets)]);

    private void Forward(int stage, NdArray x, NdArray result, Workspace workspace)
    {
        if (stage == stages.Length - 1)
        {
            stages[stage].Forward.Multiply(x, result, adds: false);
            return;
        }

        using var lease = workspace.Rent(spaces[stage + 1], out NdArray partial);
        Forward(stage + 1, stages[stage].Forward.Multiply(x, partial, adds: false), result, workspace);
    }

    private void Backward(int stage, NdArray y, NdArray result, Workspace workspace, bool adds)
    {
        if (stage == 0)
        {
            stages[0].Backward.Multiply(y, result, adds);
            return;
        }

        using var lease = workspace.Rent(spaces[stage], out NdArray partial);
        Backward(stage - 1, stages[stage].Backward.Multiply(y, partial, adds: false), result, workspace, adds);
    }
}
