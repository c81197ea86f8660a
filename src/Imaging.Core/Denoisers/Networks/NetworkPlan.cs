using System.Runtime.InteropServices;
using Imaging.Kernels;

namespace Imaging;

/// <summary>How one network denoises the arrays of one space: their cut into pictures, and those pictures' into tiles.</summary>
internal sealed class NetworkPlan : IPlaneDenoiser
{
    /// <summary>A volume with fewer planes, or narrower ones, is denoised as separate pictures.</summary>
    private const int FewestPlanes = 4, NarrowestPlane = 16;

    /// <summary>The most samples in a tile's core. Larger tiles take more memory, and less time for their margins.</summary>
    private const long PictureTile = 768 * 768, VolumeTile = 1 << 23;

    private static readonly ConditionalWeakTable<Device, Dictionary<(Network, bool IsDouble), LayerPlan[]>> Prepared = [];

    private readonly Network network;
    private readonly NoiseKind kind;
    private readonly PlaneStack stack;
    private readonly Zyx picture;
    private readonly NetworkTile[] tiles;
    private readonly Space scratchSpace;
    private LayerPlan[]? layers;

    /// <param name="space">It has no blocks.</param>
    /// <param name="kind">What spoils its arrays.</param>
    /// <param name="largestTile">The most samples in a tile's core; null for the usual number.</param>
    /// <param name="grey">A network for grey pictures, to take instead of the one that suits.</param>
    public NetworkPlan(Space space, NoiseKind kind, long? largestTile, Network? grey = null)
    {
        (network, stack) = grey is null ? Suit(space, kind) : (grey, new(space, PlaneStack.LongestAxes(space)));
        picture = stack.Picture;

        // A cosine transform of the channels mixes their counts into nearly Gaussian noise.
        bool mixesCounts = kind == NoiseKind.Counts && stack.MixesChannels;
        this.kind = mixesCounts ? NoiseKind.White : kind;
        long most = largestTile ?? (network.Rank == 2 ? PictureTile : VolumeTile);
        tiles = [.. Cores(most).Select(core => new NetworkTile(network, picture, core))];
        scratchSpace = stack.Planes.Reshaped([tiles.Max(tile => tile.Room)]);
    }

    /// <summary>The logarithms of channels are not mixed.</summary>
    bool IPlaneDenoiser.TakesOpponentColors => kind < NoiseKind.Deconvolved;

    /// <summary>The scratch that it rents.</summary>
    public long Bytes => (2 * stack.Planes.Bytes) + scratchSpace.Bytes;

    /// <summary>Whether the network for volumes takes it.</summary>
    public static bool IsVolume(Space space) =>
        space.AxesOf(AxisRole.Space).Select(axis => space.Shape[axis]).Order().ToArray()
            is [.., >= FewestPlanes, >= NarrowestPlane, _];

    /// <summary>Whether the network for colours would take it, unless it is a volume.</summary>
    public static bool HasColours(Space space) =>
        !space.IsComplex && space.AxesOf(AxisRole.Channel) is [int axis] && space.Shape[axis] == 3;

    public void Denoise(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
        stack.Run(this, noisy, sigma, result, workspace);

    void IPlaneDenoiser.DenoisePlanes(NdArray planes, double sigma, NdArray result, Workspace workspace)
    {
        layers ??= LayersOn(planes.Space);
        using var lease = workspace.Rent(scratchSpace, out NdArray scratch);
        for (long start = 0; start < planes.Length; start += picture.Product * network.Channels)
        {
            var noisy = FeatureMap.Dense(planes, start, picture, network.Channels);
            var pass = new NetworkPass(noisy, noisy with { Array = result }, scratch, kind, sigma);
            foreach (NetworkTile tile in tiles)
                tile.EstimateNoise(layers, pass, workspace);
        }

        result.SetCombination(1, planes, -1, result);
    }

    private static (Network, PlaneStack) Suit(Space space, NoiseKind kind)
    {
        if (IsVolume(space) || kind >= NoiseKind.Deconvolved)
            return (Network.Volume, new(space, DepthFirst(space)));
        int[] across = PlaneStack.LongestAxes(space);
        return HasColours(space) ? (Network.Colour, new(space, across, interleaves: true)) : (Network.Grey, new(space, across));
    }

    /// <summary>The three longest space axes. The network was trained on planes at least as far apart as their samples.</summary>
    private static int[] DepthFirst(Space space)
    {
        int[] axes = [.. space.AxesOf(AxisRole.Space).OrderBy(axis => space.Shape[axis]).TakeLast(3)];
        int depth = space.Shape[axes[0]] < NarrowestPlane ? axes[0] : axes.Order().MaxBy(axis => space.Axes[axis].Spacing);
        return [depth, .. axes.Order().Where(axis => axis != depth)];
    }

    /// <summary>Boxes of nearly equal size that fill a picture. Each new cut goes across their longest side.</summary>
    private IEnumerable<NetworkTile.Box> Cores(long most)
    {
        Zyx counts = Zyx.One, core = picture;
        while (core.Product > Math.Max(most, network.Period.Product))
        {
            Zyx periods = core.Covered(network.Period);
            if (periods.Z > Math.Max(periods.Y, periods.X))
                counts += new Zyx(1, 0, 0);
            else
                counts += periods.Y >= periods.X ? new Zyx(0, 1, 0) : new Zyx(0, 0, 1);
            core = Zyx.Min(picture, picture.Covered(counts * network.Period) * network.Period);
        }

        counts = picture.Covered(core);
        for (long index = 0; index < counts.Product; index++)
        {
            Zyx first = counts.PlaceOf(index) * core;
            yield return new(first, Zyx.Min(first + core, picture));
        }
    }

    /// <summary>The network's layers for a device and a precision, which every plan there shares.</summary>
    private LayerPlan[] LayersOn(Space space)
    {
        Dictionary<(Network, bool), LayerPlan[]> prepared = Prepared.GetOrCreateValue(space.Device);
        lock (prepared)
        {
            ref LayerPlan[]? plans =
                ref CollectionsMarshal.GetValueRefOrAddDefault(prepared, (network, space.Type.IsDouble), out _);
            return plans ??= Array.ConvertAll(network.Steps, step => space.Device.Plan(step.Layer, space.Type));
        }
    }
}
