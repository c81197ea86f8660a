using Imaging.Kernels;

namespace Imaging;

public abstract partial class Device
{
    /// <summary>Makes a network's convolution ready to run in the precision of a real type.</summary>
    internal abstract LayerPlan Plan(NetworkLayer layer, ElementType type);
}
