namespace Imaging;

/// <summary>A grey picture at sizes that shrink by √2 from one level to the next. Level 0 is the picture itself.</summary>
internal sealed class Pyramid(NdArray picture) : IDisposable
{
    public static readonly double Ratio = Math.Sqrt(2);

    private readonly NdArray cosines = new CosineTransform(picture.Space).Apply(picture);

    /// <summary>The length of a level's axes over the picture's.</summary>
    public static double Scale(int level) => Math.Pow(Ratio, -level);

    /// <summary>A new array. It keeps the low frequencies, and fades those near its limit so that edges do not ring.</summary>
    public NdArray At(int level)
    {
        if (level == 0)
            return picture.Copy();
        long[] shape = [.. picture.Shape.Select(length => (long)Math.Round(length * Scale(level)))];
        using NdArray kept = cosines.Slice([0, 0], shape);
        for (int axis = 0; axis < shape.Length; axis++)
        {
            double length = shape[axis], gain = Math.Sqrt(length / picture.Shape[axis]);
            using NdArray fade = Masks.Along(kept.Space, axis, k => gain * Fade(k / length));
            kept.SetProduct(kept, fade);
        }

        return new CosineTransform(kept.Space).Adjoint(kept);
    }

    public void Dispose() => cosines.Dispose();

    /// <summary>It falls to a quarter at the limit, about as the response of bicubic resampling does.</summary>
    private static double Fade(double share) => 1 - (0.75 * share * share * share);
}
