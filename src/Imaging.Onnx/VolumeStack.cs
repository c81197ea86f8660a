using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// An array seen as a stack of real volumes with channels. A volume lies along the three longest space axes. Any other axes, the
/// parts of complex values and the blocks of a block space are separate volumes.
/// </summary>
internal static class VolumeStack
{
    private const int Rank = 3;

    /// <param name="noisy">Any array.</param>
    /// <param name="result">Another of its space, to be filled.</param>
    /// <param name="name">What a refusal calls the model.</param>
    /// <param name="denoise">Fills its second array from its first. Both are volumes × channels × depth × height × width.</param>
    public static void Denoise(NdArray noisy, NdArray result, string name, Action<NdArray, NdArray> denoise)
    {
        if (!noisy.Blocks.IsEmpty)
        {
            foreach ((NdArray block, NdArray target) in noisy.Blocks.Zip(result.Blocks))
                Denoise(block, target, name, denoise);
            return;
        }

        Space space = noisy.Space;
        int[] sides = SidesOf(space);
        if (sides.Length < Rank)
        {
            // Repeated into a volume, a picture has the same noise in every slice, which a model would keep as structure.
            throw new ArgumentException(
                $"{name} takes volumes, but the array of {string.Join('×', space.Shape)} has fewer than three space axes. "
                + "Use a 2-D model for pictures. If this is a stack, make its slices a space axis, as --axes ZYX does.");
        }

        long[] lengths = [.. space.Shape, space.Type.Parts];
        int[] channels = space.AxesOf(AxisRole.Channel);
        int[] order = [.. Enumerable.Range(0, lengths.Length).Except([.. channels, .. sides]), .. channels, .. sides];
        long[] volume = [channels.Aggregate(1L, (count, a) => count * lengths[a]), .. sides.Select(a => lengths[a])];
        long count = space.Scalars / volume.Aggregate((a, b) => a * b);

        using NdArray volumes = NdArray.Uninitialized(new Space([count, .. volume]).To(space.Type.Real).To(space.Device));
        using NdArray clean = volumes.Like();
        BoxMap.Of([.. lengths.Select(AxisMap.Whole)], volumes.Type, order).Run(noisy, volumes);
        denoise(volumes, clean);
        int[] back = [.. order.Index().OrderBy(axis => axis.Item).Select(axis => axis.Index)];
        BoxMap.Of([.. order.Select(a => AxisMap.Whole(lengths[a]))], volumes.Type, back).Run(clean, result);
    }

    /// <summary>The axes of a volume, in order. A picture has fewer than three.</summary>
    public static int[] SidesOf(Space space) =>
        [.. space.AxesOf(AxisRole.Space).Where(a => space.Shape[a] > 1).OrderBy(a => space.Shape[a]).TakeLast(Rank).Order()];
}
