using System.Diagnostics;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Deconvolution of counts by the iteration of Richardson (1972) and Lucy (1974), x ← x·Aᴴ(y / m) / Aᴴ1 with m = Ax + b. It
/// lowers Σ m − y + y log(y / m) over x ≥ 0. Dividing by Aᴴ1 on a larger frame is Bertero and Boccacci's (2005) boundary weight.
/// </summary>
/// <remarks>
/// The minimum fits the noise, so a good result comes from stopping early: see <see cref="Stopping"/>. Acceleration takes each
/// step from a point extrapolated as in Kim and Fessler's optimised gradient method, and starts afresh whenever such a point is
/// worse than the one before. <see cref="Solver.Current"/> has the data's shape, whatever frame is solved for.
/// </remarks>
public sealed class RichardsonLucy : Solver
{
    // A sample of which the picture sees less than this takes shorter steps, so that rounding in Aᴴ is not magnified without
    // bound. Dropping such samples instead would change the model.
    private const double LeastSensitivity = 1e-3;

    // The share of each step that extrapolation repeats. At 1, the flux would overshoot to and fro for ever.
    private const double Overshoot = 0.5;

    // A start is at least this share of the data's mean, because a zero would stay zero.
    private const double FaintestStart = 1e-3;

    // Read noise alone takes fewer than this share of a sensor's samples below its zero.
    private const double MostBelowZero = 0.1;

    private readonly NdArray data;
    private readonly RichardsonLucyOptions options;
    private readonly RichardsonLucyBlur blur;
    private readonly NdArray scene;
    private readonly NdArray? weights;
    private readonly NdArray? extrapolated;
    private readonly StrongBox<double> streak;
    private readonly StrongBox<double> lastObjective;
    private readonly List<string> caveats;
    private readonly double flux;
    private readonly double leastMean;
    private readonly double leastValue;

    /// <param name="data">The picture or stack. It is borrowed, and must not change. Negative values count as zero.</param>
    /// <param name="psf">The blur. Negative values count as zero.</param>
    /// <param name="options">The boundary, the background and the acceleration.</param>
    /// <param name="initial">Where to start; by default, flat. It is copied.</param>
    public RichardsonLucy(NdArray data, Psf psf, RichardsonLucyOptions? options = null, NdArray? initial = null)
        : base(Checked(data, options).Space, initial, (_, _) => { })
    {
        (this.data, this.options, caveats) = (data, (options ?? new()).Validated(data.Space), [.. psf.Warnings(data.Space)]);
        Inputs = [data];
        Totals census = Launch.Reduce<RichardsonLucyKernels.Census>([data], Zero);
        if (census.Third > (this.options.Zero is null ? 0 : MostBelowZero * data.Length))
        {
            caveats.Add(
                Invariant($"{census.Third:F0} negative samples were taken for zero. Give the background; do not subtract it."));
        }

        // A transform's rounding is in proportion to the root mean square.
        double rounding = data.Type.Epsilon * Math.Sqrt(census.Second / data.Length);
        flux = census.First;
        leastMean = Math.Max(rounding, data.Type.IsDouble ? 1e-300 : 1e-37);
        leastValue = data.Type.Epsilon * rounding;

        using NdArray kernel = NonNegativeKernel(psf);
        blur = psf.ModelIn(data.Space, this.options.Boundary, nonNegative: true) is { } model
            ? new ModelledBlur(model, X, State)
            : new ConvolvedBlur(kernel, this.options.Boundary, X, State);
        scene = blur.Window is null ? X : State.Uninitialized("scene", blur.Domain);
        using NdArray? measured = this.options.HasUnscannedPlanes ? data.Map<RealKernels.Equal>(data) : null;
        Start(initial, measured?.Sum() ?? data.Length);
        if (!blur.KeepsLight)
        {
            weights = State.Array("weights", blur.Domain, w => w.SetMapped<RichardsonLucyKernels.Weight>(
                measured is null ? blur.Sensitivity() : blur.Adjoint(measured), LeastSensitivity));
        }
        extrapolated = this.options.Accelerated ? State.Array("extrapolated", blur.Domain, scene.CopyTo) : null;
        (streak, lastObjective) = (State.Scalar("steps since restart"), State.Scalar("objective at the last point"));
        Show();
    }

    /// <summary>
    /// The default stop: when a textbook step would gain less than 0.1 % of the objective, or after 100 steps. The residual that
    /// it reports is that share. It says that progress has become slow, not that the minimum is near.
    /// </summary>
    public static SolverOptions Stopping { get; } = new() { Tolerance = 1e-3, MaxIterations = 100 };

    /// <inheritdoc/>
    public override string Name => "rl";

    internal override string Description =>
        "Richardson–Lucy" + (options.Accelerated ? ", accelerated" : "") + (Prior is null ? "" : ", with the network");

    internal override IEnumerable<string> Caveats => caveats;

    /// <summary>The frame that is solved for.</summary>
    internal Space Scene => blur.Domain;

    /// <summary>Improves the estimate between some of the steps, which may raise the objective.</summary>
    internal LightPrior? Prior { get; set; }

    private protected override SolverOptions DefaultOptions => Stopping;

    private double Zero => options.Zero ?? 0;

    /// <summary>Deconvolves in one call. The result's time includes the set-up.</summary>
    /// <param name="data">The picture or stack.</param>
    /// <param name="psf">The blur.</param>
    /// <param name="options">The boundary, the background and the acceleration.</param>
    /// <param name="stopping">By default <see cref="Stopping"/>; change it with <c>with</c>.</param>
    public static Result Solve(NdArray data, Psf psf, RichardsonLucyOptions? options = null, SolverOptions? stopping = null)
    {
        long began = Stopwatch.GetTimestamp();
        stopping = (stopping ?? Stopping).Validated();
        using var solver = new RichardsonLucy(data, psf, options, stopping.Initial);
        return new Driver(solver, stopping).Run(solver.Surrender, began);
    }

