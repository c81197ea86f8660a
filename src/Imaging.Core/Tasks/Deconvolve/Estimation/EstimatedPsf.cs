namespace Imaging;

/// <summary>A kernel that was found in a photograph. It is inexact, and a deconvolution allows for that without a warning.</summary>
/// <param name="kernel">A plane in float64 on the host, which is kept.</param>
/// <param name="error">About how far its transfer function is off.</param>
internal sealed class EstimatedPsf(NdArray kernel, double error) : Psf
{
    /// <summary>Plug-and-play under such a blur, whose own error leaves nothing for more steps to gain.</summary>
    public static DenoiserPrior Method { get; } = new() { ScheduledSteps = (int)Knob.Get("steps", 8), FirstLevel = Knob.Get("fl", 30) / 255 };

    public NdArray Kernel => kernel;

    public double Error => error;

    public override string ToString() => $"of {string.Join('×', kernel.Shape)} samples";

    internal override NdArray Lay(Space space) => Place(kernel.Copy(), space);
}
