using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// A microscope's PSF, integrated over each voxel, with its brightest point at the origin. A widefield PSF is the emitted light's
/// intensity. A confocal one is the laser's intensity times the emitted light that passes the pinhole.
/// </summary>
internal sealed class OpticalPsf : Psf
{
    // In units of λ/NA. The Airy pattern has 1.3 % of its light beyond this radius.
    private const double DiffractionReach = 8;

    // Tabulated radii per radian of the fastest oscillation: ten in each period.
    private const double RadiiPerRadian = 1.6;

    // Products in the diffraction integrals, and entries in a table. More than these point to a spacing in the wrong unit.
    private const double MostWork = 2e11;
    private const double MostEntries = 1 << 27;

    // A PSF that changes about the axis is tabulated a few planes at a time, in about this many entries.
    private const int EntriesAtOnce = 1 << 22;

    private readonly Microscope optics;
    private readonly Pupil emission;
    private readonly Pupil? laser;
    private readonly Lazy<double> brightest;

    public OpticalPsf(Microscope microscope, bool confocal)
    {
        optics = microscope.Validated(confocal);
        emission = new Pupil(optics, optics.Wavelength!.Value);
        laser = confocal ? new Pupil(optics, optics.Excitation!.Value) : null;
        brightest = new(emission.Focus);
    }

    public override bool IsOptical => true;

    public Microscope Optics => optics;

    /// <summary>λ/NA, in micrometres.</summary>
    private double Unit => optics.Wavelength!.Value / 1000 / optics.NumericalAperture!.Value;

    private double PinholeRadius => laser is null ? 0 : 0.61 * Unit * (optics.Pinhole ?? 1);

    private double LateralBand => emission.LateralBand + (laser?.LateralBand ?? 0);

    private double AxialBand => emission.AxialBand + (laser?.AxialBand ?? 0);

    private int Order => emission.Order + (laser?.Order ?? 0);

    public override string ToString() => OpticsText.Write(optics, confocal: laser is not null);

    internal override Psf Sampled(long[] size, double[] spacing) =>
        new OpticalPsf(optics with { Size = size, Spacing = spacing }, confocal: laser is not null);

    internal override NdArray LayPart(Space space, long[] shape, int pitch)
    {
        double[] spacing = Spacing(space);
        spacing[^2] *= pitch;
        spacing[^1] *= pitch;
        long[] size = [.. BlurredAxes(space, Lengths(space).Length).Select(axis => shape[axis])];
        return Sampled(size, spacing).Lay(space);
    }

    internal override long[] ShapeIn(Space space)
    {
        double[] lengths = Lengths(space);
        long[] shape = [.. space.Shape.Select(_ => 1L)];
        foreach ((int axis, double length) in BlurredAxes(space, lengths.Length).Zip(lengths))
            shape[axis] = (long)length;
        return shape;
    }

    internal override NdArray Lay(Space space) => LayAbout(space, (brightest.Value, 0, 0));

    internal override PsfFamily FamilyOn(Space frame) =>
        new OpticalFamily(optics, laser is not null, frame, Spacing(frame), brightest.Value);

    internal override bool HasNumbers => true;

    /// <summary>The kernel whose origin lies at a place of the light, in micrometres along the picture's axes.</summary>
    internal NdArray LayAbout(Space space, (double Z, double Y, double X) origin)
    {
        double[] lengths = Lengths(space);
        double[] spacing = Spacing(space)[^lengths.Length..];
        (double planes, double thickness) = lengths.Length == 3 ? (lengths[0], spacing[0]) : (1, 0);
        NdArray samples = Blank(lengths);
        Device host = space.Device.IsHost ? space.Device : Device.Cpu;
        double aside = double.Hypot(origin.Y, origin.X);
        RadialProfiles slabs = Slabs((int)planes, thickness, origin.Z, Reach(lengths, spacing) + aside, host);
        new PixelIntegrals(slabs, spacing[^2], spacing[^1], LateralBand).Fill(samples, origin.Y, origin.X);
        return Place(samples, space);
    }

    /// <summary>The distance from its middle to its corner, in a plane.</summary>
    private static double Reach(double[] lengths, double[] spacing) =>
        double.Hypot((lengths[^2] + 1) * spacing[^2], (lengths[^1] + 1) * spacing[^1]) / 2;

