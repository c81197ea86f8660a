using Imaging.Kernels;

namespace Imaging;

public abstract partial class Device
{
    /// <summary>
    /// Updates every element of a target by a ray kernel. The three arrays are real, and share this device and a precision.
    /// </summary>
    internal abstract void Trace<K>(in RayLaunch launch, NdArray table, NdArray source, NdArray target)
        where K : struct, IRayKernel;
}
