namespace Imaging.Tests;

/// <summary>Scenes with sharp edges, blurs whose shapes are known, and the likeness of two kernels.</summary>
internal static class Shakes
{
    /// <summary>A bent path, 12 pixels wide and 7 high. It has no symmetry, so a flipped estimate does not match it.</summary>
    public static Psf Hook { get; } = Psf.Measured(Scenes.Of(13, 13, (i, j) => Enumerable.Range(0, 60).Sum(step =>
    {
        double x = 1 + (step * 10 / 59.0), y = 8 - (0.06 * Math.Pow(x - 1, 2));
        return Math.Exp(-2 * (Math.Pow(i - y, 2) + Math.Pow(j - x, 2)));
    })));

    /// <summary>Overlapping discs of random sizes and greys from 20 to 220, in float32.</summary>
    public static NdArray Leaves(int rows, int columns, int seed = 1)
    {
        var random = new Random(seed);
        float[] values = [.. Enumerable.Repeat(120f, rows * columns)];
        for (int leaf = 0; leaf < rows * columns / 150; leaf++)
        {
            double y = rows * random.NextDouble(), x = columns * random.NextDouble(), grey = 20 + (200 * random.NextDouble());
            double radius = 4 * Math.Pow(8, Math.Pow(random.NextDouble(), 2));
            for (int i = (int)Math.Max(0, y - radius - 1); i < Math.Min(rows, y + radius + 1); i++)
            {
                for (int j = (int)Math.Max(0, x - radius - 1); j < Math.Min(columns, x + radius + 1); j++)
                {
                    double cover = Math.Clamp(radius + 0.5 - double.Hypot(i - y, j - x), 0, 1);
                    values[(i * columns) + j] += (float)(cover * (grey - values[(i * columns) + j]));
                }
            }
        }

        return NdArray.Wrap(values, rows, columns);
    }

    public static NdArray Photograph(NdArray scene, Psf psf, double sigma = 1) =>
        Noise.Gaussian(new Convolution(scene.Space, psf).Apply(scene), sigma);

    /// <summary>The cosine of the angle between two kernels at the best whole shift, once both are smoothed a little.</summary>
    public static double Likeness(Psf one, Psf other)
    {
        NdArray a = Smoothed(one), b = Smoothed(other);
        return new Convolution(a.Space, b, Boundary.Zero).Adjoint(a).Max() / (a.Norm() * b.Norm());

        static NdArray Smoothed(Psf psf)
        {
            NdArray kernel = psf.Realize(new Space(64, 64).To(ElementType.Float64));
            NdArray framed = new Pad(kernel.Space, 6).Apply(kernel);
            return new Convolution(framed.Space, Psf.Gaussian(0.8), Boundary.Zero).Apply(framed);
        }
    }

    /// <summary>The least distance of a result from the truth over shifts of up to two pixels, away from the edges.</summary>
    public static double Miss(NdArray truth, NdArray result)
    {
        long[] inner = [truth.Shape[0] - 24, truth.Shape[1] - 24];
        NdArray middle = truth.Slice([12, 12], inner);
        return Enumerable.Range(0, 25).Min(n => middle.Distance(result.Slice([10 + (n / 5), 10 + (n % 5)], inner)));
    }
}
