using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// <see cref="NetworkDenoiser"/> as it was in release 1.0.0, with which a job from one of that release's checkpoints ends. It
/// takes colours in an opponent basis, and a volume in slices along each axis.
/// </summary>
internal sealed class ReleasedNetworkDenoiser : Denoiser, IPlaneDenoiser
{
    /// <summary>The side of the square over which the estimate's power is averaged.</summary>
    private const int Neighbourhood = 7;

    private readonly ConditionalWeakTable<Space, NetworkPlan> plans = [];

    public override string ToString() => nameof(NetworkDenoiser);

    void IPlaneDenoiser.DenoisePlanes(NdArray planes, double sigma, NdArray result, Workspace workspace)
    {
        Space apart = planes.Space.WithRoles(AxisRole.Batch, AxisRole.Batch, AxisRole.Space, AxisRole.Space);
        (NdArray noisy, NdArray denoised) = (planes.Reshape(apart), result.Reshape(apart));
        plans.GetValue(planes.Space, _ => new(apart, NoiseKind.White, largestTile: null, Network.Released))
            .Denoise(noisy, sigma, denoised, workspace);

        using var first = workspace.Rent(apart, out NdArray squares);
        using var second = workspace.Rent(apart, out NdArray power);
        Launch.Map<RelativeSquare>([squares, noisy, denoised], Math.Max(sigma, planes.Type.IsDouble ? 1e-307 : 1e-37));
        Psf square = Psf.Measured(NdArray.Full(new Space(Neighbourhood, Neighbourhood), 1));
        new Convolution(apart, square, Boundary.Zero).Apply(squares, power, workspace);
        Launch.Map<SubtractCredibleNoise>([denoised, noisy, power]);
    }

    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
        PlaneStack.Denoise(this, noisy, sigma, result, workspace);

    /// <summary>result = ((y − x)/p₀)², kept finite.</summary>
    private readonly struct RelativeSquare : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V ratio = V.Min(V.Abs(at.Load(1) - at.Load(2)) / at.Parameter(0), V.Of(1e6));
            at.Store(0, ratio * ratio);
        }
    }

    /// <summary>
    /// At a contrast of many hundreds of σ, this network's estimate grows with the contrast. True noise hardly ever has a local
    /// power of 2.5σ², so an estimate with more than that is faded out.
    /// </summary>
    private readonly struct SubtractCredibleNoise : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V noisy = at.Load(1), trust = V.Of(2.5) / V.Max(V.Of(2.5), at.Load(2));
            at.Store(0, noisy - (trust * trust * (noisy - at.Load(0))));
        }
    }
}
