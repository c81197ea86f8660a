namespace Imaging;

/// <summary>
/// Lets code over plain spans serve every device and precision, by copying through host memory. It suits a first version of
/// an operator or functional; each call allocates, and on a GPU it waits for two transfers.
/// </summary>
public static class Host
{
    /// <summary>A copy of an array's real numbers, in which complex values are interleaved.</summary>
    public static double[] Read(NdArray x) => x.OnHost().To(Widest(x.Space)).ToArray<double>();

    /// <summary>
    /// Has <paramref name="compute"/> fill the real numbers of <paramref name="result"/>, at first zero, from those of x.
    /// </summary>
    public static void Compute(NdArray x, NdArray result, Action<ReadOnlySpan<double>, Span<double>> compute)
    {
        using var output = new NdArray(result.Space.To(Device.Cpu).To(Widest(result.Space)));
        compute(Read(x), output.AsSpan<double>());
        output.To(result.Type).CopyTo(result);
    }

    private static ElementType Widest(Space space) => space.IsComplex ? ElementType.Complex128 : ElementType.Float64;
}
