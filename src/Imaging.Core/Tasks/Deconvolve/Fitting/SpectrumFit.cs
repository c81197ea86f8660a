namespace Imaging;

/// <summary>
/// Finds a Gaussian's, disk's or motion's numbers from the <see cref="PictureSpectrum"/>. These blurs are symmetric, so the power
/// tells all: a disk and a motion leave gaps in it, and a Gaussian bends it. The numbers of the fit are the family's changes, and
/// then those of the scene and the noise.
/// </summary>
internal sealed class SpectrumFit(ShapeFamily family, PictureSpectrum spectrum, CancellationToken cancellation)
{
    /// <summary>A tile is at least this long in a plane and in a volume, and this many times the described kernel.</summary>
    private const int PlaneTile = 96, VolumeTile = 48, TileOverKernel = 4;

    /// <summary>The steps that fit the scene at each start, and how many of the best starts are followed to the end.</summary>
    private const int ScanSteps = 2, Followed = 3;

    /// <summary>
    /// A fit must divide the squared errors by this much, both those of the description and those of no blur. On photographs,
    /// most right descriptions gave under 1.05, and ones that were 30 % off gave 1.5 to 24.
    /// </summary>
    private const double ClearGain = 1.2;

    /// <summary>A number is determined if a change by so much, either way, multiplies the squared errors by so much.</summary>
    private const double Probe = 0.25, ProbeLoss = 1.08;

    /// <summary>
    /// The standard deviation, in samples, of a blur that a sharp scene may have of its own; and a factor on a Gaussian, which
    /// photographs made seem up to 1.16 times as wide as it was.
    /// </summary>
    private const double OwnSoftness = 0.7, LeastGrowth = 1.2;

    /// <summary>The least share of a size, or radians of a direction, that is worth a change.</summary>
    private const double LeastChange = 0.02;

    private const string NoGain = "no other numbers clearly fit the data better";

    private const double LongestChange = 0.05, LongestSceneStep = 2;

    private readonly int[] sceneNumbers = [.. Enumerable.Range(family.Count, spectrum.Count)];
    private (double[] Changes, double[] Passed) last = ([], []);

    /// <param name="described">A Gaussian, disk or motion.</param>
    /// <param name="light">On the host.</param>
    /// <param name="extent">The shape of the described kernel.</param>
    /// <param name="cancellation">It is asked before each trial PSF.</param>
    public static FitOutcome Run(Psf described, NdArray light, long[] extent, CancellationToken cancellation)
    {
        int rank = light.Space.Rank;
        if (extent.Max() == 1)
            return FitOutcome.Kept("it has no blur to refine");
        if (extent.Where((length, axis) => length > 1 && length > light.Shape[axis] - 2).Any())
            return FitOutcome.Kept("the data is too small beside it to fit it on");
        bool isVolume = rank == 3 && extent[0] > 1;
        long side = Math.Max(PlaneTile, TileOverKernel * extent.TakeLast(2).Max());
        long[] wanted = isVolume ? [.. extent.Select(length => Math.Max(VolumeTile, 2 * length))] : [1, side, side];
        Space tile = PsfFamily.FrameOf(light.Space, [.. wanted[^rank..].Zip(light.Shape, Fitting)]);
        using var spectrum = new PictureSpectrum(light.To(ElementType.Float64), tile);
        return spectrum.IsEmpty
            ? FitOutcome.Kept("the data has no detail to fit it on")
            : new SpectrumFit((ShapeFamily)described.FamilyOn(tile), spectrum, cancellation).Fit(described is GaussianPsf);

        static long Fitting(long length, long room) => Math.Max(1, Math.Min(SpectralTransform.GoodLength(length), room - 2));
    }

