using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

internal sealed partial class CpuDevice
{
    internal override LayerPlan Plan(NetworkLayer layer, ElementType type) =>
        type.IsDouble ? Plan<double>(layer) : Plan<float>(layer);

    private LayerPlan Plan<T>(NetworkLayer layer)
        where T : unmanaged, INumberBase<T> => vectorBits switch
        {
            512 => new CpuLayerPlan<Lanes512<T>, T>(this, team, layer),
            256 => new CpuLayerPlan<Lanes256<T>, T>(this, team, layer),
            _ => new CpuLayerPlan<Lanes128<T>, T>(this, team, layer),
        };
}
