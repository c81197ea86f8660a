using Imaging.Kernels;

namespace Imaging;

/// <summary>WC, for the weights W that a solver changes between its stages. They start at 1, and never exceed it.</summary>
internal sealed class Reweighting(LinearOperator inner, string name, SolverState state)
    : LinearOperator(inner.Domain, inner.Range)
{
    private readonly NdArray weights = state.Array(name, inner.Range, array => Launch.Map<RealKernels.Fill>([array], 1));

    public override string ToString() => $"reweighted {inner}";

    /// <summary>w = min(1, 1 / (r·2m·(‖r‖₂/‖r‖₁)²)), for the lengths r of Cx over their largest, and m measurements.</summary>
    public void Adapt(Functional g, NdArray x, long measurements, Workspace workspace)
    {
        using var lease = workspace.Rent(Range, out NdArray image);
        double largest = SmoothedPart.Lengths(g, inner.Apply(x, image, workspace), weights), squares = image.Dot(image);

        // Each length is there once for each member of its group.
        double sum = Launch.Reduce<ReductionKernels.ScaledSum>([weights], 1).First * squares / weights.Dot(weights);
        Launch.Map<Weight>([weights], largest > 0 ? 2 * measurements * squares / (sum * sum * largest) : 0);
    }

    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        SmoothPart.Weighted(inner.Apply(x, result, workspace), weights);

    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(Range, out NdArray weighted);
        SmoothPart.Weighted(weighted.SetScaled(1, y), weights);
        inner.Adjoint(weighted, result, workspace);
    }

    protected override OperatorStructure Describe() => new() { NormBound = inner.NormBound };

    private readonly struct Weight : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, V.Of(1) / V.Max(V.Of(1), at.Parameter(0) * at.Load(0)));
    }
}
