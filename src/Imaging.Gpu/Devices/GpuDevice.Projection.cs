using Imaging.Gpu;
using Imaging.Kernels;

namespace Imaging;

public sealed partial class GpuDevice
{
    internal override void Trace<K>(in RayLaunch launch, NdArray table, NdArray source, NdArray target)
    {
        if (target.Type.IsDouble)
            RayEntry<K, DoubleLane, double, DoubleWholes>.Launch(this, queue.Limits, launch, table, source, target);
        else
            RayEntry<K, SingleLane, float, SingleWholes>.Launch(this, queue.Limits, launch, table, source, target);
        KeepAlive([table, source, target]);
    }
}
