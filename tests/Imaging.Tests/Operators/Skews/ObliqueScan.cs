namespace Imaging.Tests;

/// <summary>
/// A stage that carries Gaussian blobs through a tilted plane of focus, in closed form. Places are micrometres from the middle of
/// the scan: the height above it, the distance across it, and that along it. Pixels are 0.1 µm.
/// </summary>
/// <param name="Degrees">The angle by which the plane is tilted, with its sign.</param>
/// <param name="Step">Of the stage.</param>
internal sealed record ObliqueScan(double Degrees, double Step)
{
    public const double Pixel = 0.1;

    public int Rows { get; init; } = 24;

    public int Columns { get; init; } = 64;

    public double Length { get; init; } = 14;

    /// <summary>The standard deviations of the blur, along the detection's axis and across it.</summary>
    public (double Axial, double Lateral) Blur { get; init; }

    public Space Space => new Space((long)(Length / Step), Rows, Columns).WithSpacing(Step, Pixel, Pixel);

    /// <summary>An array whose samples are a function of their distances from its middle.</summary>
    public static NdArray Draw(Space space, Func<double, double, double, double> value) =>
        NdArray.Wrap<double>([.. Places(space).Select(at => value(at[0], at[1], at[2]))]).To(space.Type).Reshape(space);

    /// <summary>The centroid of an array's light, and its covariance.</summary>
    public static (double[] Centre, double[,] Covariance) Moments(NdArray array)
    {
        (double Light, double[] At)[] samples = [.. Host.Read(array).Zip(Places(array.Space))];
        double total = samples.Sum(sample => sample.Light);
        double[] centre = [.. Enumerable.Range(0, 3).Select(a => samples.Sum(sample => sample.Light * sample.At[a]) / total)];
        var covariance = new double[3, 3];
        foreach ((int a, int b) in Enumerable.Range(0, 9).Select(entry => Math.DivRem(entry, 3)))
            covariance[a, b] = samples.Sum(one => one.Light * (one.At[a] - centre[a]) * (one.At[b] - centre[b])) / total;
        return (centre, covariance);
    }

    /// <summary>The camera's view of a round blob, whose own peak is 1.</summary>
    public NdArray Record(double height, double across, double along, double deviation)
    {
        (double sine, double cosine) = double.SinCosPi(Degrees / 180);
        double axial = double.Hypot(deviation, Blur.Axial), lateral = double.Hypot(deviation, Blur.Lateral);
        return Draw(Space, (stage, y, column) =>
        {
            // A negative angle is the mirror image of the instrument, with the stage running the other way.
            double x = along - (Math.Sign(Degrees) * stage);
            double u = (x * cosine) - (height * sine) - column, z = (x * sine) + (height * cosine);
            double squares = Math.Pow(z / axial, 2) + Math.Pow(u / lateral, 2) + Math.Pow((y - across) / lateral, 2);
            return Math.Exp(-squares / 2) * Math.Pow(deviation, 3) / (axial * lateral * lateral);
        });
    }

    /// <summary>The blur, as a scan of the objective in fine steps would record it.</summary>
    public Psf StraightPsf() => Psf.Measured(Draw(
        new Space(41, 11, 11).WithSpacing(0.06, Pixel, Pixel),
        (z, y, x) => Math.Exp(-(Math.Pow(z / Blur.Axial, 2) + (((y * y) + (x * x)) / (Blur.Lateral * Blur.Lateral))) / 2)));

    private static IEnumerable<double[]> Places(Space space)
    {
        return from z in Along(0) from y in Along(1) from x in Along(2) select new[] { z, y, x };

        IEnumerable<double> Along(int axis) => Enumerable.Range(0, (int)space.Shape[axis])
            .Select(index => (index - ((space.Shape[axis] - 1) / 2.0)) * space.Axes[axis].Spacing);
    }
}
