namespace Imaging;

/// <summary>
/// A kernel that was found in a photograph. It is inexact, and a deconvolution allows for that without a warning.
/// </summary>
/// <param name="kernel">A plane in float64 on the host, which is kept.</param>
/// <param name="error">About how far its transfer function is off.</param>
internal sealed class EstimatedPsf(NdArray kernel, double error) : Psf
{
    /// <summary>
    /// Plug-and-play under such a blur. On shaken photographs, more steps of either kind gained under 0.1 dB, and a higher last
    /// level erased the shadows.
    /// </summary>
    public static DenoiserPrior Method { get; } =
        new() { ScheduledSteps = 8, FirstLevel = 30 / 255.0, LastShare = 0.15, AdmmSteps = 6 };

    public NdArray Kernel => kernel;

    public double Error => error;

    /// <summary>
    /// Whether it is a steady motion, which no camera makes exactly. The network takes the ringing that is left for texture,
    /// whereas total variation removes it.
    /// </summary>
    public bool IsLine { get; init; }

    public override string ToString() => $"of {string.Join('×', kernel.Shape)} samples";

    internal override NdArray Lay(Space space) => Place(kernel.Copy(), space);
}
