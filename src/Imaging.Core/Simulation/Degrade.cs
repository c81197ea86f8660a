namespace Imaging;

/// <summary>Simulates what an instrument loses, with the models that <see cref="Restore"/> inverts.</summary>
public static class Degrade
{
    /// <summary>Blurs a picture and, with a factor, samples it on a coarser grid whose pixel centres are aligned.</summary>
    /// <param name="sharp">The picture.</param>
    /// <param name="psf">The blur, in its samples; null for the mean over each coarse pixel.</param>
    /// <param name="boundary">With <see cref="Boundary.Valid"/>, only what depends on nothing beyond the edges is kept.</param>
    /// <param name="factor">How many times shorter each space axis gets, rounded down.</param>
    /// <param name="srgbWhite">For sRGB-encoded values, that of white: the blur then happens in linear light.</param>
    public static NdArray Blur(
        NdArray sharp, Psf? psf, Boundary boundary = Boundary.Reflect, int factor = 1, double? srgbWhite = null)
    {
        Resampling sampling = SamplingOf(sharp.RequireFinite("The picture").Space, factor);
        if (sampling.FieldOf(psf) is { } field)
        {
            LinearOperator exact = sampling.Sampled(field.Over(sharp.Space, boundary, tolerance: 0));
            return Through(exact, sharp, field.Kernels.All(node => node.Min() >= 0), srgbWhite);
        }

        using NdArray kernel = sampling.Kernel(psf).To(sharp.Type.Real).On(sharp.Device);
        return Convolved(sharp, sampling, kernel, boundary, srgbWhite);
    }

    /// <summary>A copy with zeros wherever a mask is zero. Axes that the mask lacks are repeated.</summary>
    public static NdArray Erase(NdArray picture, NdArray known) =>
        picture.Like().SetProduct(picture.RequireFinite("The picture"), Masks.Marked(known, picture.Space));

    internal static Resampling SamplingOf(Space space, int factor)
    {
        bool isTooShort = space.Axes.Any(axis => axis is { Role: AxisRole.Space, Length: > 1 } && axis.Length < factor);
        return factor < 1 || isTooShort
            ? throw new ArgumentException($"The factor must be from 1 to the shortest length of {space}, not {factor}.")
            : new Resampling(space, factor);
    }

    internal static NdArray Convolved(NdArray sharp, Resampling sampling, NdArray kernel, Boundary boundary, double? srgbWhite) =>
        Through(sampling.Model(sharp.Space, kernel, boundary), sharp, kernel.Min() >= 0, srgbWhite);

    /// <summary>Turns blurred light back into a picture's values.</summary>
    internal static NdArray Developed(NdArray blurred, bool isNonNegative, double? srgbWhite)
    {
        // A transform's rounding would turn darkness slightly negative, which photon noise refuses.
        if (isNonNegative)
            blurred = blurred.Clamp(0, double.PositiveInfinity);
        return srgbWhite is null ? blurred : Srgb.Encode(blurred, srgbWhite.Value);
    }

    private static NdArray Through(LinearOperator model, NdArray sharp, bool isPsfNonNegative, double? srgbWhite)
    {
        using NdArray? linear = srgbWhite is { } white ? Srgb.Decode(sharp, white) : null;
        NdArray light = linear ?? sharp, blurred = model.Apply(light);
        return Developed(blurred, !sharp.Space.IsComplex && isPsfNonNegative && light.Min() >= 0, srgbWhite);
    }
}
