namespace Imaging.Tests;

/// <summary>Slides whose PSFs have closed forms.</summary>
internal static class BeadSlides
{
    /// <summary>A Gaussian's full width at half its maximum, over its standard deviation.</summary>
    public static readonly double Fwhm = 2 * Math.Sqrt(2 * Math.Log(2));

    /// <summary>The value of a PSF at some planes, rows and columns from its middle.</summary>
    public delegate double Shape(double z, double y, double x);

    /// <summary>Its peak is 1.</summary>
    public static Shape Gaussian(double sz, double sy, double sx) =>
        (z, y, x) => Math.Exp(-((z * z / (sz * sz)) + (y * y / (sy * sy)) + (x * x / (sx * sx))) / 2);

    /// <summary>A Gaussian beam, which has the same light in each plane, as a widefield PSF does. Its peak is 1.</summary>
    public static Shape Beam(double waist, double range) => (z, y, x) =>
    {
        double growth = 1 + (z * z / (range * range));
        return Math.Exp(-((y * y) + (x * x)) / (2 * waist * waist * growth)) / growth;
    };

    /// <summary>Places near a square lattice, each at its own fraction of a voxel.</summary>
    public static (double Z, double Y, double X)[] Lattice(int side, int step, double z, double depthRange = 0)
    {
        var random = new Random(side);
        return [..
            from row in Enumerable.Range(0, side)
            from column in Enumerable.Range(0, side)
            select (z + (depthRange * Jitter()), Near(row), Near(column))];

        double Near(int cell) => ((cell + 0.5) * step) + (5 * Jitter());

        double Jitter() => random.NextDouble() - 0.5;
    }

    /// <summary>Samples of a function. A shape of two lengths is the plane z = 0.</summary>
    public static NdArray Sampled(long[] shape, Shape valueAt)
    {
        long rows = shape[^2], columns = shape[^1];
        var samples = new NdArray(new Space(shape));
        Span<float> values = samples.AsSpan<float>();
        for (int i = 0; i < values.Length; i++)
            values[i] = (float)valueAt(i / (rows * columns), i / columns % rows, i % columns);
        return samples;
    }

    public static NdArray Slide(long[] shape, Shape psf, double peak, params (double Z, double Y, double X)[] places) =>
        Sampled(shape, (z, y, x) => peak * places.Sum(at => psf(z - at.Z, y - at.Y, x - at.X)));

    /// <summary>A PSF on the samples of another, with its middle at their origin and a sum of 1.</summary>
    public static NdArray Truth(NdArray like, Shape psf)
    {
        long[] middle = [.. like.Shape.Select(length => length / 2).Prepend(0).TakeLast(3)];
        NdArray truth = Sampled([.. like.Shape], (z, y, x) => psf(z - middle[0], y - middle[1], x - middle[2]));
        return (truth / truth.Sum()).Reshape(like.Space);
    }

    /// <summary>An offset of 100, and noise of a deviation.</summary>
    public static NdArray Recorded(NdArray light, double noise = 2) => Noise.Gaussian(light + 100, noise);

    public static NdArray Spaced(NdArray slide, params double[] spacing) => slide.Reshape(slide.Space.WithSpacing(spacing));
}
