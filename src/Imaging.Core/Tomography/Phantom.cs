using System.Numerics.Tensors;
using Point = (double X, double Y, double Z);

namespace Imaging.Tomography;

/// <summary>
/// A part of a <see cref="Phantom"/>, in units of half a slice's shorter side, with x to the right, y up and z along the slices.
/// </summary>
/// <param name="Value">What it adds to the attenuation within it.</param>
/// <param name="X">Its centre's x.</param>
/// <param name="Y">Its centre's y.</param>
/// <param name="A">Its half-axis along x, before it is turned.</param>
/// <param name="B">Its half-axis along y, before it is turned.</param>
/// <param name="Degrees">How far it is turned anticlockwise about z.</param>
/// <param name="Z">Its centre's z.</param>
/// <param name="C">Its half-axis along z. By default it is a cylinder.</param>
public readonly record struct Ellipsoid(
    double Value, double X, double Y, double A, double B, double Degrees = 0, double Z = 0, double C = double.PositiveInfinity);

/// <summary>
/// A test object whose line integrals are known exactly, so that no projector has to make the data that judges it.
/// </summary>
public sealed class Phantom
{
    // Samples along each axis of a voxel or a detector pixel.
    private const int Fine = 4;

    /// <param name="parts">Their values add up.</param>
    public Phantom(params IEnumerable<Ellipsoid> parts)
    {
        Parts = [.. parts];
        if (!Parts.All(IsSound))
            throw new ArgumentException("An ellipsoid needs positive half-axes, and all its numbers but C must be finite.");
    }

    /// <summary>
    /// The head of Shepp and Logan (1974), with the higher contrast that is usual for display. All its slices are the same.
    /// </summary>
    public static Phantom SheppLogan => new(SheppLogan3D.Parts.Select(part => part with { Z = 0, C = double.PositiveInfinity }));

    /// <summary>The same head with its ellipses grown into ellipsoids.</summary>
    public static Phantom SheppLogan3D => new(
        new(1, 0, 0, 0.69, 0.92, C: 0.81),
        new(-0.8, 0, -0.0184, 0.6624, 0.874, C: 0.78),
        new(-0.2, 0.22, 0, 0.11, 0.31, -18, C: 0.22),
        new(-0.2, -0.22, 0, 0.16, 0.41, 18, C: 0.28),
        new(0.1, 0, 0.35, 0.21, 0.25, Z: -0.15, C: 0.41),
        new(0.1, 0, 0.1, 0.046, 0.046, Z: 0.25, C: 0.05),
        new(0.1, 0, -0.1, 0.046, 0.046, Z: 0.25, C: 0.05),
        new(0.1, -0.08, -0.605, 0.046, 0.023, C: 0.05),
        new(0.1, 0, -0.606, 0.023, 0.023, C: 0.02),
        new(0.1, 0.06, -0.605, 0.023, 0.046, C: 0.02));

    /// <summary>What it is made of.</summary>
    public IReadOnlyList<Ellipsoid> Parts { get; }

    /// <summary>A cylinder with rods of random places, sizes and values in it.</summary>
    public static Phantom Discs(int count = 25, int seed = 0)
    {
        var random = new Random(seed);
        return new(Enumerable.Range(0, count).Select(_ => Rod()).Prepend(new(0.5, 0, 0, 0.84, 0.84)));

        Ellipsoid Rod()
        {
            double radius = Between(random, 0.03, 0.14);
            double value = Between(random, -0.2, 0.5);
            return new(value, Between(random, -0.48, 0.48), Between(random, -0.48, 0.48), radius, radius);
        }
    }

    /// <summary>
    /// A cylinder of value 1 with empty bubbles that do not touch. Their centres lie within a depth of the middle slice.
    /// </summary>
    public static Phantom Foam(int bubbles = 200, double depth = 0, int seed = 0)
    {
        const double Radius = 0.9, Wall = 0.01, Largest = 0.15;
        var random = new Random(seed);
        List<Ellipsoid> holes = [];
        for (long tries = 0; holes.Count < bubbles; tries++)
        {
            if (tries > 1000L * bubbles)
            {
                throw new ArgumentException(
                    $"Only {holes.Count} of the {bubbles} bubbles found room. Ask for fewer, or for more depth.");
            }

            (double x, double y, double z) = (Between(random, -1, 1), Between(random, -1, 1), Between(random, -depth, depth));
            double room = Radius - double.Hypot(x, y);
            foreach (Ellipsoid hole in holes)
                room = Math.Min(room, double.Hypot(double.Hypot(x - hole.X, y - hole.Y), z - hole.Z) - hole.A);
            double radius = Math.Min(room - Wall, Largest);
            if (radius >= Wall)
                holes.Add(new(-1, x, y, radius, radius, Z: z, C: radius));
        }

        return new(holes.Prepend(new(1, 0, 0, Radius, Radius)));
    }

