namespace Imaging;

/// <summary>What <see cref="Beads.Distill(NdArray, BeadOptions?)"/> may be told of a slide. It needs none of it.</summary>
public sealed record BeadOptions
{
    private const int MostNodes = 1024;

    /// <summary>The beads' diameter in micrometres, which needs the slide's spacing. By default they count as points.</summary>
    public double Diameter { get; init; }

    /// <summary>The PSF's samples along each space axis. By default it ends where its light is lost in the noise.</summary>
    public IReadOnlyList<long>? Size { get; init; }

    /// <summary>Asks for a grid of PSFs, whose nodes lie at even steps from the slide's first sample to its last.</summary>
    public (int Rows, int Columns)? Grid { get; init; }

    /// <summary>The value from which a sample is saturated. By default that is the greatest, if samples pile up there.</summary>
    public double? Saturation { get; init; }

    /// <summary>The PSF whose widths are given beside the beads'.</summary>
    public Psf? Theory { get; init; }

    /// <summary>What the slide's file says of its optics. It gives a theory if there is no other.</summary>
    public IReadOnlyList<Microscope> Optics { get; init; } = [];

    /// <summary>Stops the work.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <param name="picture">The space of one channel.</param>
    /// <param name="channels">The slide's.</param>
    internal void Check(Space picture, int channels)
    {
        if (!(Diameter >= 0 && double.IsFinite(Diameter)))
            throw new ArgumentException(Invariant($"The beads' diameter must be finite and not negative, unlike {Diameter}."));
        if (Diameter > 0 && !picture.IsSpaced)
            throw new ArgumentException("The beads' diameter needs the slide's spacing in micrometres, but none is known.");
        if (Saturation is double.NaN)
            throw new ArgumentException("The level of saturation must be a number.");
        if (Size is not null && (Size.Count != picture.Rank || Size.Zip(picture.Shape).Any(IsMisfit)))
        {
            throw new ArgumentException(
                $"The PSF's size needs a length for each axis of the slide, {string.Join('×', picture.Shape)}, from 1 to twice "
                + $"the slide's, unlike ({string.Join(", ", Size)}).");
        }

        if (Grid is (int rows, int columns) && (rows < 1 || columns < 1 || (long)rows * columns > MostNodes))
            throw new ArgumentException($"A grid has from 1 to {MostNodes} nodes, unlike one of {rows}×{columns}.");
        if (Theory is { Channels: > 1 } && Theory.Channels != channels)
            throw new ArgumentException($"There are {Theory.Channels} PSFs, one for each channel, but the slide has {channels}.");

        static bool IsMisfit((long Asked, long Slide) axis) => axis.Asked < 1 || axis.Asked > 2 * axis.Slide;
    }
}
