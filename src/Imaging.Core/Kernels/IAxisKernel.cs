namespace Imaging.Kernels;

/// <summary>The part of a kernel that is repeated for each axis of its grid.</summary>
internal interface IAxisKernel
{
    /// <param name="at">The site.</param>
    /// <param name="axis">The axis.</param>
    /// <param name="field">The field that it works on.</param>
    /// <param name="value">Anything else that it needs.</param>
    static abstract V Apply<V, S>(ref S at, int axis, int field, V value)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>;
}

internal static class Axes
{
    /// <summary>
    /// Runs a kernel for each axis and adds the results. It is unrolled, because a site's axes must be constants.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static V Sum<K, V, S>(ref S at, int field, V value)
        where K : struct, IAxisKernel
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V sum = K.Apply(ref at, 0, field, value);
        if (at.Axes > 1)
            sum += K.Apply(ref at, 1, field, value);
        if (at.Axes > 2)
            sum += K.Apply(ref at, 2, field, value);
        return sum;
    }
}
