using Imaging.IO;

namespace Imaging;

/// <summary>What a file says about its pixels. It travels from an input to the outputs made from it.</summary>
public abstract record ImageMetadata
{
    private protected ImageMetadata()
    {
    }

    /// <summary>
    /// A letter for each axis, slowest first: T (time), C (channels), Z, Y, X, S (the samples of a colour picture) or Q (any
    /// other).
    /// </summary>
    public string Axes { get; init; } = "";

    /// <summary>The type of the values in the file.</summary>
    public SampleType StoredType { get; init; }

    /// <summary>Whether the spacing of every space axis is known. It is then in micrometres; otherwise it is 1.</summary>
    public bool HasSpacing { get; init; }

    /// <summary>The seconds between time points, if known.</summary>
    public double? FrameInterval { get; init; }

    /// <summary>A name for each index of the C axis, or none.</summary>
    public IReadOnlyList<string> ChannelNames { get; init; } = [];

    /// <summary>
    /// What an OME-TIFF file says of each channel's optics, for <see cref="Psf.Parse"/>; or nothing. It is not written.
    /// </summary>
    public IReadOnlyList<Microscope> Optics { get; init; } = [];

    /// <summary>The ICC profile, or nothing. It is copied, never applied.</summary>
    public ReadOnlyMemory<byte> ColorProfile { get; init; }

    /// <summary>The EXIF block from its byte-order mark on, or nothing. Its orientation is applied and reset.</summary>
    public ReadOnlyMemory<byte> Exif { get; init; }

    /// <summary>Whether the values are sRGB-encoded, not linear: JPEG, WebP, and PNG that is tagged so.</summary>
    public bool IsSrgb { get; init; }

    /// <summary>Lines for the user on what was assumed or changed in reading.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>After a crop, the first sample that was read and the file's own length, along each space axis.</summary>
    internal (long[] Start, long[] Whole)? Cropping { get; init; }

    internal bool CarriesAlpha => this is ImageInfo { HasAlpha: true } or ImageFile { Alpha: not null };

    /// <summary>As much of the spacing as the file gives: a stack may know X and Y but not Z.</summary>
    internal VoxelSize Voxel { get; init; }

    /// <summary>The shape of the pixels that <see cref="Voxel"/> was read with.</summary>
    internal IReadOnlyList<long> VoxelShape { get; init; } = [];

    /// <summary>A PSF that spans the file's whole pictures, for the crop of them that was read. See Psf.Within.</summary>
    public Psf Place(Psf psf) => Cropping is var (start, whole) ? psf.Within(start, whole) : psf;
}