    /// <summary>Its mean in each voxel of a slice (y, x) at z = 0, or of a volume (slice, y, x) of cubes.</summary>
    public NdArray Draw(Space space)
    {
        if (space.IsComplex || space.Rank is not (2 or 3))
            throw new ArgumentException($"A phantom is a real slice or volume, unlike {space}.");
        int slices = space.Rank == 3 ? (int)space.Shape[0] : 1;
        int height = (int)space.Shape[^2], width = (int)space.Shape[^1];
        double unit = Math.Min(height, width) / 2.0;
        return Lines(space, (line, values) =>
        {
            foreach (double down in Spread(line % height, height))
            {
                foreach (double z in Spread(line / height, slices))
                    AddRow(values, (-width / 2.0 / unit, -down / unit, space.Rank == 3 ? z / unit : 0), 1 / unit);
            }
        });

        // The places of the samples within a voxel, from the middle of its axis.
        static IEnumerable<double> Spread(long index, int count) =>
            Enumerable.Range(0, Fine).Select(i => index + ((i + 0.5) / Fine) - (count / 2.0));
    }

    /// <summary>What a projector approximates: the exact line integrals, averaged over each detector pixel.</summary>
    public NdArray Project(Projector projector)
    {
        ScanGeometry g = projector.Geometry;
        int rows = projector.Range.Rank == 3 ? (int)projector.Range.Shape[1] : 1;
        bool variesWithHeight = rows > 1 && Parts.Any(part => double.IsFinite(part.C));
        int levels = variesWithHeight ? Fine : 1;
        int raysPerPixel = Fine * levels;
        double unit = Math.Min(projector.Domain.Shape[^2], projector.Domain.Shape[^1]) / 2.0;
        double middleRow = (rows - 1) / 2.0;
        return Lines(projector.Range, (line, values) =>
        {
            (double sin, double cos) = double.SinCosPi(g.Angles[(int)(line / rows)] / 180);
            for (int ray = 0; ray < values.Length * raysPerPixel; ray++)
            {
                double bin = (((ray / levels) + 0.5) / Fine) - 0.5;
                double row = (line % rows) + (((ray % levels) + 0.5) / levels) - 0.5;
                double s = (bin - g.Center!.Value) * g.Pitch;
                double tilt = s * g.Curvature;
                double climb = (row - g.CenterRow) * g.RowPitch * g.Curvature ?? 0;
                Point through = (s * cos / unit, s * sin / unit, (row - middleRow) * g.RowPitch / unit);
                Point direction = ((tilt * cos) - sin, (tilt * sin) + cos, climb);
                values[ray / raysPerPixel] += Integral(through, direction) * Math.Sqrt(1 + (tilt * tilt) + (climb * climb));
            }

            TensorPrimitives.Multiply(values, unit * g.Voxel / raysPerPixel, values);
        });
    }

    private static bool IsSound(Ellipsoid part) => part is { A: > 0, B: > 0, C: > 0 }
        && double.IsFinite(part.Value + part.X + part.Y + part.Z + part.A + part.B + part.Degrees);

    private static double Between(Random random, double low, double high) => low + ((high - low) * random.NextDouble());

    /// <summary>The middle and half the length of the range of t for which point + t·direction lies within a part.</summary>
    private static (double Middle, double Half) Chord(in Ellipsoid part, Point point, Point direction)
    {
        (double sin, double cos) = part.Degrees == 0 ? (0, 1) : double.SinCosPi(part.Degrees / 180);
        (double x, double y, double z) = ToUnitBall(part, (point.X - part.X, point.Y - part.Y, point.Z - part.Z), sin, cos);
        (double u, double v, double w) = ToUnitBall(part, direction, sin, cos);
        double square = (u * u) + (v * v) + (w * w);
        double middle = -((x * u) + (y * v) + (z * w)) / square;
        double halfSquared = (middle * middle) + ((1 - (x * x) - (y * y) - (z * z)) / square);
        return (middle, Math.Sqrt(Math.Max(0, halfSquared)));
    }

    /// <summary>A vector in the axes in which a part is the unit ball, given the sine and cosine of the part's angle.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Point ToUnitBall(in Ellipsoid part, Point v, double sin, double cos) =>
        (((v.X * cos) + (v.Y * sin)) / part.A, ((v.Y * cos) - (v.X * sin)) / part.B, v.Z / part.C);

    /// <summary>The integral of the values over t, along point + t·direction.</summary>
    private double Integral(Point point, Point direction)
    {
        double sum = 0;
        for (int p = 0; p < Parts.Count; p++)
            sum += 2 * Parts[p].Value * Chord(Parts[p], point, direction).Half;
        return sum;
    }

    /// <summary>Adds to a row of voxels what one of the rays along it meets in each.</summary>
    private void AddRow(Span<double> values, Point leftEnd, double voxel)
    {
        foreach (Ellipsoid part in Parts)
        {
            (double middle, double half) = Chord(part, leftEnd, (voxel, 0, 0));
            double enters = middle - half, leaves = middle + half;
            for (int x = (int)Math.Max(0, enters); half > 0 && x < Math.Min(values.Length, leaves); x++)
                values[x] += part.Value * (Math.Min(x + 1, leaves) - Math.Max(x, enters)) / (Fine * Fine);
        }
    }

    private static NdArray Lines(Space space, Action<long, Span<double>> fill)
    {
        using var result = new NdArray(space.To(Device.Cpu).To(ElementType.Float64));
        int length = (int)space.Shape[^1];
        HostWork.For(space.Device, space.Length / length, line => fill(line, result.AsSpan<double>(line * length, length)));
        return result.To(space.Type).To(space.Device);
    }
}
