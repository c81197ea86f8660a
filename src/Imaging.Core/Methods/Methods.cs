namespace Imaging;

/// <summary>
/// The table of methods, one for each <see cref="RestoreMethod"/> that is not peculiar to a task. Tasks offer from it.
/// </summary>
internal static class Methods
{
    public static Variational TotalVariation { get; } =
        new(RestoreMethod.TotalVariation, problem => new TotalVariation { Boundary = problem.Edges }) { Effort = 1 };

    public static Variational GeneralizedVariation { get; } = new GeneralizedVariation();

    public static Variational Wavelets { get; } =
        new(RestoreMethod.Wavelet, _ => new WaveletSparsity { Wavelet = Wavelet.Haar, Levels = 2, Undecimated = true });

    public static Variational Hessian { get; } =
        new(RestoreMethod.Hessian, problem => new HessianNorm { Boundary = problem.Edges })
        {
            UnderBlur = AutomaticWeight.SecondOrder,
        };

    public static Variational Wiener { get; } = new WienerPrior();

    public static GaussianFilter Gaussian { get; } = new();

    public static DenoiserPrior PlugAndPlay { get; } = new();

    public static LeastSquares Sirt { get; } =
        new(RestoreMethod.Sirt, steps: 200, (y, a, start, bounded) => new Sirt(y, a, start, bounded)) { KeepsBound = true };

    public static LeastSquares Cgls { get; } = new(RestoreMethod.Cgls, steps: 20, (y, a, start, _) => new Cgls(y, a, start));

    /// <summary>The denoisers that take one pass. Plug-and-play is then one pass of the options' denoiser.</summary>
    public static Method[] OnePass =>
    [
        new OnePass(RestoreMethod.PlugAndPlay, options => options.Denoiser ?? new NetworkDenoiser()),
        new OnePass(RestoreMethod.NonLocalMeans, _ => new NonLocalMeans()),
        new OnePass(RestoreMethod.Bm3d, _ => new Bm3d()),
        new OnePass(RestoreMethod.Network, _ => new NetworkDenoiser()),
    ];

    /// <summary>A start for a method that sees only near. Total variation by ADMM reaches across a picture at once.</summary>
    public static Result SolveRoughly(
        Formulation problem, double lambda, NoiseModel? noise, CancellationToken cancellation, int? mostSteps = null)
    {
        var options = new RestoreOptions { Solver = SolverKind.Admm, Noise = noise };
        var limits = new SolverOptions { Tolerance = RoughStart.Tolerance, Cancellation = cancellation };
        limits = limits with { MaxIterations = mostSteps ?? limits.MaxIterations };
        return TotalVariation.Solve(problem, lambda, options, solver => Method.Drive(solver, limits));
    }

    /// <summary>The priors that suit any model.</summary>
    /// <param name="stopping">The task's limits.</param>
    /// <param name="looseTolerance">Its tolerance for a prior with unknowns of its own, whose residual falls slowly.</param>
    public static Variational[] Priors(SolverOptions stopping, double looseTolerance) =>
    [
        TotalVariation with { Stopping = stopping },
        GeneralizedVariation with { Stopping = stopping with { Tolerance = looseTolerance } },
        Wavelets with { Stopping = stopping },
    ];
}
