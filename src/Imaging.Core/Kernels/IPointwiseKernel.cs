namespace Imaging.Kernels;

/// <summary>
/// A formula on one real element, written once for every device and precision: see
/// <see cref="NdArray.Map{K}(double)"/>. Implement it on a struct without fields, and mark the method
/// <see cref="AggressiveInlining"/>; without that it runs many times slower.
/// </summary>
public interface IPointwiseKernel
{
    /// <summary>
    /// The result for the element <paramref name="x"/> and the parameter or second element <paramref name="t"/>.
    /// </summary>
    static abstract V Apply<V>(V x, V t)
        where V : struct, ILanes<V>;
}

/// <summary>result = K(x, t), where t is the third array if there is one, else the first parameter.</summary>
internal readonly struct Pointwise<K> : IKernel
    where K : struct, IPointwiseKernel
{
    [MethodImpl(AggressiveInlining)]
    static void IKernel.Apply<V, S>(ref S at) => at.Store(0, K.Apply(at.Load(1), at.Has(2) ? at.Load(2) : at.Parameter(0)));
}
