namespace Imaging;

// PSFs that are not the same everywhere.
public abstract partial class Psf
{
    /// <summary>
    /// Whether it changes from place to place. Its operator is then a <see cref="ProductConvolution"/>, and
    /// <see cref="Realize"/> gives the kernel in the middle of the picture.
    /// </summary>
    public virtual bool Varies => false;

    /// <summary>
    /// A blur that changes across the frame. The PSFs sit at even steps from the first sample to the last of Y and X, and each
    /// point of the scene is blurred by their linear interpolation.
    /// </summary>
    /// <param name="psfs">By row and column; at most 400, each for one channel.</param>
    public static Psf Grid(Psf[,] psfs) => GridPsf.From(psfs);

    /// <summary>Such a grid from samples, of which each PSF is taken as by <see cref="Measured"/>.</summary>
    /// <param name="samples">Real values as (rows, columns, y, x) or (rows, columns, z, y, x), whatever their roles.</param>
    /// <param name="background">The level to subtract; null finds that of each PSF.</param>
    /// <param name="spacing">Of each axis of a PSF; by default that of <paramref name="samples"/>.</param>
    public static Psf Grid(NdArray samples, double? background = 0, IReadOnlyList<double>? spacing = null) =>
        GridPsf.From(samples, background, spacing);

    /// <summary>The PSF for a crop, where this one spans the whole picture. One that does not vary is its own.</summary>
    /// <param name="start">The crop's first sample along each space axis.</param>
    /// <param name="whole">The length of each space axis before the crop.</param>
    public Psf Within(IReadOnlyList<long> start, IReadOnlyList<long> whole)
    {
        if (start.Count != whole.Count || start.Zip(whole).Any(axis => axis.First < 0 || axis.First >= axis.Second))
        {
            throw new ArgumentException(
                $"A crop from ({string.Join(", ", start)}) does not lie within a picture of {string.Join('×', whole)}.");
        }

        return Varies ? PerChannel([.. Enumerable.Range(0, Channels).Select(ForChannel).Select(Cropped)]) : this;

        Psf Cropped(Psf psf) => psf.Varies ? new CroppedPsf(psf, [.. start], [.. whole]) : psf;
    }

    /// <summary>One channel's kernels and their places.</summary>
    /// <param name="picture">The space on which the kernels are laid.</param>
    /// <param name="whole">The lengths of the space axes that the PSF spans.</param>
    internal virtual PsfNodes NodesIn(Space picture, long[] whole) =>
        new(Array.ConvertAll(whole, _ => new double[1]), [new(() => Lay(picture))]);

    /// <summary>This PSF, for a use that has only one kernel.</summary>
    /// <param name="use">How a sentence starts with that.</param>
    internal Psf RequireUniform(string use) => Varies
        ? throw new ArgumentException($"{use} takes one PSF for the whole picture, but the PSF {this} varies.")
        : this;
}
