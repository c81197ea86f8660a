using Imaging.Gpu;
using Imaging.Kernels;

namespace Imaging;

public sealed partial class GpuDevice
{
    internal override void Filter(FilterBank bank, Band first, Band second, Band firstTarget, Band secondTarget)
    {
        if (first.Array.Type.IsDouble)
            BankKernel<DoubleLane, double>.Launch(this, queue.Limits, new(bank, first, second, firstTarget, secondTarget));
        else
            BankKernel<SingleLane, float>.Launch(this, queue.Limits, new(bank, first, second, firstTarget, secondTarget));
        KeepAlive([bank.Weights, bank.Table, first.Array, second.Array, firstTarget.Array, secondTarget.Array]);
    }
}
