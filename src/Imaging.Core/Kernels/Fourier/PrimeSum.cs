namespace Imaging.Kernels;

/// <summary>
/// Outputs k and p − k of a DFT of odd length p, as in <see cref="Butterflies.Five"/> but a pair of legs at a time.
/// </summary>
[method: MethodImpl(AggressiveInlining)]
internal struct PrimeSum<V>(Pair<V> first)
    where V : struct, ILanes<V>
{
    private V evenReal = first.Real, evenImaginary = first.Imaginary, oddReal, oddImaginary;

    public readonly Pair<V> Output
    {
        [MethodImpl(AggressiveInlining)]
        get => new(evenReal - oddImaginary, evenImaginary + oddReal);
    }

    public readonly Pair<V> Mirror
    {
        [MethodImpl(AggressiveInlining)]
        get => new(evenReal + oddImaginary, evenImaginary - oddReal);
    }

    /// <summary>Takes in legs j and p − j, with the root exp(−2πi·jk/p).</summary>
    [MethodImpl(AggressiveInlining)]
    public void Add(Pair<V> leg, Pair<V> mirror, Pair<V> root)
    {
        evenReal = V.MultiplyAdd(root.Real, leg.Real + mirror.Real, evenReal);
        evenImaginary = V.MultiplyAdd(root.Real, leg.Imaginary + mirror.Imaginary, evenImaginary);
        oddReal = V.MultiplyAdd(root.Imaginary, leg.Real - mirror.Real, oddReal);
        oddImaginary = V.MultiplyAdd(root.Imaginary, leg.Imaginary - mirror.Imaginary, oddImaginary);
    }
}
