using System.Numerics;
using Imaging.Mri;

namespace Imaging.Optics;

/// <summary>
/// Carries a complex field through free space. The space's spacing, the wavelength in the medium and the distance share one
/// unit. The axis of the beam passes through sample n/2, a forward wave is exp(ikz), and the frame is periodic, so pad a field
/// that spreads.
/// </summary>
public static class Propagator
{
    /// <summary>The exact solution of the Helmholtz equation. Evanescent waves decay, whichever way it goes.</summary>
    public static LinearOperator AngularSpectrum(Space space, double wavelength, double distance) =>
        Filter(space, wavelength, distance, square =>
        {
            Complex kz = Complex.Sqrt((1 / (wavelength * wavelength)) - square);
            return kz.Imaginary == 0 ? Turn(distance * kz.Real) : Math.Exp(-2 * Math.PI * Math.Abs(distance * kz.Imaginary));
        });

    /// <summary>The paraxial approximation, on the same grid.</summary>
    public static LinearOperator Fresnel(Space space, double wavelength, double distance) =>
        Filter(space, wavelength, distance, square => Turn((distance / wavelength) - (wavelength * distance * square / 2)));

    /// <summary>The far field. Its spacing is wavelength·distance/(n·spacing) along each axis, and it keeps the power.</summary>
    public static LinearOperator Fraunhofer(Space space, double wavelength, double distance)
    {
        LeafFunctional.Positive(distance, "The distance");
        Require(space, wavelength, distance);
        double spread = distance * wavelength;
        int[] axes = space.AxesOf(AxisRole.Space);
        var far = new Space(space.Axes.Select(FarAxis), space.Type, space.Device);
        double gain = Math.Sqrt(axes.Aggregate(1.0, (ratio, a) => ratio * space.Axes[a].Spacing / far.Axes[a].Spacing));
        return new Diagonal(Radial(far, Position, Factor)) * KSpace.Transform(space);

        Axis FarAxis(Axis axis, int a) => axes.Contains(a) ? axis with { Spacing = spread / (axis.Length * axis.Spacing) } : axis;

        // Each axis delays the wave by an eighth of a turn.
        Complex Factor(double square) => gain * Turn((distance / wavelength) + (square / (2 * spread)) - (axes.Length / 8.0));
    }

    private static Complex Turn(double cycles) => new(double.CosPi(2 * cycles), double.SinPi(2 * cycles));

    private static double Position(long index, Axis axis) => (index - (axis.Length / 2)) * axis.Spacing;

    private static double Frequency(long index, Axis axis) => Math.Min(index, axis.Length - index) / (axis.Length * axis.Spacing);

    private static void Require(Space space, double wavelength, double distance)
    {
        if (!space.IsComplex || !double.IsFinite(distance))
        {
            throw new ArgumentException(
                Invariant($"A propagator needs a complex field and a finite distance, unlike {space} and {distance}."));
        }

        LeafFunctional.Positive(wavelength, "The wavelength");
    }

    private static DelegateLinearOperator Filter(Space space, double wavelength, double distance, Func<double, Complex> response)
    {
        Require(space, wavelength, distance);
        NdArray factors = Radial(space, Frequency, response);
        bool isUnitary = factors.Abs().Min() > 1 - (4 * space.Type.Epsilon);
        IEnumerable<Basis> bases = space.Axes.Select(axis => axis.Role == AxisRole.Space ? Basis.Fourier : Basis.Any);
        SpectralTransform transform = SpectralTransform.Along(space, Basis.Fourier, null);
        return new(
            nameof(Propagator),
            space,
            space,
            (x, result, workspace) => transform.Filter(x, factors, result, workspace),
            (y, result, workspace) => transform.Filter(y, factors, result, workspace, conjugate: true),
            new()
            {
                GramScale = isUnitary ? 1 : null,
                CoGramScale = isUnitary ? 1 : null,
                Diagonal = new([.. bases], factors.Copy),
            });
    }

    /// <summary>
    /// A function of the sum of the squares of a coordinate along each space axis, worked out in double precision.
    /// </summary>
    private static NdArray Radial(Space space, Func<long, Axis, double> coordinate, Func<double, Complex> value)
    {
        using var values = new NdArray(space.To(Device.Cpu).To(ElementType.Complex128));
        int[] axes = space.AxesOf(AxisRole.Space);
        HostWork.For(space.Device, space.Length, i =>
        {
            double square = 0;
            foreach (int a in axes)
                square += Math.Pow(coordinate(i / space.Stride(a) % space.Shape[a], space.Axes[a]), 2);
            values.AsSpan<Complex>(i, 1)[0] = value(square);
        });
        return values.To(space.Type).On(space.Device);
    }
}
