using System.Numerics;

namespace Imaging;

/// <summary>
/// Gaussians, disks or motions. The changes are the logarithms of the factors on the sizes, and then the turn in radians.
/// </summary>
/// <param name="frame">Where they are sampled.</param>
/// <param name="sizes">The description's sizes, in samples. One that is zero stays so.</param>
/// <param name="degrees">Its direction, if it has one.</param>
/// <param name="make">The PSF of some sizes and a direction.</param>
internal sealed class ShapeFamily(Space frame, double[] sizes, double? degrees, Func<double[], double, Psf> make)
    : PsfFamily(frame)
{
    /// <summary>A search begins within this factor of the sizes, and in any direction.</summary>
    public const double WidestFactor = 2;

    /// <summary>Beyond this factor a size stops changing, so that no trial can ask for a huge kernel.</summary>
    private const double MostFactor = 4;

    /// <summary>The starts on each side of the description.</summary>
    private const int Factors = 10, Turns = 18;

    public override int Count => sizes.Length + (degrees is null ? 0 : 1);

    /// <summary>The description's sizes, which the first changes scale.</summary>
    public IReadOnlyList<double> Sizes => sizes;

    /// <summary>It holds the largest start about any of its samples, in one plane unless the blur has depth.</summary>
    public override long[] Core
    {
        get
        {
            long[] own = make(sizes, degrees ?? 0).ShapeIn(Frame);
            long side = own.TakeLast(2).Max();
            return [.. own.Select((length, axis) => axis < Frame.Rank - 2 ? length : side)
                .Zip(Frame.Shape, (length, room) => length == 1 ? 1 : Math.Min(room, (long)(2 * WidestFactor * length) + 1))];
        }
    }

    public override IEnumerable<double[]> Starts =>
        from factor in Spread(Factors, Math.Log(WidestFactor))
        from turn in Spread(degrees is null ? 0 : Turns, Math.PI / 2)
        select Enumerable.Range(0, Count).Select(change => change < sizes.Length ? factor : turn).ToArray();

    public override Psf Describe(double[] changes) => make(
        [.. Scaled(changes).Select((size, i) => changes[i] == 0 ? size : Math.Round(size, 2))],
        degrees is not null && changes[^1] != 0 ? Math.Round(Turned(changes), 1) + 0 : Turned(changes));

    public override NdArray Sample(double[] changes, double[]? shift = null)
    {
        using NdArray kernel = make(Scaled(changes), Turned(changes)).Lay(Frame);
        NdArray framed = Centred(kernel, Frame);
        return shift is null ? framed : Moved(framed, shift);
    }

    private static IEnumerable<double> Spread(int steps, double most) =>
        Enumerable.Range(-steps, (2 * steps) + 1).Select(step => most * step / Math.Max(1, steps));

    private double[] Scaled(double[] changes) =>
        [.. sizes.Select((size, i) => size * Math.Clamp(Math.Exp(changes[i]), 1 / MostFactor, MostFactor))];

    private double Turned(double[] changes) => degrees + double.RadiansToDegrees(changes[^1]) ?? 0;

    /// <summary>By a ramp in the phase of the spectrum, which blurs nothing.</summary>
    private NdArray Moved(NdArray samples, double[] shift)
    {
        var transform = new FourierTransform(Frame);
        NdArray spectrum = transform.Apply(samples);
        for (int axis = 0; axis < Frame.Rank; axis++)
        {
            long length = Frame.Shape[axis];
            Complex[] ramp = [.. Enumerable.Range(0, (int)length).Select(
                k => Complex.FromPolarCoordinates(1, -Math.Tau * shift[axis] * (2 * k > length ? k - length : k) / length))];
            spectrum *= NdArray.Wrap(ramp, [.. Frame.Shape.Select((_, a) => a == axis ? length : 1)]).On(Frame.Device);
        }

        return transform.Adjoint(spectrum.Reshape(transform.Range));
    }
}
