namespace Imaging;

/// <summary>
/// The convolutional networks that ship with the library: one for grey pictures, one for colour, and one for volumes. It takes
/// the one that suits each array, and runs it on the array's device and in its precision, at any scale and offset. The parts of
/// complex values are denoised apart. docs/network-cards.md says what each was trained on.
/// </summary>
public sealed class NetworkDenoiser : Denoiser
{
    private readonly ConditionalWeakTable<Space, NetworkPlan> plans = [];

    /// <summary>
    /// It covers all that the network for volumes sees. Those for pictures see further, but what they see there changes a
    /// result by less than a hundredth of σ.
    /// </summary>
    public override int Reach => 48;

    /// <inheritdoc/>
    public override int Rank => 3;

    /// <summary>It stands for whichever networks ship, so a checkpoint accepts later ones, and says so.</summary>
    public override string Identity => nameof(NetworkDenoiser);

    /// <summary>One network's weights as they are read, and as a device lays them out.</summary>
    public override long FixedBytes => 32 << 20;

    /// <summary>The most samples in a tile's core; null for the usual number.</summary>
    internal long? LargestTile { get; init; }

    private NoiseKind Kind { get; init; }

    /// <inheritdoc/>
    public override long BytesFor(Space noisy) => noisy.Blocks.IsEmpty ? PlanFor(noisy).Bytes : noisy.Blocks.Sum(BytesFor);

    internal override Denoiser For(NoiseKind kind) => new NetworkDenoiser { LargestTile = LargestTile, Kind = kind };

    /// <inheritdoc/>
    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace)
    {
        if (noisy.Blocks.IsEmpty)
            PlanFor(noisy.Space).Denoise(noisy, sigma, result, workspace);
        for (int b = 0; b < noisy.Blocks.Length; b++)
            DenoiseCore(noisy.Blocks[b], sigma, result.Blocks[b], workspace);
    }

    private NetworkPlan PlanFor(Space space) =>
        plans.GetOrAdd(space, static (space, own) => new(space, own.Kind, own.LargestTile), this);
}
