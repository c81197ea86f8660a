using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// An array seen as a stack of real 2-D pictures with channels. Batch and component axes, the parts of complex values, the
/// slices of a volume and the blocks of a block space are all separate pictures. A signal is a picture of one row.
/// </summary>
internal sealed class PlaneStack
{
    /// <summary>A volume is not cut into slices narrower than this, which hold too little to find structure in.</summary>
    private const int NarrowestSlice = 16;

    private static readonly ConditionalWeakTable<Space, PlaneStack[]> Cuts = [];

    private readonly BoxMap gather;
    private readonly BoxMap scatter;
    private readonly Lazy<CosineTransform>? colors;

    /// <param name="space">The array's.</param>
    /// <param name="across">The axes of a picture: at most two, or three for a method that takes volumes.</param>
    /// <param name="interleaves">Whether the channels of each sample lie side by side, as they are.</param>
    public PlaneStack(Space space, int[] across, bool interleaves = false)
    {
        long[] shape = [.. space.Shape, space.Type.Parts];
        int[] channels = space.AxesOf(AxisRole.Channel);
        int[] others = [.. Enumerable.Range(0, shape.Length).Except(channels).Except(across)];
        int[] order = interleaves ? [.. others, .. across, .. channels] : [.. others, .. channels, .. across];
        int[] back = [.. Enumerable.Range(0, shape.Length).OrderBy(a => order[a])];
        Picture = new(Count(across.SkipLast(2)), Count(across.TakeLast(2).SkipLast(1)), Count(across.TakeLast(1)));
        (long apart, long together) = interleaves ? (1, Count(channels)) : (Count(channels), 1L);
        Planes = new Space(Count(others), apart, Picture.Z * Picture.Y, Picture.X * together)
            .WithRoles(AxisRole.Batch, AxisRole.Channel, AxisRole.Space, AxisRole.Space).To(space.Type.Real).To(space.Device);
        gather = BoxMap.Of([.. shape.Select(AxisMap.Whole)], Planes.Type, order);
        scatter = BoxMap.Of([.. order.Select(a => AxisMap.Whole(shape[a]))], Planes.Type, back);
        colors = apart > 1 ? new(() => new CosineTransform(Planes, [1])) : null;

        long Count(IEnumerable<int> axes) => axes.Aggregate(1L, (count, a) => count * shape[a]);
    }

    /// <summary>Pictures × channels × rows × columns. The rows of a volume's planes follow each other.</summary>
    public Space Planes { get; }

    /// <summary>The size of one picture.</summary>
    public Zyx Picture { get; }

    /// <summary>Whether a method that takes opponent colours gets sums of channels.</summary>
    public bool MixesChannels => colors is not null;

    /// <summary>The two longest space axes, in order.</summary>
    public static int[] LongestAxes(Space space) =>
        [.. space.AxesOf(AxisRole.Space).OrderBy(a => space.Shape[a]).TakeLast(2).Order()];

    /// <summary>The pictures of each way in which an array is cut. Cuts of the same shape share their scratch.</summary>
    public static Space[] PlanesOf(Space noisy) => [.. CutsOf(noisy).Select(cut => cut.Planes).Distinct()];

    /// <summary>
    /// The scratch that it rents for an array, with that of a method which takes some more copies of its planes.
    /// </summary>
    public static long BytesFor(Space noisy, int copies) =>
        noisy.Bytes * ((PlanesOf(noisy).Length * (2 + copies)) + (CutsOf(noisy).Length > 1 ? 1 : 0));

    /// <summary>Denoises any array. A volume is cut along each axis in turn, and the results are averaged.</summary>
    public static void Denoise(IPlaneDenoiser method, NdArray noisy, double sigma, NdArray result, Workspace workspace)
    {
        if (!noisy.Blocks.IsEmpty)
        {
            for (int b = 0; b < noisy.Blocks.Length; b++)
                Denoise(method, noisy.Blocks[b], sigma, result.Blocks[b], workspace);
            return;
        }

        PlaneStack[] cuts = Cuts.GetValue(noisy.Space, CutsOf);
        cuts[0].Run(method, noisy, sigma, result, workspace);
        for (int done = 1; done < cuts.Length; done++)
        {
            using var lease = workspace.Rent(noisy.Space, out NdArray next);
            cuts[done].Run(method, noisy, sigma, next, workspace);
            result.SetCombination(done / (done + 1.0), result, 1 / (done + 1.0), next);
        }
    }

    /// <summary>Denoises an array of its space by this one cut.</summary>
    public void Run(IPlaneDenoiser method, NdArray noisy, double sigma, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(Planes, out NdArray a);
        using var second = workspace.Rent(Planes, out NdArray b);
        gather.Run(noisy, a);
        if (method.TakesOpponentColors && colors?.Value is { } transform)
        {
            method.DenoisePlanes(transform.Apply(a, b, workspace), sigma, a, workspace);
            transform.Adjoint(a, b, workspace);
        }
        else
        {
            method.DenoisePlanes(a, sigma, b, workspace);
        }

        scatter.Run(b, result);
    }

    private static PlaneStack[] CutsOf(Space space)
    {
        int[] wide = [.. space.AxesOf(AxisRole.Space).Where(a => space.Shape[a] >= NarrowestSlice)];
        return wide.Length > 2
            ? [.. wide.SelectMany((first, i) => wide.Skip(i + 1).Select(second => new PlaneStack(space, [first, second])))]
            : [new(space, LongestAxes(space))];
    }
}
