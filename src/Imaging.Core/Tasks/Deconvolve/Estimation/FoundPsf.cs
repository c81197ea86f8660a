namespace Imaging;

/// <summary>A PSF that was found or refined on the data, with what the user is told of that.</summary>
internal sealed record FoundPsf(Psf Psf)
{
    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];
}
