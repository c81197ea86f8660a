using Imaging.Kernels;

namespace Imaging;

/// <summary>The objective fit + λ·prior, and where its solver starts.</summary>
internal sealed record WeightProblem(Loss Fit, Functional Prior, NdArray? Start)
{
    public const double UsualTolerance = 5e-3;

    /// <summary>Small data is probed until about this many numbers are, but no more often than the limit.</summary>
    private const int EnoughProbed = 4096, MostProbes = 8;

    /// <summary>The most unknowns that all copies of a problem may have together, which bounds their memory.</summary>
    private const int MostRepeated = 1 << 16;

    public double Tolerance { get; init; } = UsualTolerance;

    public SolverKind? Solver { get; init; }

    /// <summary>For a blurred volume, the rule that replaces that of the options.</summary>
    public HeldOutVoxels? VolumeRule { get; init; }

    /// <summary>Whether it deblurs a volume, for which some priors have a solver of their own.</summary>
    public bool IsBlurredVolume { get; init; }

    /// <summary>Whether the operator is the caller's. Its data may be scarce, or hold zeros where nothing is measured.</summary>
    public bool MayBeNoPicture { get; init; }

    /// <summary>
    /// Small problems several times over. Each copy gets its own probe or split, since one alone is too noisy for little data.
    /// </summary>
    public static WeightProblem[] Repeated(IReadOnlyList<WeightProblem> parts)
    {
        long data = Math.Max(1, parts.Sum(part => part.Fit.Data.Space.Scalars));
        long unknowns = Math.Max(1, parts.Sum(part => part.Fit.Space.Scalars));
        int copies = (int)Math.Clamp(Math.Min(EnoughProbed / data, MostRepeated / unknowns), 1, MostProbes);
        return [.. Enumerable.Repeat(parts, copies).SelectMany(copy => copy)];
    }

    /// <summary>One for each datum, but zero where it is zero whatever the unknown. Null if there can be no such datum.</summary>
    public NdArray? Measured()
    {
        if (!MayBeNoPicture || Fit is not SquaredL2Loss { Operator: { } model })
            return null;
        using NdArray white = Noise.White(model.Domain);
        using NdArray reached = model.Apply(white);
        return (reached.Abs() + Fit.Data.Abs()).Map<RealKernels.Above>(0);
    }
}

/// <summary>Sums over the data that say how good a weight is.</summary>
/// <param name="Count">The real numbers that have weight.</param>
/// <param name="Deviance">Their squared residuals, in units of their variances; zero if those are not known.</param>
/// <param name="Freedom">The degrees of freedom of the fit: the trace of the derivative of Ax by y.</param>
/// <param name="Other">
/// The loss on held-out data; the count times the residual's departure from whiteness; or a <see cref="PhotonProbe"/>'s error.
/// </param>
internal readonly record struct WeightEvidence(double Count, double Deviance, double Freedom, double Other)
{
    /// <summary>The residual over the noise.</summary>
    public double Misfit => Math.Sqrt(Deviance / Count);

    /// <summary>The true noise over the assumed, from the residual and the degrees of freedom that the fit leaves.</summary>
    public double Unfitted => Math.Sqrt(Deviance / (Count - Freedom));

    /// <summary>Whether the fit takes most of the data's degrees of freedom.</summary>
    public bool NearlyInterpolates => Freedom > Count / 2;

    public static WeightEvidence operator +(WeightEvidence a, WeightEvidence b) =>
        new(a.Count + b.Count, a.Deviance + b.Deviance, a.Freedom + b.Freedom, a.Other + b.Other);

    public double Score(WeightRule rule) => rule switch
    {
        WeightRule.Sure when Other == 0 => ((Deviance + (2 * Freedom)) / Count) - 1,
        WeightRule.Gcv => Deviance * Count / Math.Pow(Math.Max(Count - Freedom, 0), 2),
        WeightRule.Discrepancy => Math.Pow(Math.Log(Misfit), 2),
        _ => Other / Count,
    };

    /// <summary>
    /// The factor that raises a score by its standard error, which is that of χ² with the degrees of freedom left in one part.
    /// </summary>
    public double Caution(int parts) => 1 + Math.Sqrt(2 * parts / Math.Max(Count - Freedom, 0));

    /// <summary>For a squared error, the error of predicting unseen data, over the noise σ that was assumed.</summary>
    public double Unpredicted(WeightRule rule, double sigma) => rule switch
    {
        WeightRule.Gcv => Math.Sqrt(Score(rule)),
        WeightRule.HeldOut => Math.Sqrt(2 * Score(rule) / WeightTrial.HeldShare) / sigma,
        _ => double.NaN,
    };
}

