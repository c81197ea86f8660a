using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A frequency that the terms see no better than their rounding t stays zero, or noise there would be magnified without end.
/// </summary>
internal readonly struct ReciprocalAbove : IPointwiseKernel
{
    [MethodImpl(AggressiveInlining)]
    public static V Apply<V>(V x, V t)
        where V : struct, ILanes<V> => V.IfLess(t, x, V.Of(1) / x, default);
}
