using Imaging.Gpu;
using Imaging.Kernels;

namespace Imaging;

public sealed partial class GpuDevice
{
    internal override LayerPlan Plan(NetworkLayer layer, ElementType type) => type.IsDouble
        ? new GpuLayerPlan<DoubleLane, double>(this, queue.Limits, layer)
        : new GpuLayerPlan<SingleLane, float>(this, queue.Limits, layer);
}
