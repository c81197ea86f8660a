namespace Imaging;

// Light sheets, and what a skewed stack asks of a PSF.
public abstract partial class Psf
{
    /// <summary>
    /// A light-sheet microscope's PSF: the <see cref="Widefield"/> PSF of its detection objective times a Gaussian sheet,
    /// integrated over each voxel. It needs the picture's spacing, and by default has only the planes that the sheet lights.
    /// </summary>
    /// <param name="microscope">The optics of the detection.</param>
    /// <param name="thickness">The full width of the sheet at half its greatest intensity, in micrometres.</param>
    public static Psf LightSheet(Microscope microscope, double thickness) => new LightSheetPsf(microscope, thickness);

    /// <summary>The thickness for <see cref="LightSheet"/> of a Gaussian beam at its waist: 0.375·λ/NA.</summary>
    /// <param name="numericalAperture">That of the illumination, out to 1/e² of its intensity.</param>
    /// <param name="excitation">The laser's wavelength in vacuum, in nanometres.</param>
    public static double SheetThickness(double numericalAperture, double excitation) =>
        LightSheetPsf.ThicknessOf(numericalAperture, excitation);

    /// <summary>The same optics with other voxels, along Z, Y and X; null for a PSF that is not computed from optics.</summary>
    internal virtual Psf? Sampled(long[] size, double[] spacing) => null;

    /// <summary>The shape of a kernel with some lengths along the last space axes.</summary>
    private protected long[] Spanning(Space space, long[] lengths)
    {
        long[] shape = [.. space.Shape.Select(_ => 1L)];
        foreach ((int axis, long length) in BlurredAxes(space, lengths.Length).Zip(lengths))
            shape[axis] = length;
        return shape;
    }
}