/// <summary>Solves one problem at one weight after another, and gathers a rule's evidence.</summary>
internal sealed class WeightTrial : IDisposable
{
    public const double HeldShare = 0.1;

    /// <summary>The probe's size over the noise's. A smaller one would need tighter solves.</summary>
    private const double Nudge = 0.3;

    /// <summary>A predicted count is taken to be at least this, since its root divides the residual.</summary>
    private const double LeastPhotons = 0.01;

    /// <summary>The limit on a solve. On simulated stacks, ADMM's picture settled long before its residual did.</summary>
    private const int MostSteps = 300, VolumeSteps = 50;

    /// <summary>The scaled solver takes a while to show whether it has far to go, and twice as long from a cold start.</summary>
    private static readonly SolverOptions ScaledLimits = new() { Tolerance = 1.5e-3, MeasureEvery = 25, MaxIterations = 200 };

    private readonly WeightProblem problem;
    private readonly WeightOptions options;
    private readonly Loss fit;

    /// <summary>The loss of the data plus the probe, or that of the held-out data.</summary>
    private readonly Loss? other;

    /// <summary>
    /// Turns a residual into units of the noise. For counts, that is after a division by the root of their mean.
    /// </summary>
    private readonly NdArray whitening;
    private readonly NdArray probe;
    private readonly PhotonProbe? photons;
    private readonly double count;
    private Solver? solver, twin;

    public WeightTrial(WeightProblem problem, WeightOptions options, int seed)
    {
        this.problem = problem;
        this.options = options;
        fit = problem.Fit;
        if (fit is not (SquaredL2Loss or PoissonLoss) && options.Rule != WeightRule.HeldOut)
            throw new ArgumentException($"The rule {options.Rule} needs Gaussian or Poisson noise. Held-out data suits any.");

        NdArray y = fit.Data;
        NdArray weights = fit.Weights ?? NdArray.Full(y.Space.To(y.Type.Real), 1);
        using NdArray? measured = problem.Measured();
        count = (measured is null ? weights : weights * measured).Map<RealKernels.Above>(0).Sum() * y.Type.Parts;
        whitening = (weights / Variance).Sqrt().To(y.Type);
        probe = ((2 * Noise.Bernoulli(Scalars(y), 0.5, seed)) - 1).View(y.Space, 0);
        if (options.Rule == WeightRule.HeldOut)
        {
            double share = problem.VolumeRule is null ? HeldShare : HeldOutVoxels.Share;
            NdArray held = weights * Noise.Bernoulli(weights.Space, share, seed);
            other = problem.VolumeRule is null ? fit.With(y, held) : fit.Squared(held);
            fit = fit.With(y, weights - held);
            count *= problem.VolumeRule is null ? 1 : 1 - share;
        }
        else if (options.Rule == WeightRule.Sure && fit is PoissonLoss { Operator: null, Data.Space.ExtendedAxes: > 2 })
        {
            photons = new PhotonProbe(fit, Variance, seed);
            other = photons.Dimmed;
        }
        else if (options.Rule is WeightRule.Sure or WeightRule.Gcv)
        {
            NdArray move = Nudge * probe.SafeDivide(whitening);
            NdArray nudged = fit is PoissonLoss ? (y + (move * y.Sqrt())).Clamp(0, double.PositiveInfinity) : y + move;
            other = fit.With(nudged, fit.Weights);
        }
    }

    private double Variance => fit is PoissonLoss ? options.Gain ?? 1 : Math.Pow(options.Sigma ?? 1, 2);

