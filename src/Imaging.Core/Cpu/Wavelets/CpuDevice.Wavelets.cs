using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

internal sealed unsafe partial class CpuDevice
{
    internal override void Filter(FilterBank bank, Band first, Band second, Band firstTarget, Band secondTarget)
    {
        (first.Array.Type.IsDouble ? BankLoop<double>() : BankLoop<float>())(
            this, bank, [first, second, firstTarget, secondTarget]);
        KeepAlive([bank.Weights, bank.Table, first.Array, second.Array, firstTarget.Array, secondTarget.Array]);
    }

    private delegate*<CpuDevice, FilterBank, ReadOnlySpan<Band>, void> BankLoop<T>()
        where T : unmanaged, INumberBase<T> => vectorBits switch
        {
            512 => &BankSums<Lanes512<T>, Lanes512<double>, T>.Start,
            256 => &BankSums<Lanes256<T>, Lanes256<double>, T>.Start,
            _ => &BankSums<Lanes128<T>, Lanes128<double>, T>.Start,
        };
}
