namespace Imaging;

/// <summary>
/// The kernel k ≥ 0 that minimises ‖g∗k − t‖² + α‖k‖² + γ‖∇k‖² for sharp edges g and blurred ones t. The pictures enter only
/// through their correlations at the kernel's lags, so its steps cost next to nothing, and run on the host.
/// </summary>
/// <param name="kernel">The kernel's space.</param>
/// <param name="ridge">α.</param>
/// <param name="smoothness">γ.</param>
internal sealed class KernelFit(Space kernel, double ridge, double smoothness) : IDisposable
{
    private const int Steps = 40;

    private readonly PeriodicFrame frame = new(kernel, kernel.Shape.Select(length => 2 * length));

    /// <summary>The lags at which the sharp edges must be correlated with themselves.</summary>
    public Space Lags { get; } = kernel.WithShape([.. kernel.Shape.Select(length => (2 * length) - 1)]);

    /// <summary>Takes accelerated projected gradient steps from a start.</summary>
    /// <param name="own">The correlation of g with itself.</param>
    /// <param name="crossed">That of t with g, in the kernel's space.</param>
    /// <param name="start">The kernel so far.</param>
    public NdArray Solve(NdArray own, NdArray crossed, NdArray start)
    {
        NdArray curvature = frame.Transfer(own).Real() + (smoothness * frame.Laplacian) + ridge;
        double step = 1 / curvature.Max();
        NdArray descent = (1 - (step * curvature)).To(ElementType.Complex128), pull = Laid(step * crossed);
        NdArray inside = Laid(NdArray.Full(kernel, 1)), k = Laid(start), point = k.Copy(), next = k.Like();
        for (int done = 0; done < Steps; done++)
        {
            frame.Filter(point, descent, next).SetCombination(1, next, 1, pull).SetProduct(next, inside);
            Kernels.Launch.Map<Kernels.RealKernels.Clamp>([next, next], 0, double.PositiveInfinity);
            double momentum = done / (done + 3.0);
            point.SetCombination(1 + momentum, next, -momentum, k);
            (k, next) = (next, k);
        }

        return k.Slice([0, 0], [.. kernel.Shape]);
    }

    public void Dispose() => frame.Dispose();

    private NdArray Laid(NdArray values)
    {
        var laid = new NdArray(frame.Space);
        laid.SetSlice([0, 0], values);
        return laid;
    }
}
