namespace Imaging;

/// <summary>Small changes of form that experiments need.</summary>
public static class Pictures
{
    /// <summary>
    /// The brightness of red, green and blue, with the weights of ITU-R BT.709. A picture without colours is copied.
    /// </summary>
    public static NdArray Grey(NdArray picture)
    {
        if (picture.Space.AxesOf(AxisRole.Channel) is not [int axis])
            return picture.Copy();
        if (picture.Shape[axis] != 3)
            throw new ArgumentException($"Grey is made from three colours, unlike those of {picture.Space}.");
        NdArray weights = NdArray.Wrap([0.2126, 0.7152, 0.0722], [.. picture.Shape.Select((n, a) => a == axis ? n : 1)]);
        return (picture * Masks.Spread(weights, picture.Space, "The weights")).Sum(axis);
    }

    /// <summary>The mean over each box of a picture or volume. Samples that fill no box are dropped.</summary>
    public static NdArray Downsample(NdArray picture, int factor) => Degrade.Blur(picture, null, factor: factor);

    /// <summary>The slices of a volume, or the frames of a video, side by side in rows.</summary>
    /// <param name="slices">(slice, y, x).</param>
    /// <param name="columns">By default, about as many as there are rows.</param>
    public static NdArray Montage(NdArray slices, int? columns = null)
    {
        if (slices.Shape is not [long count, long height, long width] || columns < 1)
        {
            throw new ArgumentException(
                $"A montage needs (slice, y, x) and at least one column, unlike {slices.Space} and {columns}.");
        }

        long across = columns ?? (long)Math.Ceiling(Math.Sqrt(count));
        long down = (count + across - 1) / across;
        NdArray filled = new Pad(slices.Space, [0, 0, 0], [(down * across) - count, 0, 0]).Apply(slices);
        return filled.Reshape(down, across, height, width).Transpose(0, 2, 1, 3).Reshape(down * height, across * width);
    }
}
