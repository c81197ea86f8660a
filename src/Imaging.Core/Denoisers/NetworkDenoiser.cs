using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The convolutional network that ships with the library; docs/network.md is its model card. It runs on the array's
/// device and in its precision, at any scale and offset. Colours are denoised in an opponent basis, the parts of
/// complex values apart, and a volume in slices along each axis, whose results are averaged.
/// </summary>
public sealed class NetworkDenoiser : Denoiser, IPlaneDenoiser
{
    private readonly ConditionalWeakTable<Space, Space> scratchSpaces = [];

    /// <inheritdoc/>
    public override int Reach => NetworkPlan.Margin + NetworkPlan.CoarsePixel;

    /// <summary>It stands for whichever network ships, so a checkpoint accepts a later one, and says so.</summary>
    public override string Identity => nameof(NetworkDenoiser);

    /// <summary>Its weights as they are read, and as a device lays them out.</summary>
    public override long FixedBytes => 18 << 20;

    /// <summary>The longest side of a tile, a multiple of 4. Its features take 96 bytes a pixel in float32.</summary>
    internal int LongestTile { get; init; } = 768;

    /// <inheritdoc/>
    public override long BytesFor(Space noisy)
    {
        long features = PlaneStack.PlanesOf(noisy)
            .Max(planes => NetworkPlan.Room(Tiles(planes.Shape[^2]).Longest, Tiles(planes.Shape[^1]).Longest));
        return PlaneStack.BytesFor(noisy, copies: 2) + (features * noisy.Type.ScalarBytes);
    }

    void IPlaneDenoiser.DenoisePlanes(NdArray planes, double sigma, NdArray result, Workspace workspace)
    {
        NetworkPlan plan = NetworkPlan.For(planes.Space);
        (long height, long width) = (planes.Shape[^2], planes.Shape[^1]);
        (TileAxis down, TileAxis across) = (Tiles(height), Tiles(width));
        if (!scratchSpaces.TryGetValue(planes.Space, out Space? room))
        {
            room = planes.Space.Reshaped([NetworkPlan.Room(down.Longest, across.Longest)]);
            scratchSpaces.TryAdd(planes.Space, room);
        }

        using var features = workspace.Rent(room, out NdArray scratch);
        for (long start = 0; start < planes.Length; start += height * width)
        {
            for (long tile = 0; tile < down.Count * across.Count; tile++)
            {
                var (rows, columns) = (down[tile / across.Count], across[tile % across.Count]);
                long corner = start + (rows.Start * width) + columns.Start;
                long inner = corner + (rows.Offset * width) + columns.Offset;
                var input = new FeatureMap(planes, corner, rows.Length, columns.Length, width);
                var core = new FeatureMap(result, inner, rows.Core, columns.Core, width);
                plan.EstimateNoise(input, rows.Offset, columns.Offset, core, sigma, scratch, workspace);
            }
        }

        using var first = workspace.Rent(planes.Space, out NdArray squares);
        using var second = workspace.Rent(planes.Space, out NdArray power);
        Launch.Map<RelativeSquare>([squares, result], Math.Max(sigma, planes.Type.IsDouble ? 1e-307 : 1e-37));
        for (long start = 0; start < planes.Length; start += height * width)
            plan.Average(new(squares, start, height, width, width), new(power, start, height, width, width), workspace);
        Launch.Map<SubtractCredibleNoise>([result, planes, power]);
    }

    /// <inheritdoc/>
    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
        PlaneStack.Denoise(this, noisy, sigma, result, workspace);

    private TileAxis Tiles(long length) => new(length, LongestTile, NetworkPlan.Margin, NetworkPlan.CoarsePixel);

    /// <summary>result = (x/p₀)², kept finite.</summary>
    internal readonly struct RelativeSquare : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V ratio = V.Min(V.Abs(at.Load(1)) / at.Parameter(0), V.Of(1e6));
            at.Store(0, ratio * ratio);
        }
    }

    /// <summary>
    /// Replaces an estimate of the noise with the picture less that estimate. Where the contrast is many hundreds of σ, beyond
    /// what the network was trained on, its estimate grows with the contrast. True noise hardly ever has a local power of
    /// 2.5σ², so an estimate with more than that is faded out, and the result tends to the picture as σ tends to zero.
    /// </summary>
    internal readonly struct SubtractCredibleNoise : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V trust = V.Of(2.5) / V.Max(V.Of(2.5), at.Load(2));
            at.Store(0, at.Load(1) - (trust * trust * at.Load(0)));
        }
    }
}
