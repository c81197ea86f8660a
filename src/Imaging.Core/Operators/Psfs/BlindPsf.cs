namespace Imaging;

/// <summary>Stands for a photograph's blur until a deconvolution has found it.</summary>
internal sealed class BlindPsf : Psf
{
    private const int UsualSize = 25;

    public BlindPsf(int? size) => Size = size is null or >= 3
        ? size
        : throw new ArgumentException($"A blur that is to be found needs a size of at least 3 pixels, not {size}.");

    /// <summary>The longest that it may be, in pixels.</summary>
    public int? Size { get; }

    public override string ToString() => Size is null ? "auto" : Invariant($"auto:{Size}");

    /// <summary>A guess, by which a task tells its cost beforehand.</summary>
    internal override long[] ShapeIn(Space space) =>
        [.. space.Axes.Select(axis => axis.Role == AxisRole.Space ? Math.Min(Size ?? UsualSize, axis.Length / 3) | 1 : 1)];

    internal override NdArray Lay(Space space) => throw new ArgumentException(
        $"The PSF '{this}' has no samples until a deconvolution finds them, and it then stands for all channels. "
        + "Give a file or a description here; deconvolve --psf auto --psf-out FILE saves one.");
}
