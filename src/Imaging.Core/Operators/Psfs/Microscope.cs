namespace Imaging;

/// <summary>The optics of one channel of a fluorescence microscope. Null stands for a value that is not known.</summary>
public sealed record Microscope
{
    /// <summary>The largest aberration, in waves RMS. A quarter of it already leaves no focus.</summary>
    internal const double MostWaves = 1;

    /// <summary>The objective's numerical aperture. It is required.</summary>
    public double? NumericalAperture { get; init; }

    /// <summary>
    /// The refractive index of the immersion medium: 1 for air, 1.333 for water, about 1.515 for oil. It is required.
    /// </summary>
    public double? ImmersionIndex { get; init; }

    /// <summary>The wavelength of the emitted light in vacuum, in nanometres. It is required.</summary>
    public double? Wavelength { get; init; }

    /// <summary>
    /// The refractive index of the sample, if it differs from the immersion medium's. It needs <see cref="Depth"/>.
    /// </summary>
    public double? SampleIndex { get; init; }

    /// <summary>
    /// The micrometres from the coverslip to the object. The stack's planes are taken to run away from the coverslip.
    /// </summary>
    public double? Depth { get; init; }

    /// <summary>
    /// For a widefield or confocal PSF that varies through a stack, the depth of its last plane. <see cref="Depth"/> is then
    /// that of its first. If it is the smaller, the planes run towards the coverslip.
    /// </summary>
    public double? LastDepth { get; init; }

    /// <summary>The wavelength of the laser, in nanometres. A confocal PSF requires it.</summary>
    public double? Excitation { get; init; }

    /// <summary>The diameter of a confocal pinhole in Airy units, 1.22·<see cref="Wavelength"/>/NA; by default 1.</summary>
    public double? Pinhole { get; init; }

    /// <summary>
    /// Whether to follow the light's polarisation, which widens the focus at high apertures. The source is then a dipole that
    /// turns freely. By default the light is a scalar wave.
    /// </summary>
    public bool IsVectorial { get; init; }

    /// <summary>
    /// Spherical aberration, √5·(6ρ⁴ − 6ρ² + 1). Like every aberration, it is the root mean square of a path across the pupil,
    /// in waves of the emitted light, from −1 to 1; by default 0.
    /// </summary>
    public double? Spherical { get; init; }

    /// <summary>Secondary spherical aberration, √7·(20ρ⁶ − 30ρ⁴ + 12ρ² − 1), in waves RMS.</summary>
    public double? SecondarySpherical { get; init; }

    /// <summary>Coma, √8·(3ρ³ − 2ρ)·cos(θ − <see cref="ComaAngle"/>), in waves RMS.</summary>
    public double? Coma { get; init; }

    /// <summary>
    /// Where the tail of a positive coma points. Like every angle, it is in degrees anticlockwise from +x, as the picture is seen
    /// with its first row on top; by default 0.
    /// </summary>
    public double? ComaAngle { get; init; }

    /// <summary>Astigmatism, √6·ρ²·cos 2(θ − <see cref="AstigmatismAngle"/>), in waves RMS.</summary>
    public double? Astigmatism { get; init; }

    /// <summary>The direction in which a positive astigmatism draws out the planes after the focus, in degrees.</summary>
    public double? AstigmatismAngle { get; init; }

    /// <summary>Trefoil, √8·ρ³·cos 3(θ − <see cref="TrefoilAngle"/>), in waves RMS.</summary>
    public double? Trefoil { get; init; }

    /// <summary>The direction of one of a positive trefoil's three arms, in degrees.</summary>
    public double? TrefoilAngle { get; init; }

    /// <summary>
    /// The PSF's samples along Z, Y and X, or along Y and X for the plane of focus alone. By default it reaches from any plane of
    /// the stack to any other, and is as wide as its cone of light, or as twice the picture if that is less.
    /// </summary>
    public IReadOnlyList<long>? Size { get; init; }

    /// <summary>The micrometres between samples along each space axis; by default, the picture's own spacing.</summary>
    public IReadOnlyList<double>? Spacing { get; init; }

    /// <summary>Throws unless the values make sense, and returns a copy that shares no list with the caller.</summary>
    internal Microscope Validated(bool confocal)
    {
        if (LastDepth is not null)
            throw new ArgumentException("Only a widefield or confocal PSF takes a range of depths. Give one depth.");
        double index = Within(ImmersionIndex, 1, 3, "the immersion medium's refractive index (index=)");
        Within(NumericalAperture, 1e-3, index, "a numerical aperture (na=) that is at most the immersion index");
        Within(Wavelength, 100, 20_000, "the emission wavelength (wavelength=) in nanometres");
        if (SampleIndex is not null || Depth is not null)
        {
            Within(SampleIndex, 1, 3, "the sample's refractive index (sample-index=) with its depth");
            Within(Depth, 0, 1000, "the depth (depth=) in micrometres with the sample's index");
        }

        if (confocal)
        {
            Within(Excitation, 100, 20_000, "the excitation wavelength (excitation=) in nanometres");
            Within(Pinhole ?? 1, 0, 20, "the pinhole's diameter (pinhole=) in Airy units");
        }

        RequireAberration(Spherical, null, "spherical");
        RequireAberration(SecondarySpherical, null, "spherical2");
        RequireAberration(Coma, ComaAngle, "coma");
        RequireAberration(Astigmatism, AstigmatismAngle, "astigmatism");
        RequireAberration(Trefoil, TrefoilAngle, "trefoil");
        return Size is not null && (Size.Count is not (2 or 3) || Size.Min() < 1)
            ? throw new ArgumentException(
                $"An optical PSF's size (size=) is 2 or 3 positive lengths, unlike ({string.Join(", ", Size)}).")
            : this with { Size = Size?.ToArray(), Spacing = Spacing?.ToArray() };
    }

    private static void RequireAberration(double? waves, double? degrees, string key)
    {
        if (waves is null && degrees is null)
            return;
        Within(waves, -MostWaves, MostWaves, $"the size of an aberration ({key}=) in waves RMS");
        Within(degrees ?? 0, -360, 360, $"an angle ({key}-angle=) in degrees");
    }

    private static double Within(double? value, double least, double most, string what) => value >= least && value <= most
        ? value.Value
        : throw new ArgumentException(value is null
            ? $"An optical PSF needs {what}."
            : Invariant($"An optical PSF needs {what}, from {least} to {most}, not {value}."));
}