    /// <summary>Its samples along each of its two or three axes, unless they would be too many to compute.</summary>
    private double[] Lengths(Space space)
    {
        int rank = optics.Size?.Count ?? Math.Clamp(space.AxesOf(AxisRole.Space).Length, 2, 3);
        long[] picture = [.. BlurredAxes(space, rank).Select(a => space.Shape[a])];
        double[] spacing = Spacing(space)[^rank..];
        double focus = brightest.Value, thickness = rank == 3 ? spacing[0] : 0;
        double planes = rank == 2 ? 1 : optics.Size?[0] ?? (2 * picture[0]) - 1, defocus = Math.Floor(planes / 2) * thickness;
        double radius = Math.Max(emission.ConeRadius(focus - defocus), emission.ConeRadius(focus + defocus))
            + (DiffractionReach * Unit);
        double[] lengths = rank == 3 ? [planes, Width(^2), Width(^1)] : [Width(^2), Width(^1)];

        double reach = Reach(lengths, spacing);
        double radii = (reach + PinholeRadius) * LateralBand * RadiiPerRadian, heights = planes * (3 + (thickness * AxialBand));
        double rays = emission.Phase(reach + PinholeRadius, focus + defocus + thickness);
        double entries = Math.Max(heights * Math.Max(radii, rays), radii * planes * AngularSeries.Terms(Order));
        if (radii * heights * rays * emission.Effort > MostWork || entries > MostEntries || radii * radii > MostWork / 100)
        {
            throw new ArgumentException(
                Invariant($"The PSF {this} would be {2 * reach:G3} µm wide and {planes * thickness:G3} µm deep, ")
                + "which is too large to compute. Give the spacing in micrometres, or a smaller size=.");
        }

        return lengths;

        double Width(Index axis) =>
            optics.Size?[axis] ?? (2 * Math.Min(picture[axis] - 1, Math.Ceiling(radius / spacing[axis]))) + 1;
    }

    private double[] Spacing(Space space) => optics.Spacing is { } given
        ? [.. new Space(space.AxesOf(AxisRole.Space).Select(a => space.Axes[a]))
            .WithSpacing([.. given]).Axes.Select(axis => axis.Spacing)]
        : SpacingOf(space)
            ?? throw new ArgumentException($"An optical PSF needs the spacing of {space} in micrometres, but none is known.");

    /// <summary>The PSF's radial profile, integrated through the thickness of each plane.</summary>
    private RadialProfiles Slabs(int planes, double thickness, double focus, double reach, Device host)
    {
        (double At, double Weight)[] rule = thickness > 0
            ? Quadrature.Over(-thickness / 2, thickness / 2, thickness * AxialBand)
            : [(0, 1)];
        double[] weights = [.. rule.Select(node => node.Weight)];
        bool isSymmetric = emission.IsSymmetric && focus == 0;
        int computed = isSymmetric ? (planes / 2) + 1 : planes;
        var slabs = new RadialProfiles(1 / (LateralBand * RadiiPerRadian), reach, planes, Order);
        int atOnce = Order == 0 ? computed : Math.Max(1, EntriesAtOnce / (slabs.Radii * slabs.Terms * rule.Length));
        foreach (int[] group in Enumerable.Range(0, computed).Chunk(atOnce))
        {
            double[] heights = [.. group.SelectMany(
                plane => rule.Select(node => focus + ((plane - (planes / 2)) * thickness) + node.At))];
            RadialProfiles points = Intensity(heights, slabs.Step, reach, host);
            for (int radius = 0; radius < slabs.Radii; radius++)
            {
                for (int term = 0; term < slabs.Terms; term++)
                {
                    Span<double> nodes = points[radius].Slice(term * heights.Length, heights.Length);
                    Span<double> sums = slabs[radius].Slice((term * planes) + group[0], group.Length);
                    for (int plane = 0; plane < group.Length; plane++)
                        sums[plane] = TensorPrimitives.Dot(nodes.Slice(plane * rule.Length, rule.Length), weights);
                }
            }
        }

        for (int radius = 0; radius < slabs.Radii; radius++)
        {
            for (int plane = computed; plane < planes; plane++)
                slabs[radius][plane] = slabs[radius][(planes / 2 * 2) - plane];
        }

        return slabs;
    }

    private RadialProfiles Intensity(double[] heights, double step, double reach, Device host)
    {
        double pinhole = PinholeRadius;
        RadialProfiles emitted = emission.Tabulate(step, reach + pinhole + (4 * step), heights, host);
        if (laser is null)
            return emitted;

        // Half of the pinhole, in polar coordinates about its centre.
        double band = emission.LateralBand * pinhole;
        (double X, double Y, double Weight)[] opening = pinhole == 0 ? [(0, 0, 1)] : [..
            from ring in Quadrature.Over(0, pinhole, band + 2)
            from turn in Quadrature.Over(0, Math.PI, (Math.PI * band) + 2)
            select (
                ring.At * Math.Cos(turn.At),
                ring.At * Math.Sin(turn.At),
                ring.At / pinhole * ring.Weight / pinhole * turn.Weight)];
        var passed = new RadialProfiles(step, reach, heights.Length, emitted.Order);
        for (int radius = 0; radius < passed.Radii; radius++)
        {
            foreach ((double x, double y, double weight) in opening)
                emitted.Add((radius * step) + x, y, weight);
            emitted.FinishAround(passed[radius]);
        }

        return laser.Tabulate(step, reach, heights, host).Times(passed);
    }
}
