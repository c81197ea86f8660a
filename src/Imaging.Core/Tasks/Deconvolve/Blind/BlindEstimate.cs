namespace Imaging;

/// <summary>
/// Finds a photograph's blur, and judges it: it proposes kernels, and believes the best only if the spectrum does.
/// </summary>
internal sealed class BlindEstimate : IDisposable
{
    /// <summary>The shortest side of a picture that has enough edges.</summary>
    public const int LeastSide = 48;

    // The bounds on a kernel's lead over the best Gaussian lie between what sharp photographs and textures gave, and what
    // shaken and defocused ones gave.
    private const double Convincing = 0.2, Believable = 0.035;

    /// <summary>What a kernel must lead by to replace one that was found in linear light from the best sketch.</summary>
    private const double Margin = 0.02;

    /// <summary>A steady motion is fitted to the spectrum itself, and gains about this much from that alone.</summary>
    private const double MotionHandicap = 0.04;

    /// <summary>It may be this many times longer or shorter than the sketch that it starts from.</summary>
    private const double MotionFreedom = 1.5;

    /// <summary>
    /// A kernel that is longer than this share of the picture must be convincing. Most such were the scene's own lines.
    /// </summary>
    private const double LongestShare = 0.2;

    /// <summary>Sharp photographs gave kernels that spread less than this, in pixels: they have their lens's blur.</summary>
    private const double SharpSpread = 1.6;

    /// <summary>A picture for which the best Gaussian has this standard deviation or more is not sharp.</summary>
    private const double SoftSigma = 1.4;

    /// <summary>Sketches whose spreads differ by less than this factor are the same one.</summary>
    private const double Alike = 1.15;

    /// <summary>A steady motion is tried where a sketch is this many times as long as it is wide.</summary>
    private const double Elongated = 1.5;

    /// <summary>
    /// About how far the transfer function is off, for a free kernel and for a steady motion, which no camera makes.
    /// </summary>
    private const double KernelError = 0.025, MotionError = 0.08;

    private static readonly double[] Sigmas = [0, 0.5, 0.7, 1, 1.4, 2, 2.8, 4, 5.6];

    private readonly SpectralEvidence evidence;
    private readonly double sigma;
    private readonly double baseline;
    private readonly double usualLength;
    private (EstimatedPsf Psf, double Lead)? best;

    private BlindEstimate(NdArray light, int? size)
    {
        usualLength = size ?? LongestShare * light.Shape.Min();
        evidence = new SpectralEvidence(light);
        (sigma, baseline) = Sigmas.Select(width => (width, evidence.OfGaussian(width))).MaxBy(gaussian => gaussian.Item2);
    }

    /// <summary>The kernel, if one is believed; else whether the picture seems sharp.</summary>
    /// <param name="light">Grey, and in linear light.</param>
    /// <param name="encoded">The same picture as it was stored, if that differs. Some cameras' curves are far from sRGB.</param>
    /// <param name="clipped">1 at the saturated pixels, else 0; null if there are none.</param>
    /// <param name="size">The longest that the kernel may be.</param>
    /// <param name="cancellation">Makes it throw.</param>
    public static (EstimatedPsf? Psf, bool IsSharp) Run(
        NdArray light, NdArray? encoded, NdArray? clipped, int? size, CancellationToken cancellation)
    {
        using var estimate = new BlindEstimate(light, size);
        using var search = new BlindSearch(light, clipped, cancellation) { Size = size };
        NdArray[] sketches = Distinct(search.Sketches());
        foreach (NdArray sketch in sketches.TakeWhile(_ => !estimate.IsConvinced))
            estimate.Propose(search.Finish(sketch));
        if (encoded is not null)
        {
            using var other = new BlindSearch(encoded, clipped, cancellation) { Size = size };
            estimate.Propose(other.Sketches() is [NdArray sketch, ..] ? other.Finish(sketch) : null);
        }

        foreach (NdArray sketch in sketches.TakeWhile(_ => !estimate.IsConvinced))
            estimate.ProposeMotion(sketch, search.SketchZoom, size - 1 ?? light.Shape.Min() / 3);
        return estimate.Judge(sketches is [NdArray first, ..] ? KernelShape.Spread(first) : double.NaN);
    }

    public void Dispose() => evidence.Dispose();

    private bool IsConvinced => best?.Lead > Convincing;

    private static NdArray[] Distinct(NdArray[] sketches)
    {
        double[] sizes = [.. sketches.Select(sketch => Math.Log(1 + KernelShape.Spread(sketch)))];
        return [.. sketches.Where((_, k) => sizes[..k].All(size => Math.Abs(size - sizes[k]) > Math.Log(Alike)))];
    }

    private void Propose(NdArray? kernel)
    {
        if (kernel is not null)
            Propose(new(kernel, KernelError), evidence.Of(kernel) - baseline);
    }

    private void Propose(EstimatedPsf psf, double lead)
    {
        bool isSuspect = KernelShape.Span(psf.Kernel, 0) > usualLength || KernelShape.Span(psf.Kernel, 1) > usualLength;
        double least = Math.Max(isSuspect ? Convincing : double.MinValue, best?.Lead + Margin ?? double.MinValue);
        if (lead >= least)
            best = (psf, lead);
    }

    /// <summary>Two numbers can be found in a picture that has too few edges for a whole kernel.</summary>
    private void ProposeMotion(NdArray sketch, double zoom, double longest)
    {
        (double length, double radians, double width) = KernelShape.AsMotion(sketch);
        if (length < Elongated * width || length < MotionFreedom)
            return;

        // A pattern search, in steps of the length's logarithm and of the angle.
        var line = Tried(zoom * length, radians);
        for (double step = 0.12; step > 0.01;)
        {
            var next = new[] { (1, 0), (-1, 0), (0, 1), (0, -1) }
                .Select(way => Tried(line.Length * Math.Exp(way.Item1 * step), line.Radians + (way.Item2 * step / 2)))
                .MaxBy(tried => tried.Score);
            if (next.Score > line.Score)
                line = next;
            else
                step /= 2;
        }

        NdArray kernel = Psf.Motion(line.Length, double.RadiansToDegrees(line.Radians)).Lay(sketch.Space);
        Propose(new(KernelShape.Centred(kernel), MotionError) { IsLine = true }, line.Score - baseline - MotionHandicap);

        (double Length, double Radians, double Score) Tried(double pixels, double angle)
        {
            pixels = Math.Min(Math.Clamp(pixels, zoom * length / MotionFreedom, zoom * length * MotionFreedom), longest);
            return (pixels, angle, evidence.OfMotion(pixels, angle));
        }
    }

    private (EstimatedPsf? Psf, bool IsSharp) Judge(double sketchSpread)
    {
        if (best is not var (psf, lead))
            return (null, false);
        double spread = KernelShape.Spread(psf.Kernel);

        // Noise can hide all but the width of a defocus, and a Gaussian then scores as well as the right kernel.
        bool isDefocus = sigma >= SoftSigma && lead > -Believable && spread < 2 * sigma;
        if (spread >= SharpSpread && (lead > Believable || isDefocus))
            return (psf, false);
        return (null, sigma == 0 || (sigma < SoftSigma && Math.Min(spread, sketchSpread) < SharpSpread));
    }
}
