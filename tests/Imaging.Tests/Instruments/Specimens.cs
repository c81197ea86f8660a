namespace Imaging.Tests;

/// <summary>Scenes from 0 to 1, and what a camera makes of them.</summary>
internal static class Specimens
{
    /// <summary>The standard deviation of a filament's or a punctum's profile.</summary>
    public const double CellWidth = 0.8;

    private static readonly string[] Photographs = ["camera", "astronaut", "chelsea", "coffee"];

    public static NdArray Photograph(Random random, int side) => Crop(Photographs[random.Next(Photographs.Length)], random, side);

    public static NdArray Text(Random random, int side) => Crop("text", random, side);

    /// <summary>Points whose brightness follows a power law, on a faint sky.</summary>
    public static NdArray Stars(Random random, int side)
    {
        var sky = new NdArray(new Space(side, side));
        for (int star = 0; star < side * side / 400; star++)
            sky[random.Next(side), random.Next(side)] += Math.Min(100, Math.Pow(random.NextDouble(), -1 / 1.2));
        return Scaled(sky) + (0.002 * random.Next(3));
    }

    /// <summary>Nuclei, filaments and puncta, in a picture or a volume.</summary>
    public static NdArray Cells(Random random, params long[] shape)
    {
        var space = new Space(shape);
        var thin = new float[space.Length];
        var bodies = new float[space.Length];
        int area = (int)(shape[^1] * shape[^2]);
        for (int filament = 0; filament < area / 900; filament++)
        {
            double[] at = Anywhere();
            double heading = 2 * Math.PI * random.NextDouble();
            for (int step = 0; step < 300 && IsInside(at); step++)
            {
                thin[IndexOf(at)] += 1;
                heading += 0.1 * (random.NextDouble() - 0.5);
                at[^1] += 0.4 * Math.Cos(heading);
                at[^2] += 0.4 * Math.Sin(heading);
            }
        }

        for (int punctum = 0; punctum < area / 300; punctum++)
            thin[IndexOf(Anywhere())] += random.Next(4, 16);
        for (int nucleus = 0; nucleus <= area / 6000; nucleus++)
        {
            double[] centre = Anywhere();
            for (int index = 0; index < bodies.Length; index++)
            {
                double squares = centre.Select((c, axis) => Math.Pow((index / space.Stride(axis) % shape[axis]) - c, 2)).Sum();
                bodies[index] += squares < 16 * 16 ? 0.5f : 0;
            }
        }

        NdArray soft = new Convolution(space, Psf.Gaussian(CellWidth)) * NdArray.Wrap(thin, shape);
        return Scaled(soft.Clamp(0, double.PositiveInfinity) + NdArray.Wrap(bodies, shape));

        double[] Anywhere() => [.. shape.Select(length => random.NextDouble() * length)];

        bool IsInside(double[] at) => at.Zip(shape).All(axis => axis.First >= 0 && axis.First < axis.Second);

        long IndexOf(double[] at) => at.Select((place, axis) => (long)place * space.Stride(axis)).Sum();
    }

    /// <summary>A few cells in a stack of 24×256×256, which is otherwise empty.</summary>
    public static NdArray LoneCells(Random random, long side)
    {
        NdArray cells = Cells(random, 24, side, side);
        return new Pad(cells.Space, before: [0, 100, 50], after: [0, 156 - side, 206 - side]).Apply(cells);
    }

    /// <summary>The maps of four coils, one in each corner, whose squares add up to 1.</summary>
    public static NdArray CoilMaps(int side)
    {
        var maps = new NdArray(new Space(4, side, side).To(ElementType.Complex64).WithRoles(AxisRole.Batch, 0, 0));
        for (int index = 0; index < maps.Length; index++)
        {
            (int coil, int y, int x) = (index / side / side, index / side % side, index % side);
            double size = Math.Sin(Math.PI / 2 * ((coil / 2) + ((double)y / side)))
                * Math.Sin(Math.PI / 2 * ((coil % 2) + ((double)x / side)));
            maps.SetComplex(System.Numerics.Complex.FromPolarCoordinates(size, coil), coil, y, x);
        }

        return maps;
    }

    /// <summary>A camera's counts for some expected photons.</summary>
    public static NdArray Expose(NdArray photons, Sensor sensor, long seed)
    {
        NdArray counted = Noise.Poisson(photons.Clamp(0, double.PositiveInfinity), gain: 1, seed);
        return Noise.Gaussian((sensor.Gain * counted) + sensor.Offset, sensor.ReadNoise, seed);
    }

    public static NdArray Blurred(NdArray scene, Psf psf) => new Convolution(scene.Space, psf) * scene;

    /// <summary>How many decibels closer to the truth one result is than another.</summary>
    public static double Gain(NdArray truth, NdArray result, NdArray other) =>
        20 * Math.Log10(truth.Distance(other) / truth.Distance(result));

    /// <summary>The Gaussian filter of some data that comes closest to the truth.</summary>
    public static NdArray BestFilter(NdArray truth, NdArray data) =>
        new[] { 0, 0.5, 0.7, 1, 1.4, 2, 2.8, 4, 6 }.Select(width => Blurred(data, Psf.Gaussian(width))).MinBy(truth.Distance)!;

    private static NdArray Crop(string name, Random random, int side)
    {
        NdArray whole = ImageFile.Read(Path.Join(AppContext.BaseDirectory, "data", $"{name}.png")).Pixels;
        NdArray grey = whole.Space.Rank > 2 ? Pictures.Grey(whole) : whole;
        long[] corner = [random.NextInt64(grey.Shape[0] - side), random.NextInt64(grey.Shape[1] - side)];
        return Scaled(grey.Slice(corner, [side, side]));
    }

    private static NdArray Scaled(NdArray scene) => scene / scene.Max();
}
