using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// One box of a channel: most of its measurement as a job of its own, and the rest to judge that job's results by.
/// </summary>
internal sealed record Trial
{
    private readonly bool isCorrelated;
    private readonly LinearOperator? emphasis;

    /// <param name="tuner">The channel.</param>
    /// <param name="box">The part of it.</param>
    /// <param name="choices">What is known of it.</param>
    /// <param name="sensor">Its noise.</param>
    /// <param name="seed">Picks the split.</param>
    public Trial(Tuner tuner, Patch box, Choices choices, Sensor sensor, int seed)
    {
        Observation whole = tuner.Observation;
        isCorrelated = choices.IsCorrelated;
        double? ceiling = whole.Ceiling(tuner.Channel);
        using NdArray data = whole.PartOf(whole.Weighed, box);
        (NdArray kept, NdArray held) = DataSplit.Of(data, sensor, isCorrelated, seed);

        // An error of the model is noise to a method, but cannot be split.
        if (choices.ModelError is > 0 and double error)
            kept.SetCombination(1, kept, error, Noise.White(kept.Space, ~DataSplit.Seed + seed));
        if (ceiling is { } top)
            Launch.Map<KeepSaturated>([kept, held, data], data.Type.Round(top));

        RestoreTask task = whole.Task.Narrow(new Excerpt(whole.Task.Data, tuner.Channel, [box]) { IsTrial = true });
        Seen = task.Observe(kept, new Choices { IsTrial = true, Ceiling = ceiling });
        emphasis = Seen.Emphasis(choices);
        Held = held;
    }

    /// <summary>What it counts for among the channel's trials.</summary>
    public required double Weight { get; init; }

    /// <summary>The measurement that is kept.</summary>
    public Observation Seen { get; }

    public Patch Picture => Patch.Whole(Seen.Data.Space);

    /// <summary>The measurement that is held out, with NaN where it is not scored.</summary>
    private NdArray Held { get; init; }

    /// <summary>The same trial, scored only where a prediction is a standard deviation above its mean.</summary>
    public Trial WhereBright(NdArray prediction)
    {
        using NdArray dim = Masks.Below(prediction, prediction.Mean() + Observation.Contrast(prediction));
        return this with { Held = Masks.Keep(Held, 1 - dim, elsewhere: double.NaN) };
    }

    /// <summary>Solves it with a method's usual limits.</summary>
    /// <param name="method">The method.</param>
    /// <param name="choices">For the whole measurement.</param>
    /// <param name="start">The result of a similar solve.</param>
    public Result Solve(Method method, Choices choices, NdArray? start = null)
    {
        SolverOptions limits =
            method.StoppingFor(Seen.Options) with { Cancellation = Seen.Options.Cancellation, Initial = start };
        if (choices.Steps is { } steps)
            limits = limits with { MaxIterations = steps, Tolerance = 0 };
        return method.Solve(Seen, Picture, Noisier(choices), limits);
    }

    /// <summary>Choices for the whole measurement, as they would be for the share that is kept.</summary>
    public static Choices Noisier(Choices choices)
    {
        double factor = Math.Sqrt(DataSplit.Noisier);
        Choices scaled = choices with { Sigma = factor * choices.Sigma, NoiseInResult = factor * choices.NoiseInResult };
        return choices.Sensor is { } sensor ? scaled with { Sensor = sensor.Noisier(DataSplit.Noisier) } : scaled;
    }

    /// <summary>What a result says that the held copy should be.</summary>
    public NdArray Expect(Choices choices, Result result) => Seen.Expect(Picture, choices, result);

    /// <summary>A prediction less the held copy, and zero where that says nothing.</summary>
    public NdArray Miss(NdArray prediction)
    {
        NdArray miss = prediction - Held;
        return miss.SetMapped<RealKernels.NumberOrZero>(miss);
    }

    /// <summary>
    /// The sum of the squares of what a prediction leaves of the kept copy, as far as that is smooth and so no noise. It is zero
    /// without a blur, where there is no model to be wrong.
    /// </summary>
    public double Unexplained(NdArray prediction)
    {
        if (emphasis is null)
            return 0;
        using NdArray residual = prediction - Seen.Weighed;
        return Residuals.ProductsOf(residual.SetMapped<RealKernels.NumberOrZero>(residual));
    }

    /// <summary>A miss as it counts, in a new array.</summary>
    public NdArray Weigh(NdArray miss) =>
        emphasis?.Apply(miss) ?? (isCorrelated ? GaussianSmoothing.Of(miss, DataSplit.Grain) : miss.Copy());

    /// <summary>The adjoint of <see cref="Weigh"/>, which without a blur is symmetric.</summary>
    public NdArray WeighBack(NdArray error) => emphasis?.Adjoint(error) ?? Weigh(error);

    /// <summary>A saturated sample has no noise to split, so it stays in the kept copy, and is not scored.</summary>
    private readonly struct KeepSaturated : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V y = at.Load(2), top = at.Parameter(0), lower = V.Min(V.IfEqual(y, y, y, top), top);
            at.Store(0, V.IfEqual(lower, top, y, at.Load(0)));
            at.Store(1, V.IfEqual(lower, top, V.Of(double.NaN), at.Load(1)));
        }
    }
}
