namespace Imaging;

/// <summary>One picture's problem: a data term, a prior and perhaps a bound.</summary>
/// <param name="Data">The measurements y.</param>
/// <param name="Method">The prior.</param>
internal sealed record Formulation(NdArray Data, RestoreMethod Method)
{
    // Data whose mean is this many standard deviations from zero is solved about that mean.
    private const double FarOffset = 16;

    /// <summary>The operator A; null for the identity.</summary>
    public LinearOperator? Model { get; init; }

    public NdArray? Weights { get; init; }

    public double? Saturation { get; init; }

    /// <summary>For Poisson noise; the other data terms have it subtracted.</summary>
    public NdArray? Background { get; init; }

    /// <summary>Replaces the data term with the constraint ‖Ax − y‖₂ ≤ δ.</summary>
    public double? Delta { get; init; }

    /// <summary>The model's. Unless it is <see cref="Boundary.Zero"/>, the model must leave a constant as it is.</summary>
    public Boundary Boundary { get; init; }

    /// <summary>Where the solver starts. Only the identity needs none.</summary>
    public NdArray? Start { get; init; }

    /// <summary>Takes the result from the unknown, if that is larger.</summary>
    public Crop? Window { get; init; }

    /// <summary>Replaces the method's prior.</summary>
    public Functional? OwnPrior { get; init; }

    /// <summary>The solver unless the options name one; by default the objective's structure decides.</summary>
    public SolverKind? UsualSolver { get; init; }

    /// <summary>Sees the solver before its first step.</summary>
    public Action<Solver>? Starting { get; init; }

    /// <summary>The bound of a non-negative result.</summary>
    private double Lowest { get; init; }

    private Boundary Edges => Boundary == Boundary.Periodic ? Boundary.Periodic : Boundary.Reflect;

    private Space Unknown => Model?.Domain ?? Data.Space;

    /// <param name="options">The noise model, the bound and the solver.</param>
    /// <param name="choice">The weight; without one, 1.</param>
    /// <param name="limits">When to stop.</param>
    public Result Solve(RestoreOptions options, Choice choice, SolverOptions limits)
    {
        (Formulation centred, double offset) = Centred(options);
        Result result = centred.Minimize(options, choice, limits);
        if (offset != 0)
            result.Solution.SetMapped<Kernels.RealKernels.Add>(result.Solution, offset);
        using NdArray? frame = Window is null ? null : result.Solution;
        return frame is null ? result : result with { Solution = Window!.Apply(frame), Misfit = options.KeepMisfit ? Misfit(frame) : null };
    }

    /// <inheritdoc cref="Reconstruction.Misfit"/>
    public NdArray Misfit(NdArray x)
    {
        NdArray misfit = Data - (Model?.Apply(x) ?? x);
        misfit = Background is null ? misfit : misfit - Background;
        misfit = Weights is null ? misfit : misfit * Weights.Sqrt().To(misfit.Type);
        return misfit.Space.Rank == 1 && Model is not null ? Model.Adjoint(misfit) : misfit;
    }

    /// <summary>The problem for a search of λ. Total variation stands in for its generalisation, which takes the same weights.</summary>
    public WeightProblem ForSearch(RestoreOptions options)
    {
        Formulation centred = Centred(options).Problem;
        return new(centred.Fit(options), centred.Bounded(centred.Prior(), options), centred.Start) { Solver = UsualSolver };
    }

    public static Solver Create(Functional objective, SolverKind? kind, NdArray? start) => kind switch
    {
        SolverKind.Admm => new Admm(objective, start),
        SolverKind.PrimalDual => new PrimalDual(objective, start),
        SolverKind.Fista => new Fista(objective, start),
        SolverKind.Pogm => new Pogm(objective, start),
        SolverKind.Nesta => new Nesta(objective, start),
        SolverKind.Conesta => new Conesta(objective, start),
        _ => SolverChoice.For(new Problem(objective, null), start),
    };

    /// <summary>An offset costs the iterate its last digits.</summary>
    private (Formulation Problem, double Offset) Centred(RestoreOptions options)
    {
        if (options.Noise == NoiseModel.Poisson || Boundary == Boundary.Zero || Data.Space.IsComplex)
            return (this, 0);
        double mean = Data.Mean(), variance = (Data.Dot(Data) / Data.Length) - (mean * mean), offset = Data.Type.Round(mean);
        return mean * mean <= FarOffset * FarOffset * variance ? (this, 0) : (this with
        {
            Data = Data - offset,
            Start = Start is null ? null : Start - offset,
            Saturation = Saturation is { } top ? Data.Type.Round(top) - offset : null,
            Lowest = -offset,
        }, offset);
    }

    private Result Minimize(RestoreOptions options, Choice choice, SolverOptions limits)
    {
        Functional fit = Delta is { } delta ? new L2Ball(Data, delta).Of(Model!) : Fit(options);
        double lambda = choice.Lambda ?? 1;
        if (Method == RestoreMethod.PlugAndPlay)
            return Run(PlugAndPlay.Create(Bounded(fit, options), Start ?? Data, options, choice, limits), PlugAndPlay.Limits(options, limits));
        if (Method != RestoreMethod.TotalGeneralizedVariation)
            return Run(Create(Bounded(fit + (lambda * Prior()), options), options.Solver ?? UsualSolver, Start), limits);

        var tgv = new TotalGeneralizedVariation(Unknown, boundary: Edges);
        using NdArray start = tgv.Picture.Adjoint(Start ?? Data);
        Result result = Run(Create(Bounded(fit, options).Of(tgv.Picture) + (lambda * tgv), options.Solver, start), limits);
        using NdArray both = result.Solution;

        // A bound on one block may be met only in the limit.
        NdArray x = both.Blocks[0];
        return result with { Solution = options.NonNegative ? x.Clamp(Lowest, double.PositiveInfinity) : x.Copy() };
    }

    private Loss Fit(RestoreOptions options) => options.Noise switch
    {
        NoiseModel.Poisson => new PoissonLoss(Data, Model, Weights, Saturation, Background),
        NoiseModel.Impulse => new AbsoluteLoss(Data, Model, Weights, Saturation),
        _ => new SquaredL2Loss(Data, Model, Weights, Saturation),
    };

    private Functional Bounded(Functional f, RestoreOptions options) =>
        !options.NonNegative ? f : f + (Lowest == 0 ? new NonNegative() : new Box(Lowest, double.PositiveInfinity));

    private Functional Prior() => OwnPrior ?? Method switch
    {
        RestoreMethod.Hessian => new HessianNorm { Boundary = Edges },
        RestoreMethod.Wavelet => new WaveletSparsity { Wavelet = Wavelet.Haar, Levels = 2, Undecimated = true },
        RestoreMethod.Wiener => new SquaredL2Norm().Of(new FiniteDifference(Unknown, Edges)),
        _ => new TotalVariation { Boundary = Edges },
    };

    private Result Run(Solver solver, SolverOptions limits)
    {
        using (solver)
        {
            Starting?.Invoke(solver);
            return new Driver(solver, limits).Run(solver.Surrender);
        }
    }
}
