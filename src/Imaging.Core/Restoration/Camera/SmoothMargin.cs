using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Fills the end of one axis of a padded array with a raised cosine from the picture's last sample to its first, so that the
/// array repeats without a jump. Fading between mirror images instead was up to 3 dB worse after a motion blur.
/// </summary>
internal sealed class SmoothMargin : IDisposable
{
    private readonly BoxMap repeatFirst;
    private readonly BoxMap repeatLast;
    private readonly BoxMap place;
    private readonly NdArray shares;

    /// <param name="padded">The array's space.</param>
    /// <param name="axis">The axis.</param>
    /// <param name="length">The picture's samples along it, after which the margin starts.</param>
    public SmoothMargin(Space padded, int axis, long length)
    {
        long width = padded.Shape[axis] - length;
        var strip = new Space(padded.Axes.SetItem(axis, padded.Axes[axis] with { Length = width }), padded.Type, padded.Device);
        repeatFirst = Repeat(0);
        repeatLast = Repeat(length - 1);
        place = BoxMap.Into(padded, [.. padded.Shape.Select((_, a) => a == axis ? length : 0)], strip.Shape);
        double[] ramp = [.. Enumerable.Range(1, (int)width).Select(i => 0.5 - (0.5 * Math.Cos(Math.PI * i / (width + 1))))];
        BoxMap acrossStrip = BoxMap.Repeating([.. padded.Shape.Select((_, a) => a == axis ? width : 1)], strip);
        shares = acrossStrip.Run(NdArray.Wrap(ramp).To(padded.Type).On(padded.Device), NdArray.Uninitialized(strip));

        BoxMap Repeat(long sample)
        {
            AxisMap[] maps = [.. padded.Shape.Select(n => AxisMap.Whole(n))];
            maps[axis] = AxisMap.Take(padded.Shape[axis], sample, width, step: 0);
            return BoxMap.Of(maps, padded.Type);
        }
    }

    public void Fill(NdArray padded, Workspace workspace)
    {
        using var one = workspace.Rent(shares.Space, out NdArray strip);
        using var other = workspace.Rent(shares.Space, out NdArray first);
        Launch.Map<Fade>([repeatLast.Run(padded, strip), repeatFirst.Run(padded, first), shares]);
        place.Run(strip, padded);
    }

    public void Dispose() => shares.Dispose();

    private readonly struct Fade : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, V.MultiplyAdd(at.Load(2), at.Load(1) - at.Load(0), at.Load(0)));
    }
}