    public WeightEvidence At(double weight)
    {
        Solver moved = MoveTo(ref solver, fit, weight);
        int steps = Run(moved, LimitsOf(moved));
        NdArray mean = Predict(moved);
        double deviance = fit is SquaredL2Loss or PoissonLoss ? 2 * ValueOf(fit, moved, mean) / Variance : 0;
        var evidence = new WeightEvidence(count, deviance, 0, 0);
        if (options.Rule is WeightRule.Sure or WeightRule.Gcv)
        {
            // With the same steps, both solves fall short in the same way.
            Run(MoveTo(ref twin, other!, weight), new() { Tolerance = 0, MaxIterations = steps });
            if (photons is not null)
                return evidence with { Other = photons.Error(mean, Predict(twin!)) };
            NdArray scale = fit is PoissonLoss ? (whitening * fit.Data.Sqrt()).SafeDivide(mean) : whitening;
            return evidence with { Freedom = probe.Dot(scale * (Predict(twin!) - mean)) / Nudge };
        }

        return options.Rule switch
        {
            WeightRule.HeldOut => evidence with { Other = ValueOf(other!, moved, mean) },
            WeightRule.Whiteness => evidence with { Other = count * Color(Whitened(mean)) },
            _ => evidence,
        };
    }

    /// <summary>Its solvers, which are made at a weight if there are none yet.</summary>
    public Solver[] Solvers(double weight) => options.Rule is WeightRule.Sure or WeightRule.Gcv
        ? [solver ??= Create(fit, weight), twin ??= Create(other!, weight)]
        : [solver ??= Create(fit, weight)];

    public void Dispose()
    {
        solver?.Dispose();
        twin?.Dispose();
    }

    private static Space Scalars(NdArray x) => new Space(x.Space.Scalars).To(x.Type.Real).To(x.Device);

    /// <summary>The squared norm of the residual's normalised autocorrelation, which is 2 for white noise.</summary>
    private static double Color(NdArray residual)
    {
        NdArray values = residual.To(residual.Type.Complex);
        NdArray sizes = new FourierTransform(values.Space).Apply(values).Abs();
        NdArray power = sizes * sizes;
        return power.Length * power.Dot(power) / Math.Pow(power.Sum(), 2);
    }

    /// <summary>
    /// A loss at a solver's iterate. That keeps the means of counts from being negative only in the limit, and those of held-out
    /// counts not at all. The predicted means then stand in, since they are positive.
    /// </summary>
    private static double ValueOf(Loss loss, Solver at, NdArray mean)
    {
        double value = loss.Value(at.Current);
        return double.IsPositiveInfinity(value) && loss is PoissonLoss counts ? counts.ValueAtMeans(mean) : value;
    }

    /// <summary>The residual in units of the noise.</summary>
    private NdArray Whitened(NdArray mean) =>
        (fit is PoissonLoss ? whitening.SafeDivide(mean.Sqrt()) : whitening) * (mean - fit.Data);

    private Solver MoveTo(ref Solver? running, Loss loss, double weight)
    {
        running?.Update(loss + (weight * problem.Prior));
        return running ??= Create(loss, weight);
    }

    private SolverOptions LimitsOf(Solver running)
    {
        if (running is not ScaledPrimalDual)
            return new() { Tolerance = problem.Tolerance, MaxIterations = problem.IsBlurredVolume ? VolumeSteps : MostSteps };
        return running.Iteration == 0 ? ScaledLimits with { MeasureEvery = 2 * ScaledLimits.MeasureEvery } : ScaledLimits;
    }

    private int Run(Solver running, SolverOptions limits) =>
        new Driver(running, limits with { Cancellation = options.Cancellation }).Run(() => running.Current).Iterations;

    private Solver Create(Loss loss, double weight)
    {
        Functional objective = loss + (weight * problem.Prior);
        Solver? scaled = problem.IsBlurredVolume ? ScaledPrimalDual.TryCreate(objective, problem.Start) : null;
        return scaled ?? SolverKinds.Create(objective, problem.Solver, problem.Start);
    }

    private NdArray Predict(Solver from)
    {
        NdArray image = fit.Operator?.Apply(from.Current) ?? from.Current;
        if (fit is not PoissonLoss counts)
            return image;
        NdArray mean = counts.Background is { } dark ? image + dark : image;
        return mean.Clamp(LeastPhotons * Variance, double.PositiveInfinity);
    }
}
