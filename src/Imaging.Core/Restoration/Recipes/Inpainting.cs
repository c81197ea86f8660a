namespace Imaging;

/// <summary>Fills missing samples from the prior. With λ = 0 the known samples are kept as they are.</summary>
internal sealed class Inpainting : Recipe
{
    private readonly double? delta;

    // 1 where a sample is known, and the data with 0 where it is not.
    private readonly NdArray known;
    private readonly NdArray values;

    public Inpainting(NdArray damaged, InpaintOptions options)
        : base(damaged.RequireReal("Inpainting"), options, UsualMethod(options), Priors)
    {
        delta = options.Delta;
        Refuse(options is { Known: not null, Missing: not null }, "Mark the known samples or the missing ones, not both.");
        Refuse(delta is < 0 or double.NaN or double.PositiveInfinity, Invariant($"Delta must be zero or more, not {delta}."));
        Refuse(
            delta is not null && (IsGiven(options.Lambda) || IsGiven(options.Sigma) || NoiseKind != NoiseModel.Gaussian),
            "Delta replaces the data term, so it takes no lambda, sigma or noise model.");

        known = Masks.Numbers(damaged);
        if (options.Known is { } kept)
            known.SetProduct(known, Masks.Marked(kept, damaged.Space));
        if (options.Missing is { } lost)
            known.SetProduct(known, 1 - Masks.Marked(lost, damaged.Space));
        values = Masks.Keep(damaged, known, elsewhere: 0).RequireFinite("The known part of the picture");
        if (known.Min() > 0)
            Warnings.Add("No sample is missing. Mark those to fill with a mask, or with NaN.");
    }

    public override SolverOptions Defaults { get; } = new() { Tolerance = 1e-3 };

    protected override NdArray Measured => field ??= Masks.Keep(values, known, elsewhere: double.NaN);

    protected override WeightRule UsualRule => NoiseKind == NoiseModel.Impulse ? WeightRule.Guess : WeightRule.Gcv;

    // Nothing magnifies the noise, so a denoiser can end gently.
    protected override double NoiseScale => 0.2;

    /// <summary>NESTA is made for a noise ball, so it gets one unless it is given a weight.</summary>
    protected override bool HasWeight => Options.Solver != SolverKind.Nesta || IsGiven(Options.Lambda) || NoiseKind != NoiseModel.Gaussian;

    public override Choice Choose(int channel, Patch region) => delta is null ? base.Choose(channel, region) : new(null, null);

    public override Result Solve(Patch picture, Choice choice, SolverOptions limits)
    {
        Formulation problem = Formulate(picture, choice, limits.Initial);

        // ADMM's x-step reaches across a hole at once. The primal-dual method's residual falls before a wide one is filled.
        RestoreOptions byAdmm = Options with { Solver = SolverKind.Admm };
        if (Method == RestoreMethod.PlugAndPlay && limits.Initial is null)
        {
            // A denoiser sees only a few samples far, so total variation fills the holes first.
            Formulation rough = Constrained(problem with { Method = RestoreMethod.TotalVariation }, new(null, null), 0);
            problem = problem with { Start = rough.Solve(byAdmm with { NonNegative = false }, new(null, null), new() { Tolerance = 1e-2 }).Solution };
        }

        RestoreOptions how = Method is RestoreMethod.TotalVariation or RestoreMethod.Wavelet && Options.Solver is null ? byAdmm : Options;
        if (choice.Lambda > 0)
            return problem.Solve(how, choice, limits);
        problem = Constrained(problem, choice, delta);
        return Options.NonNegative && problem.Data.Clamp(double.NegativeInfinity, 0).Norm() > problem.Delta
            ? throw new ArgumentException("Known samples are too far below zero for a non-negative result. Give a lambda.")
            : problem.Solve(how, choice with { Lambda = null }, limits);
    }

    protected override Formulation Formulate(Patch region, Choice choice, NdArray? initial)
    {
        using NdArray given = PartOf(values, region);
        NdArray weights = PartOf(known, region), y = Masks.Keep(given, weights, elsewhere: MeanOf(region));
        return new(y, Method) { Weights = weights, Start = initial ?? y };
    }

    protected override IReadOnlyList<Patch> TrialParts(Patch region) =>
        [.. TrialCrops.Of(values, region, null).Where(part => known.Slice(part.Start, part.Shape).Sum() > 0)];

    protected override double MeanOf(Patch region)
    {
        using NdArray part = values.Slice(region.Start, region.Shape), marks = known.Slice(region.Start, region.Shape);
        return marks.Sum() is > 0 and double count
            ? part.Sum() / count
            : throw new ArgumentException("A picture has no known sample to fill the others from. Check the mask.");
    }

    public static RestoreMethod UsualMethod(InpaintOptions options) =>
        AsksForAnObjective(options) || options.Delta is not null || options.Noise == NoiseModel.Impulse
            ? RestoreMethod.TotalVariation
            : RestoreMethod.PlugAndPlay;

    /// <summary>The known samples within a ball; without a radius or a λ, that which holds the noise.</summary>
    private static Formulation Constrained(Formulation problem, Choice choice, double? radius)
    {
        var mask = new Mask(problem.Data.Space, problem.Weights!);
        NdArray samples = mask * problem.Data;
        radius ??= choice is { Lambda: null, Sigma: { } sigma } ? L2Ball.ForNoise(samples, sigma).Radius : 0;
        return problem with { Data = samples, Weights = null, Model = mask, Delta = radius };
    }
}
