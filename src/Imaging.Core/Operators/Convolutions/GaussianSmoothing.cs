namespace Imaging;

/// <summary>Gaussian smoothing of a picture along its space axes.</summary>
internal static class GaussianSmoothing
{
    /// <param name="picture">It is mirrored at its edges.</param>
    /// <param name="width">The standard deviation, in samples.</param>
    public static NdArray Of(NdArray picture, double width)
    {
        // One axis at a time, since the kernel of a wide filter in a volume would be larger than many volumes.
        NdArray smooth = picture;
        int[] axes = picture.Space.AxesOf(AxisRole.Space);
        foreach (int along in axes.Where(axis => picture.Shape[axis] > 1))
        {
            Psf line = Psf.Gaussian([.. axes.Select(axis => axis == along ? width : 0)]);
            using NdArray? before = smooth == picture ? null : smooth;
            smooth = new Convolution(picture.Space, line).Apply(smooth);
        }

        return smooth == picture ? picture.Copy() : smooth;
    }
}
