using Imaging.Kernels;

namespace Imaging;

public abstract partial class Device
{
    /// <summary>Runs a bank of filters on this device's arrays.</summary>
    internal abstract void Filter(FilterBank bank, Band first, Band second, Band firstTarget, Band secondTarget);
}
