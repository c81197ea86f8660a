namespace Imaging;

/// <summary>One picture's problem: a data term, a prior and perhaps a bound.</summary>
/// <param name="Data">The measurements y.</param>
/// <param name="Method">The prior.</param>
/// <param name="Lambda">Its weight.</param>
internal sealed record Formulation(NdArray Data, RestoreMethod Method, double Lambda)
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

    /// <summary>Sees the solver before its first step.</summary>
    public Action<Solver>? Starting { get; init; }

    private Boundary Edges => Boundary == Boundary.Periodic ? Boundary.Periodic : Boundary.Reflect;

    /// <param name="options">The noise model, the bound and the solver.</param>
    /// <param name="limits">Unless the model is the identity, they hold a start.</param>
    public Result Solve(RestoreOptions options, SolverOptions limits)
    {
        // An offset costs the iterate its last digits.
        double offset = options.Noise == NoiseModel.Poisson || Boundary == Boundary.Zero ? 0 : Offset();
        if (offset == 0)
            return Minimize(options, limits, lowest: 0);
        using NdArray centred = Data - offset;
        using NdArray? start = limits.Initial is null ? null : limits.Initial - offset;
        double? level = Saturation is { } top ? Data.Type.Round(top) - offset : null;
        Result result =
            (this with { Data = centred, Saturation = level }).Minimize(options, limits with { Initial = start }, -offset);
        result.Solution.SetMapped<Kernels.RealKernels.Add>(result.Solution, offset);
        return result;
    }

    private double Offset()
    {
        if (Data.Space.IsComplex)
            return 0;
        double mean = Data.Mean(), variance = (Data.Dot(Data) / Data.Length) - (mean * mean);
        return mean * mean > FarOffset * FarOffset * variance ? Data.Type.Round(mean) : 0;
    }

    private Result Minimize(RestoreOptions options, SolverOptions limits, double lowest)
    {
        Functional fit = Delta is { } delta ? new L2Ball(Data, delta).Of(Model!) : options.Noise switch
        {
            NoiseModel.Poisson => new PoissonLoss(Data, Model, Weights, Saturation, Background),
            NoiseModel.Impulse => new AbsoluteLoss(Data, Model, Weights, Saturation),
            _ => new SquaredL2Loss(Data, Model, Weights, Saturation),
        };
        Space space = Model?.Domain ?? Data.Space;
        Box? bound = !options.NonNegative ? null : lowest == 0 ? new NonNegative() : new Box(lowest, double.PositiveInfinity);
        if (Method != RestoreMethod.TotalGeneralizedVariation)
            return Run(fit + (Lambda * Prior(space)), bound, options.Solver, limits);

        var tgv = new TotalGeneralizedVariation(space, boundary: Edges);
        using NdArray start = tgv.Picture.Adjoint(limits.Initial ?? Data);
        Result result =
            Run(fit.Of(tgv.Picture) + (Lambda * tgv), bound?.Of(tgv.Picture), options.Solver, limits with { Initial = start });
        using NdArray both = result.Solution;

        // A bound on one block may be met only in the limit.
        NdArray x = both.Blocks[0];
        return result with { Solution = bound is null ? x.Copy() : x.Clamp(lowest, double.PositiveInfinity) };
    }

    private Functional Prior(Space space) => Method switch
    {
        RestoreMethod.Hessian => new HessianNorm { Boundary = Edges },
        RestoreMethod.Wiener => new SquaredL2Norm().Of(new FiniteDifference(space, Edges)),
        _ => new TotalVariation { Boundary = Edges },
    };

    private Result Run(Functional objective, Functional? bound, SolverKind? kind, SolverOptions limits)
    {
        objective = bound is null ? objective : objective + bound;
        using Solver solver = kind switch
        {
            SolverKind.Admm => new Admm(objective, limits.Initial),
            SolverKind.PrimalDual => new PrimalDual(objective, limits.Initial),
            _ => SolverChoice.For(new Problem(objective, null), limits.Initial),
        };
        Starting?.Invoke(solver);
        return new Driver(solver, limits).Run(solver.Surrender);
    }
}
