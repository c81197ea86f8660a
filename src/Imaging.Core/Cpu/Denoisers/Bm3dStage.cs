using System.Numerics;

namespace Imaging.Cpu;

/// <summary>
/// One stage of BM3D over a batch of <see cref="FramedPlanes"/>. It adds up weighted estimates of the noise, and their weights.
/// </summary>
/// <remarks>
/// A task is a tile of references, and writes no further than halfway across the tiles next to it. So the tiles of each of four
/// rounds write to different samples, and every sum is taken in one order however many threads there are.
/// </remarks>
internal unsafe struct Bm3dStage : ISharedWork
{
    /// <summary>How far a stage reads and writes beyond the picture's edge.</summary>
    public const int Margin = BlockMatcher.Reach + Side;

    private const int Side = BlockTransform.Side;
    private const int Step = 3;
    private const int TileReferences = 16;
    private const float Threshold = 2.7f;

    private BlockTransform down;
    private BlockTransform across;
    private int round;

    public required FramedPlanes Frame { get; init; }

    public required NdArray Noisy { get; init; }

    /// <summary>The first stage's estimate, for the second stage; null in the first.</summary>
    public NdArray? Pilot { get; init; }

    /// <summary>The picture in which blocks are compared.</summary>
    public required NdArray Guide { get; init; }

    /// <summary>The most blocks in a group: 8, 16 or 32.</summary>
    public required int GroupSize { get; init; }

    /// <summary>The mean squared difference that a block must stay under to join a group.</summary>
    public required float MatchLimit { get; init; }

    public required NdArray Sums { get; init; }

    public required NdArray Weights { get; init; }

    public void Run(CpuDevice device, int pictures)
    {
        (down, across) = (TransformOf(Frame.Height), TransformOf(Frame.Width));
        for (round = 0; round < 4; round++)
        {
            int tiles = checked(pictures * Tiles(Frame.Height, round / 2) * Tiles(Frame.Width, round % 2));
            if (tiles > 0)
                device.Share(tiles, this);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    readonly void ISharedWork.Run(int part)
    {
        const int GroupFloats = BlockMatcher.MostMatches * BlockGroup.Area;
        (int rest, int column) = Math.DivRem(part, Tiles(Frame.Width, round % 2));
        (int picture, int row) = Math.DivRem(rest, Tiles(Frame.Height, round / 2));
        Span<int> ys = Places(Frame.Height, (2 * row) + (round / 2), stackalloc int[TileReferences]);
        Span<int> xs = Places(Frame.Width, (2 * column) + (round % 2), stackalloc int[TileReferences]);
        int* lists = stackalloc int[TileReferences * BlockMatcher.ListSize];
        nint* offsets = stackalloc nint[BlockMatcher.MostMatches];
        float* room = stackalloc float[(2 * GroupFloats) + FramedPlanes.Slack];
        float* spectrum = FramedPlanes.Aligned(room), expected = spectrum + GroupFloats;
        float* noisy = Frame.Corner(Noisy, picture), pilot = Frame.Corner(Pilot ?? Noisy, picture);
        float* sums = Frame.Corner(Sums, picture), weights = Frame.Corner(Weights, picture);
        foreach (int y in ys)
        {
            // The first channel, which has the most signal, forms the groups of all.
            BlockMatcher.Match(Frame.Corner(Guide, picture), Frame, y, xs, GroupSize, MatchLimit, lists);
            for (int r = 0; r < xs.Length; r++)
            {
                int found = BlockMatcher.Offsets(lists + (r * BlockMatcher.ListSize), GroupSize, Frame.Pitch, offsets);
                var group = new BlockGroup(down, across, Frame.Pitch, offsets, 1 << BitOperations.Log2((uint)found));
                nint at = (y * Frame.Pitch) + xs[r];
                for (int channel = 0; channel < Frame.Channels; channel++, at += Frame.PlaneSize)
                {
                    group.Analyze(noisy + at, spectrum);
                    if (Pilot is not null)
                        group.Analyze(pilot + at, expected);
                    float variance = Pilot is null
                        ? group.KeepSmall(spectrum, Threshold)
                        : group.KeepRejected(spectrum, expected);
                    group.Aggregate(spectrum, 1 / variance, sums + at, weights + at);
                }
            }
        }
    }

    private static int References(int length) => (int)Blocks.Ceiling(Math.Max(length - Side, 0), Step) + 1;

    /// <summary>The number of the even or the odd tiles along a side.</summary>
    private static int Tiles(int length, int parity) =>
        ((int)Blocks.Ceiling(References(length), TileReferences) + 1 - parity) / 2;

    /// <summary>Where a tile's references start along a side. The picture's last one ends at its edge.</summary>
    private static Span<int> Places(int length, int tile, Span<int> room)
    {
        Span<int> places = room[..Math.Min(TileReferences, References(length) - (tile * TileReferences))];
        for (int r = 0; r < places.Length; r++)
            places[r] = Math.Min(Step * ((tile * TileReferences) + r), Math.Max(length - Side, 0));
        return places;
    }

    // With different transforms, the second stage does not repeat the first one's artefacts.
    private readonly BlockTransform TransformOf(int length) =>
        Pilot is null ? BlockTransform.Wavelet(Math.Min(length, Side)) : BlockTransform.Cosine(Math.Min(length, Side));
}
