namespace Imaging;

/// <summary>
/// Where a solver with a denoiser starts: at a rough minimum with total variation in the denoiser's place. A convex problem
/// forgets its start, but a denoiser takes the holes or the mosaic that an adjoint leaves for detail, and keeps them.
/// </summary>
internal static class RoughStart
{
    /// <summary>The most steps. On sinograms with little noise, a fifth as many cost up to 1.6 dB.</summary>
    public const int MostSteps = 500;

    /// <summary>The residual at which it ends.</summary>
    public const double Tolerance = 1e-2;

    /// <summary>
    /// A denoiser stands for the prior TV(x)/b, where b is this share of the first guess's contrast. It was fitted on mosaics,
    /// masks, decimations and sinograms of photographs.
    /// </summary>
    private const double SlopePerContrast = 0.05;

    /// <summary>A result with this many times the contrast of a start that fitted the data is mostly made up.</summary>
    private const double MostGrowth = 3;

    /// <summary>Whether a problem has a denoiser of a picture, beside convex terms that see that picture indirectly.</summary>
    public static bool Suits(Problem problem)
    {
        Term[] others = Others(problem);
        bool isPicture = problem.Space.Blocks.IsEmpty && problem.Space.ExtendedAxes > 0;
        bool isIndirect = others.Any(HasData) && !others.Any(HoldsAll);
        return isPicture && isIndirect && PriorWeight(problem) > 0 && Problem.WithoutConvexProx(others) is null;
    }

    /// <summary>Overwrites x, whatever it held.</summary>
    /// <param name="problem">One that it suits.</param>
    /// <param name="x">The iterate.</param>
    /// <param name="limits">Only their token and their time count.</param>
    /// <param name="workspace">Scratch arrays.</param>
    public static void Write(Problem problem, NdArray x, SolverOptions limits, Workspace workspace)
    {
        problem.Guess(x, workspace);
        double weight = PriorWeight(problem) / (SlopePerContrast * FirstGuess.Contrast(x));

        // A flat guess has no holes.
        if (!double.IsFinite(weight))
            return;
        IEnumerable<Term> variation = (weight * new TotalVariation()).For(x.Space).Terms(x.Space);
        using var solver = new Admm(new Problem(x.Space, [.. Others(problem), .. variation]), x, new AdmmForm());
        var rough = new SolverOptions
        {
            Tolerance = Tolerance,
            MaxIterations = MostSteps,
            Cancellation = limits.Cancellation,
            TimeLimit = limits.TimeLimit,
        };
        if (new Driver(solver, rough).Run(() => solver.Current).Stop != StopReason.Diverged)
            solver.Current.CopyTo(x);
    }

    /// <summary>What to tell a user whose iterate has grown out of a start with some contrast.</summary>
    public static IEnumerable<string> Doubts(NdArray x, double contrast) =>
        contrast > 0 && FirstGuess.Contrast(x) / contrast is > MostGrowth and double growth
            ? [Invariant($"The result has {growth:G3} times the contrast of a start that fitted the data, ")
                + "so the denoiser has probably made up most of it. Raise its weight, or use HalfQuadraticSplitting."]
            : [];

    private static Term[] Others(Problem problem) => [.. problem.Terms.Where(term => WeightAsPrior(term) == 0)];

    private static double PriorWeight(Problem problem) => problem.Terms.Sum(WeightAsPrior);

    /// <summary>By Tweedie's formula, x − D(x) is σ² times the gradient of the prior that D stands for.</summary>
    private static double WeightAsPrior(Term term) => term switch
    {
        { Operator: null, IsDenoiser: true } => term.Weight,
        { Operator: null, Function: RedPrior red } => term.Weight * red.Sigma * red.Sigma,
        _ => 0,
    };

    private static bool HasData(Term term) => FirstGuess.Unselected(term).Function.Anchor is not null;

    /// <summary>Whether a term's data is all of x, as in denoising, so that the adjoint is the inverse.</summary>
    private static bool HoldsAll(Term term) =>
        term is { Operator: null or { Structure.GramScale: not null }, Function.Anchor: not null }
        && term.Function is not ElementwiseFunctional { Settings.Weights: not null };
}