    /// <inheritdoc/>
    public override Measurement Measure()
    {
        NdArray blurred = blur.Apply(scene);
        double objective = Objective(blurred);
        double gain = Launch.Reduce<RichardsonLucyKernels.Gain>([scene, BlurredMisfit(blurred), weights]).First;
        Show();

        // An objective within rounding of zero cannot be lowered by a share of itself.
        double scale = Math.Max(objective, 0) + (16 * data.Type.Epsilon * flux) + leastMean;
        return new()
        {
            Iteration = Iteration,
            Objective = objective,
            Residual = double.IsFinite(objective + gain) ? gain / scale : double.NaN,
        };
    }

    /// <summary>Ax over the whole scene, without the background, as a new array.</summary>
    internal NdArray Predict()
    {
        NdArray image = blur.Apply(scene).Copy();
        Show();
        return image;
    }

    private protected override void Load(Problem problem) => throw new ArgumentException(
        "Richardson–Lucy takes no objective. For new data, make another that starts from this one's Current.");

    private protected override int TakeSteps(int most)
    {
        NdArray blurred = extrapolated is null ? blur.Apply(scene) : BlurExtrapolated(extrapolated);
        double k = streak.Value++, momentum = k / (k + 2), overshoot = k > 0 ? Overshoot : 0;
        Launch.Map<RichardsonLucyKernels.Update>(
            [scene, BlurredMisfit(blurred), weights, extrapolated], leastValue, momentum, overshoot);
        Show();
        if (Prior?.IsDue(Iteration + 1) == true)
            Improve(Prior);
        return 1;
    }

    private static NdArray Checked(NdArray data, RichardsonLucyOptions? options)
    {
        data.RequireReal("Richardson–Lucy");
        return options?.Zero is null ? data.RequireFinite("The data") : data;
    }

    /// <summary>
    /// The safeguard. A step never raises the objective, so x is at least as good as the point that it came from. Falling back
    /// on it keeps the objective at successive points from rising, and each x is below that.
    /// </summary>
    private NdArray BlurExtrapolated(NdArray point)
    {
        NdArray blurred = blur.Apply(point);
        double objective = Objective(blurred);
        if (streak.Value > 1 && !(objective <= lastObjective.Value))
        {
            scene.CopyTo(point);
            (streak.Value, objective) = (0, Objective(blurred = blur.Apply(point)));
        }

        lastObjective.Value = objective;
        return blurred;
    }

    private double Objective(NdArray blurred) => Launch.Reduce<RichardsonLucyKernels.Divergence>(
        [blurred, data, options.BackgroundImage], options.Background - Zero, leastMean, Zero, options.Ceiling).First;

    /// <summary>Aᴴ(y/m − 1), which is minus the gradient.</summary>
    private NdArray BlurredMisfit(NdArray blurred)
    {
        Launch.Map<RichardsonLucyKernels.Misfit>(
            [blurred, data, options.BackgroundImage], options.Background - Zero, leastMean, Zero, options.Ceiling);
        return blur.Adjoint(blurred);
    }

    /// <inheritdoc cref="LightPrior.Surprise"/>
    private NdArray Surprise(NdArray light)
    {
        scene.SetSlice(blur.Margins, light);
        NdArray blurred = blur.Apply(scene);
        Launch.Map<RichardsonLucyKernels.Surprise>(
            [blurred, data, options.BackgroundImage],
            options.Background - Zero, leastMean, Zero, options.Ceiling, Prior!.Gain, Prior.LeastVariance);
        return blurred;
    }

    /// <summary>Lets the prior replace the picture's frame within the scene, and forgets the momentum.</summary>
    private void Improve(LightPrior prior)
    {
        prior.Improve(X, Iteration + 1, Surprise, State.Workspace);
        if (blur.Window is not null)
            scene.SetSlice(blur.Margins, X);
        if (extrapolated is not null)
            scene.CopyTo(extrapolated);
        streak.Value = 0;
    }

    private void Show() => blur.Window?.Apply(scene, X, State.Workspace);

    private NdArray NonNegativeKernel(Psf psf)
    {
        NdArray kernel = psf.RealizeOnHost(data.Space);
        if (kernel.Min() >= 0)
            return kernel;
        NdArray clipped = kernel.Clamp(0, double.PositiveInfinity);
        if (clipped.Sum() / kernel.Sum() is > 1.001 and double growth)
        {
            caveats.Add(
                Invariant($"The PSF's negative values were taken for zero, which added {100 * (growth - 1):G2} % to its sum."));
        }
        return Psf.Measured(clipped).RealizeOnHost(data.Space);
    }

    private void Start(NdArray? initial, double samples)
    {
        double mean = flux / samples, faintest = FaintestStart * mean;
        if (initial is null)
        {
            scene.Fill(Math.Max(mean + Zero - options.Background - (options.BackgroundImage?.Mean() ?? 0), faintest));
            return;
        }

        long[] after = [.. scene.Shape.Select((length, a) => length - data.Shape[a] - blur.Margins[a])];
        using NdArray positive = initial.Clamp(faintest, double.PositiveInfinity);
        new Pad(data.Space, blur.Margins, after, Boundary.Reflect).Apply(positive, scene, State.Workspace);
    }
}
