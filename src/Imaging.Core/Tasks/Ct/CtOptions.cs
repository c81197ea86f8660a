namespace Imaging.Tomography;

/// <summary>The settings of a reconstruction from projections. The default method is filtered back-projection.</summary>
public sealed record CtOptions : RestoreOptions
{
    /// <summary>By default a parallel beam. Without angles the views span 0° up to 180°, or 360° for a fan or cone.</summary>
    public ScanGeometry Geometry { get; init; } = new();

    /// <summary>The side of a slice in voxels; by default the number of bins.</summary>
    public int? Size { get; init; }

    /// <summary>The filter of filtered back-projection.</summary>
    public RampWindow Filter { get; init; }

    /// <summary>
    /// Whether the data is intensities instead of line integrals. Flats, darks and <see cref="Paganin"/> imply that.
    /// </summary>
    public bool Transmission { get; init; }

    /// <summary>One or more frames without the object.</summary>
    public NdArray? Flats { get; init; }

    /// <summary>One or more frames without the beam.</summary>
    public NdArray? Darks { get; init; }

    /// <summary>Whether to call <see cref="Sinogram.RemoveStripes"/>; by default, for intensities.</summary>
    public bool? RemoveStripes { get; init; }

    /// <summary>The length for <see cref="Sinogram.Paganin"/>, in pixels.</summary>
    public double? Paganin { get; init; }

    /// <summary>Instead of the volume, the result is then the middle slice for each of these centres.</summary>
    public IReadOnlyList<double>? TrialCenters { get; init; }

    internal bool IsRaw => Transmission || Flats is not null || Darks is not null || Paganin is not null;
}
