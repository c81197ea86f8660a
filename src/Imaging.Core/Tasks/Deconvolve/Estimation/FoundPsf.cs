namespace Imaging;

/// <summary>A PSF that was found or refined on the data, with what the user is told of that.</summary>
public sealed record FoundPsf
{
    internal FoundPsf(Psf psf) => Psf = psf;

    /// <summary>The blur. Where a fit has failed, it is the description that was given.</summary>
    public Psf Psf { get; }

    /// <summary>Lines on what was found.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    /// <summary>Lines on what has failed.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Whether no blur was found, so that the PSF is a point.</summary>
    public bool IsNone { get; internal init; }

    /// <summary>One for each channel, as one.</summary>
    internal static FoundPsf Join(IReadOnlyList<FoundPsf> channels)
    {
        return channels is [FoundPsf only] ? only : new(Psf.PerChannel([.. channels.Select(found => found.Psf)]))
        {
            Notes = Numbered(found => found.Notes),
            Warnings = Numbered(found => found.Warnings),
            IsNone = channels.All(found => found.IsNone),
        };

        string[] Numbered(Func<FoundPsf, IEnumerable<string>> linesOf) =>
            [.. channels.SelectMany((found, channel) => linesOf(found).Select(line => $"Channel {channel}: {line}"))];
    }
}
