namespace Imaging;

/// <summary>A better PSF with a sentence about it, or else no PSF and the cause as a clause.</summary>
internal sealed record FitOutcome(Psf? Psf, string Remark)
{
    public static FitOutcome Kept(string cause) => new(null, cause);
}
