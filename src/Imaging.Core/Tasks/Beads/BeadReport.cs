namespace Imaging;

/// <summary>Compares one channel's PSF with the theory, and says what is doubtful about it.</summary>
/// <param name="found">The channel.</param>
/// <param name="picture">Its space.</param>
/// <param name="options">As they were given.</param>
internal sealed class BeadReport(Distillate found, Space picture, BeadOptions options)
{
    /// <summary>Fewer beads cannot outvote a clump.</summary>
    private const int FewestBeads = 3;

    private const double LeastPeakOverNoise = 30, MostDisagreement = 0.15;

    /// <summary>On simulated slides with more overlapping cones than this, the light was up to 47 % off.</summary>
    private const double MostOverlap = 10;

    /// <summary>
    /// The planes of sound widefield PSFs were within 18 % of the focus's light, and those of spoilt ones 50 % off.
    /// </summary>
    private const double MostUneven = 0.3;

    /// <summary>In samples. A narrower spot is aliased, so no interpolation can align it.</summary>
    private const double Narrowest = 1.5;

    /// <summary>The range of the widths over the theory's that a sound microscope gives.</summary>
    private const double LeastOfTheory = 0.8, MostOfTheory = 1.5;

    /// <summary>The share of their picture's width from which the beads' size dominates it.</summary>
    private const double MostBeadShare = 0.9;

    /// <summary>The share of its peak that a PSF may still have in its first or last plane.</summary>
    private const double MostAtEnds = 0.1;

    /// <summary>The widths that the theory is computed over.</summary>
    private const int TheoryReach = 3;

    public BeadChannel Describe(int channel)
    {
        Psf? theory = options.Theory?.ForChannel(channel) ?? TheoryOf(options.Optics, channel);
        int[] lengths = found.Shape.Samples(TheoryReach, TheoryReach)[^picture.Rank..];
        Func<Psf, double[]> measure = Measuring(new(picture.Axes.Zip(lengths, (axis, length) => axis with { Length = length })));
        return new(measure)
        {
            Beads = [.. found.Spots.Select(spot => new Bead(spot.At[^picture.Rank..], spot.Status))],
            Widths = WidthsOf(found.Psf, picture),
            Theory = theory,
            TheoryWidths = theory is null ? null : measure(theory),
        };
    }

    public IEnumerable<string> Doubts(BeadChannel channel)
    {
        int used = found.Spots.Count(spot => spot.IsUsed);
        if (used < FewestBeads)
            yield return $"Only {(used == 1 ? "one bead was" : "two beads were")} used, too few to tell a bead from a clump.";
        if (found.PeakOverNoise < LeastPeakOverNoise)
        {
            yield return Invariant($"The PSF's peak is only {found.PeakOverNoise:F0} times its noise, ")
                + "so its faint wings are lost. Record more beads, or with more light.";
        }

        if (found.Disagreement > MostDisagreement && options.Grid is null)
        {
            yield return Invariant($"The beads differ from their mean by {100 * found.Disagreement:F0} %. ")
                + "If the blur varies, ask for a grid, or crop the slide to one depth or one part of the field.";
        }

        if (AxesWhere(axis => found.SeenWidths[^picture.Rank..][axis] < Narrowest) is { } coarse)
            yield return Invariant($"The beads are under {Narrowest} samples wide along {coarse}, too few to align them well.");
        if (found.Overlap > MostOverlap)
            yield return "The beads' cones overlap so much that the PSF's far haze is uncertain. A sparser slide is better.";
        if (PlaneLights() is [_, ..] lights && lights.Any(light => Math.Abs(light - 1) > MostUneven))
        {
            yield return "A widefield PSF has the same light in each plane, but these have from "
                + Invariant($"{100 * lights.Min():F0} to {100 * lights.Max():F0} % of the focus's. ")
                + "Use bright beads at one depth that do not bleach, fewer planes (--size), or a fit (--fit-psf).";
        }

        if (found.BeadShare > MostBeadShare)
            yield return "The beads' own size makes most of their picture, so the PSF is uncertain. Use smaller beads.";
        if (IsCutShort())
            yield return "The PSF is still bright in its first or last plane. It needs more planes on each side of the focus.";
        if (found.EmptyNodes > 0)
            yield return $"No bead lies near {found.EmptyNodes} of the grid's nodes, which follow their neighbours.";
        if (channel.TheoryWidths is not { } theory)
            yield break;
        if (AxesWhere(axis => channel.Widths[axis] > MostOfTheory * theory[axis]) is { } wide)
        {
            yield return Invariant($"The PSF is over {MostOfTheory} times as wide as the theory's along {wide}. ")
                + "Check the beads' diameter, the spacing and the immersion.";
        }

        if (AxesWhere(axis => channel.Widths[axis] < LeastOfTheory * theory[axis]) is { } narrow)
            yield return $"The PSF is narrower than the theory allows along {narrow}. Check the spacing and the optics.";
    }

    private string? AxesWhere(Func<int, bool> holds)
    {
        char[] letters = [.. "ZYX"[^picture.Rank..].Where((_, axis) => holds(axis))];
        return letters.Length == 0 ? null : string.Join(", ", letters);
    }

    /// <summary>
    /// The light of a widefield PSF's inner planes over that of its focus; none if a size may have cut its cone.
    /// </summary>
    private double[] PlaneLights()
    {
        Voxels psf = found.Psf;
        if (!found.Shape.IsHazy || psf.Depth < 3 || options.Size is not null)
            return [];
        double focus = psf.PlaneArray(psf.Depth / 2).Sum();
        return [.. Enumerable.Range(1, psf.Depth - 2).Select(plane => psf.PlaneArray(plane).Sum() / focus)];
    }

    private bool IsCutShort()
    {
        Voxels psf = found.Psf;
        if (found.PeakOverNoise < LeastPeakOverNoise || psf.Depth == 1)
            return false;
        return Math.Max(psf.PlaneArray(0).Max(), psf.PlaneArray(psf.Depth - 1).Max()) > MostAtEnds * psf.Array.Max();
    }

    /// <summary>A file does not say whether it is confocal. A stack without haze is, if its laser is known.</summary>
    private Psf? TheoryOf(IReadOnlyList<Microscope> optics, int channel)
    {
        Microscope? known = optics.Count == 1 ? optics[0] : optics.ElementAtOrDefault(channel);
        if (!picture.IsSpaced || known is not { NumericalAperture: not null, ImmersionIndex: not null, Wavelength: not null })
            return null;
        bool isConfocal = picture.Rank == 3 && !found.Shape.IsHazy && known.Excitation is not null;
        try
        {
            return isConfocal ? Psf.Confocal(known) : Psf.Widefield(known);
        }
        catch (ArgumentException)
        {
            // Metadata that makes no sense is no reason to lose the PSF.
            return null;
        }
    }

    /// <summary>It holds on to nothing of the slide.</summary>
    private static Func<Psf, double[]> Measuring(Space around) => psf =>
    {
        NdArray kernel = psf.Realize(around);
        return WidthsOf(new Voxels(kernel.Reshape(around.Rank == 3 ? [.. kernel.Shape] : [1, .. kernel.Shape])), around);
    };

    private static double[] WidthsOf(Voxels psf, Space picture) =>
        [.. HalfMaximum.Widths(psf)[^picture.Rank..].Zip(picture.Axes, (width, axis) => width * axis.Spacing)];
}