    private FitOutcome Fit(bool isGaussian)
    {
        double[] none = new double[family.Count];
        CurveFit given = Descend(sceneNumbers, [.. none, .. spectrum.Guess(Passed(none))]);
        double[] scene = given.Numbers[family.Count..];
        int[] all = [.. Enumerable.Range(0, given.Numbers.Length)];
        CurveFit best = family.Starts.Select(start => Descend(sceneNumbers, [.. start, .. scene], ScanSteps))
            .OrderBy(trial => trial.Squares).Take(Followed)
            .Select(trial => Descend(all, trial.Numbers)).MinBy(trial => trial.Squares)!;
        if (!(given.Squares > ClearGain * best.Squares))
            return FitOutcome.Kept(NoGain);
        if (SquaresWithoutBlur() < ClearGain * best.Squares)
            return FitOutcome.Kept("the data shows no blur of that kind to fit it on");
        if (best.Numbers[..family.Sizes.Count].Max(Math.Abs) > Math.Log(ShapeFamily.WidestFactor) + LongestChange)
            return FitOutcome.Kept(Invariant($"no size within a factor of {ShapeFamily.WidestFactor} of it fits the data"));

        // A Gaussian's axes stand apart, but a motion's length and direction mean nothing without each other.
        int[] kept = [.. Enumerable.Range(0, family.Count).Where(change => IsDetermined(best, change))];
        if (kept.Length < (isGaussian ? 1 : family.Count))
            return FitOutcome.Kept("the data does not determine the numbers of a blur of that kind");
        kept = [.. kept.Where(change => Matters(change, best.Numbers[change], isGaussian))];
        double[] start = [.. best.Numbers.Select((number, i) => i >= family.Count || kept.Contains(i) ? number : 0)];
        best = Descend([.. kept, .. sceneNumbers], start);
        if (kept.Length == 0 || !(given.Squares > ClearGain * best.Squares))
            return FitOutcome.Kept(NoGain);
        string gain = Invariant($"That leaves {100 * best.Squares / given.Squares:F0} % of the misfit to the data's spectrum.");
        return new(
            family.Describe(best.Numbers[..family.Count]),
            isGaussian ? $"{gain} A scene that is soft by itself counts as blurred." : gain);
    }

    /// <summary>A Gaussian must grow by more than a sharp scene would explain.</summary>
    private bool Matters(int change, double value, bool isGaussian)
    {
        if (!isGaussian || value < 0)
            return Math.Abs(value) > LeastChange;
        double given = family.Sizes[change];
        return given * Math.Exp(value) > Math.Max(LeastGrowth * given, double.Hypot(given, OwnSoftness));
    }

    private bool IsDetermined(CurveFit best, int change) => new[] { -Probe, Probe }.All(step =>
    {
        double[] moved = [.. best.Numbers];
        moved[change] += step;
        return Descend(sceneNumbers, moved).Squares > ProbeLoss * best.Squares;
    });

    private double SquaresWithoutBlur()
    {
        double[] passed = spectrum.Passed(NdArray.Full(PsfFamily.FrameOf(family.Frame, [1, 1, 1]), 1));
        int[] free = [.. Enumerable.Range(0, spectrum.Count)];
        return new CurveFit(scene => spectrum.Residuals(passed, scene), free, _ => LongestSceneStep)
            .Descend(spectrum.Guess(passed)).Squares;
    }

    private CurveFit Descend(int[] free, double[] start, int mostSteps = 30) => new CurveFit(
            numbers => spectrum.Residuals(Passed(numbers[..family.Count]), numbers.AsSpan(family.Count)),
            free,
            number => number < family.Count ? LongestChange : LongestSceneStep)
        .Descend(start, mostSteps);

    /// <summary>Most trials change only the scene, so the last PSF's is remembered.</summary>
    private double[] Passed(double[] changes)
    {
        cancellation.ThrowIfCancellationRequested();
        if (!changes.SequenceEqual(last.Changes))
        {
            using NdArray kernel = family.Sample(changes);
            last = (changes, spectrum.Passed(kernel));
        }

        return last.Passed;
    }
}
