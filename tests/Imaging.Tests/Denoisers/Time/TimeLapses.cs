namespace Imaging.Tests;

/// <summary>Series whose scene is a formula, so that it can be moved by any distance without interpolation.</summary>
internal static class TimeLapses
{
    /// <summary>A series with time first, from the value at each time and place.</summary>
    public static NdArray Of(long[] shape, Func<int, double[], double> value)
    {
        var space = new Space(shape);
        var values = new float[space.Length];
        for (long i = 0; i < values.Length; i++)
        {
            double[] index = [.. shape.Select((length, a) => (double)(i / space.Stride(a) % length))];
            values[i] = (float)value((int)index[0], index[1..]);
        }

        return NdArray.Wrap(values, shape);
    }

    /// <summary>A sum of waves in all directions, with a standard deviation of about 2.</summary>
    public static Func<double[], double> Texture(int axes, int seed)
    {
        var random = new Random(seed);
        double[][] waves = [.. Enumerable.Range(0, 16).Select(_ => Draw(axes))];
        double[] phases = Draw(waves.Length);
        return place => 0.7 * waves.Zip(phases, (k, phase) => Math.Cos((4 * phase) + k.Zip(place, (a, b) => a * b).Sum())).Sum();

        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => (1.6 * random.NextDouble()) - 0.8)];
    }

    /// <summary>A texture that moves by some samples along each axis from one frame to the next.</summary>
    public static NdArray Drifting(long[] shape, params double[] velocity)
    {
        Func<double[], double> texture = Texture(velocity.Length, seed: 1);
        return Of(shape, (time, place) => texture([.. place.Zip(velocity, (p, v) => p - (v * time))]));
    }

    public static NdArray Unrelated(params long[] shape)
    {
        Func<double[], double>[] textures = [.. Enumerable.Range(0, (int)shape[0]).Select(t => Texture(shape.Length - 1, 7 * t))];
        return Of(shape, (time, place) => textures[time](place));
    }

    public static double Spot(double[] place, double y, double x) =>
        Math.Exp(-(Math.Pow(place[0] - y, 2) + Math.Pow(place[1] - x, 2)) / 4);

    public static NdArray Noisy(NdArray clean) => Noise.Gaussian(clean, 1, seed: 5);
}
