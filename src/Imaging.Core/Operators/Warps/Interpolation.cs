namespace Imaging;

/// <summary>How a <see cref="Warp"/> finds a value between samples. All pass through the samples themselves.</summary>
public enum Interpolation
{
    /// <summary>From the two nearest samples along each axis. It makes no new extremes, but blurs a little.</summary>
    Linear,

    /// <summary>From four along each axis, by the Catmull–Rom spline. It is sharper, and exact for quadratics.</summary>
    Cubic,

    /// <summary>The nearest sample, or the later of two.</summary>
    Nearest,
}
