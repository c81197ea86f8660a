using Imaging.Kernels;

namespace Imaging;

/// <summary>A <see cref="HazyConvolution"/> as the model of a picture, or of a tile that is cut from one.</summary>
/// <param name="blur">The operator.</param>
/// <param name="start">The tile's first sample along each space axis; null for the whole.</param>
/// <param name="whole">The picture's lengths along those.</param>
internal sealed class HazyModel(HazyConvolution blur, long[]? start, long[] whole) : BlurModel(blur, blur.Margins)
{
    /// <summary>How far beyond the core's reach a cut is felt.</summary>
    public const int Halo = 28;

    public override NdArray Apply(NdArray x, NdArray result, NdArray spare, Workspace workspace) =>
        blur.Apply(x, result, spare, workspace);

    /// <summary>
    /// A step of Richardson–Lucy is divided by the light that is seen. A tile sees less of the haze, so it would run ahead of the
    /// whole. The rest is added, as if that data fitted. This fades out over the halo, where the tile's own data must tell what
    /// lies beyond it.
    /// </summary>
    public override void AddSeenElsewhere(NdArray sensitivity)
    {
        if (start is null || Array.TrueForAll(blur.Axes, axis => Stretch(axis) == (0, axis.Length)))
            return;
        AddSeen(sensitivity, 1, Stretch);
        AddSeen(sensitivity, -1, axis => (0, axis.Length));
    }

    /// <summary>Where the whole picture lies along an axis, in the tile's places.</summary>
    private (long First, long End) Stretch(HazeAxis axis)
    {
        int own = Array.IndexOf(blur.Range.AxesOf(AxisRole.Space), axis.Index);
        return (-start![own], whole[own] - start[own]);
    }

    /// <summary>It rises from 0 at a cut to 1 beyond the halo.</summary>
    private double Inside(HazeAxis axis, long place)
    {
        (long first, long end) = Stretch(axis);
        long fromFirstCut = first < 0 ? place : long.MaxValue;
        long fromLastCut = end > axis.Length ? axis.Length - 1 - place : long.MaxValue;
        return Math.Clamp(Math.Min(fromFirstCut, fromLastCut) / (double)(axis.Core + Halo), 0, 1);
    }

    /// <summary>Adds a multiple of each sample's haze that falls within a box.</summary>
    private void AddSeen(NdArray sensitivity, double sign, Func<HazeAxis, (long First, long End)> box)
    {
        var seen = new SeparableMatrix(
            blur.Domain, blur.Axes.Select(axis => axis.Seen(box(axis).First, box(axis).End, place => Inside(axis, place))));
        Space taps = seen.Range;
        long[] shape = [.. ConvolutionKernel.Lay(taps, blur.Kernel.Haze.Space).Select(axis => axis.Length)];
        using NdArray haze = (sign * blur.Kernel.Haze).To(taps.Type).On(taps.Device);
        using NdArray repeated = BoxMap.Repeating(shape, taps).Run(haze, NdArray.Uninitialized(taps));
        using var workspace = new Workspace();
        seen.AddAdjoint(repeated, sensitivity, workspace);
    }
}
