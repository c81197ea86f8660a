namespace Imaging;

/// <summary>
/// A light sheet's PSF: the detection objective's widefield PSF times a Gaussian along its axis, centred on the focus. The
/// product is taken in thin slabs, which add up to the voxels.
/// </summary>
internal sealed class LightSheetPsf : Psf
{
    private const double ThinnestSheet = 0.05, ThickestSheet = 1000;

    // In the sheet's standard deviations. By default its planes cover all but 0.3 % of the light, and it is as wide as the cone
    // of light that holds 95 %. No slab is computed where the sheet is darker than 0.03 % of its middle.
    private const double AxialReach = 3, ConeReach = 2, LitReach = 4;

    public LightSheetPsf(Microscope microscope, double thickness)
        : this(new OpticalPsf(microscope, confocal: false), thickness)
    {
    }

    public LightSheetPsf(OpticalPsf detection, double thickness)
    {
        Detection = detection;
        Thickness = thickness is >= ThinnestSheet and <= ThickestSheet
            ? thickness
            : throw new ArgumentException(
                Invariant($"A light sheet's thickness (thickness=) is from {ThinnestSheet} to {ThickestSheet} micrometres, ")
                + Invariant($"not {thickness}."));
    }

    public override bool IsOptical => true;

    public OpticalPsf Detection { get; }

    /// <summary>The sheet's full width at half its height, in micrometres.</summary>
    public double Thickness { get; }

    public double Deviation => Thickness / Math.Sqrt(8 * Math.Log(2));

    internal override bool HasNumbers => true;

    private Microscope Optics => Detection.Optics;

    /// <summary>A beam's intensity falls to 1/e² at λ/(π·NA) from its middle, and to a half at √(ln 2 / 2) of that.</summary>
    public static double ThicknessOf(double aperture, double nanometres)
    {
        if (aperture is not (>= 1e-3 and <= 2))
            throw new ArgumentException(Invariant($"A light sheet's aperture (sheet-na=) is from 0.001 to 2, not {aperture}."));
        if (nanometres is not (>= 100 and <= 20_000))
        {
            throw new ArgumentException(
                Invariant($"A light sheet's wavelength (excitation=) is from 100 to 20000 nanometres, not {nanometres}."));
        }

        return Math.Sqrt(2 * Math.Log(2)) * nanometres / 1000 / (Math.PI * aperture);
    }

    public override string ToString() => Invariant($"lightsheet:thickness={Thickness},{Detection.ToString().Split(':', 2)[1]}");

    internal override Psf Sampled(long[] size, double[] spacing) =>
        new LightSheetPsf(Optics with { Size = size, Spacing = spacing }, Thickness);

    internal override long[] ShapeIn(Space space) => IsFlat(space)
        ? Detection.ShapeIn(space)
        : [.. Spanning(space, SizeIn(VolumeOf(space)))];

    internal override NdArray Lay(Space space)
    {
        if (IsFlat(space))
            return Detection.Lay(space);
        Space volume = VolumeOf(space);
        long[] size = SizeIn(volume);
        NdArray samples = Blank(size[0], size[1], size[2]);
        var slabs = new SheetSlabs(size[0], volume.Axes[0].Spacing, Deviation, LitReach * Deviation);
        using NdArray unlit = Detection
            .Sampled([slabs.Count, size[1], size[2]], [slabs.Spacing, volume.Axes[1].Spacing, volume.Axes[2].Spacing])
            .Lay(volume);
        slabs.AddTo(unlit, samples, Deviation);
        return Place(samples, space);
    }

    internal override PsfFamily FamilyOn(Space frame) => new LightSheetFamily(
        this, frame, IsFlat(frame) || Optics.Size?[0] == 1 ? null : [.. VolumeOf(frame).Axes.Select(axis => axis.Spacing)]);

    /// <summary>Whether only the plane of focus is wanted, in which the sheet changes nothing.</summary>
    private bool IsFlat(Space space) => (Optics.Size?.Count ?? space.AxesOf(AxisRole.Space).Length) < 3;

    /// <summary>The three axes that it blurs, with their spacing.</summary>
    private Space VolumeOf(Space space)
    {
        var spatial = new Space(space.AxesOf(AxisRole.Space).Select(a => space.Axes[a]), ElementType.Float64, space.Device);
        if (Optics.Spacing is { } given)
            spatial = spatial.WithSpacing([.. given]);
        else if (!spatial.IsSpaced)
            throw new ArgumentException($"An optical PSF needs the spacing of {space} in micrometres, but none is known.");
        return spatial.Reordered(BlurredAxes(spatial, 3));
    }

    private long[] SizeIn(Space volume)
    {
        if (Optics.Size is { } size)
            return [.. size];
        (long planes, _, double step) = volume.Axes[0];
        long reach = (long)Math.Min(planes - 1, Math.Ceiling((AxialReach * Deviation / step) - 0.5));

        // The widefield PSF of two planes is as wide as its cone at the distance between them.
        double[] spacing = [Math.Min(ConeReach * Deviation, planes * step), volume.Axes[1].Spacing, volume.Axes[2].Spacing];
        long[] cone = Widefield(Optics with { Spacing = spacing }).ShapeIn(new Space(2, volume.Shape[1], volume.Shape[2]));
        return [(2 * reach) + 1, cone[1], cone[2]];
    }
}
