namespace Imaging.Tests;

/// <summary>A space to test in, and seeded values that are the same in every precision and on every device.</summary>
public sealed class Setting(Space space, int seed = 1)
{
    public Space Space => space;

    public Random Random { get; } = new(seed);

    /// <summary>The same setting afresh, in double precision on the CPU.</summary>
    public Setting Reference =>
        new(space.To(Device.Cpu).To(space.IsComplex ? ElementType.Complex128 : ElementType.Float64), seed);

    public double Epsilon => space.Type.Epsilon;

    /// <summary>Every element type, at sizes of 1, odd, prime and just past the widest vector.</summary>
    public static IEnumerable<Setting> All(string device) => All(device, [1], [17], [3, 1], [5, 7], [2, 17], [2, 3, 5]);

    public static IEnumerable<Setting> All(string device, params long[][] shapes)
    {
        Device on = TestDevices.Get(device);
        return on.IsEmulator()
            ? [new(new Space(2, 3).To(on))]
            : shapes.SelectMany((shape, i) =>
                Enum.GetValues<ElementType>().Select(type => new Setting(new Space(shape).To(type).To(on), i)));
    }

    /// <summary>An array of a space from its real numbers.</summary>
    public static NdArray From(double[] scalars, Space of) =>
        NdArray.Wrap(scalars.AsMemory(), of.To(Device.Cpu).To(of.IsComplex ? ElementType.Complex128 : ElementType.Float64))
            .To(of.Type).To(of.Device);

    /// <summary>Values between two bounds, each of which float32 holds exactly.</summary>
    public NdArray Array(Space? of = null, double lower = -1, double upper = 1)
    {
        of ??= space;
        return From(
            [.. Enumerable.Range(0, (int)of.Scalars)
                .Select(_ => (double)(float)(lower + ((upper - lower) * Random.NextDouble())))],
            of);
    }

    /// <summary>Real values in the shape and precision of the space.</summary>
    public NdArray RealArray(double lower, double upper) => Array(space.To(space.Type.Real), lower, upper);

    /// <summary>Ones, with a zero at every third element from the second on; real, unless a type is given.</summary>
    public NdArray Mask(ElementType? type = null) =>
        From([.. Enumerable.Range(0, (int)space.Length).Select(i => i % 3 == 1 ? 0.0 : 1)], space.To(space.Type.Real))
            .To(type ?? space.Type.Real);

    public override string ToString() => $"{space}, seed {seed}";
}
