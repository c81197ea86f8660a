namespace Imaging;

/// <summary>Some choices, and the data that their results predict for each trial.</summary>
internal sealed record Attempt(Choices Choices, NdArray[] Predictions)
{
    /// <summary>Of the series in which it did best, the attempt that predicted the data itself best.</summary>
    public Attempt? Closest { get; init; }
}

/// <summary>How much less one attempt errs than another, as a share of the noise's variance.</summary>
/// <param name="Size">Negative if it errs more.</param>
/// <param name="Variance">Of that estimate.</param>
internal readonly record struct Advantage(double Size, double Variance)
{
    /// <summary>Whether chance is an unlikely cause: it exceeds two standard errors.</summary>
    public bool IsClear => Exceeds(2);

    public bool Exceeds(double standardErrors) => Size > standardErrors * Math.Sqrt(Variance);
}

/// <summary>
/// Judges any method without the truth. It is run on most of a measurement, and scored by how well it predicts the rest, whose
/// noise it has not seen. That picks a number of steps, a weight, a width, and one method among several.
/// </summary>
internal sealed record HeldOut
{
    /// <summary>With fewer samples than this, the scores are mostly chance.</summary>
    private const int FewestSamples = 2048;

    /// <summary>A series of attempts ends when this many in a row were no better than the best.</summary>
    private const int Patience = 3;

    /// <summary>It goes on, whatever its scores, while each attempt lowers the misses by this share.</summary>
    private const double BriskGain = 0.001;

    /// <summary>
    /// An inexact model can always be bent a little closer to the data, so a gain counts only beyond this share of what is left
    /// unexplained. It cost simulated aberrations under 0.4 dB, and kept a real bead from breaking up.
    /// </summary>
    private const double DoubtPerMisfit = 0.04;

    /// <summary>The samples over which correlated noise hangs together, by which its scores are less certain.</summary>
    private const double GrainArea = 4 * Math.PI * DataSplit.Grain * DataSplit.Grain;

    private readonly CancellationToken cancellation;
    private readonly bool isCorrelated;

    private HeldOut(Tuner tuner, Choices choices, Sensor sensor)
    {
        Observation observation = tuner.Observation;
        cancellation = tuner.Options.Cancellation;
        isCorrelated = choices.IsCorrelated;
        Trials =
        [
            .. TrialBoxes.Of(observation.Data, tuner.Region, observation.Task.LeastTrial(tuner.Channel))
                .Select((part, seed) => new Trial(tuner, part.Box, choices, sensor, seed) { Weight = part.Weight }),
        ];
    }

    public Trial[] Trials { get; private init; }

    public bool IsCancelled => cancellation.IsCancellationRequested;

    /// <summary>Null if the channel is too small or has no noise to split.</summary>
    public static HeldOut? Of(Tuner tuner, Choices choices)
    {
        bool isFit = Patch.LengthOf(tuner.Region.Shape) >= FewestSamples && !tuner.Observation.Data.Space.IsComplex;
        if (!isFit || choices.FoundNoNoise)
            return null;
        Sensor sensor = choices.Sensor ?? (choices.Sigma is { } sigma ? new(0, 0, sigma) : tuner.Camera);
        return sensor is { Gain: 0, ReadNoise: 0 } ? null : new(tuner, choices, sensor);
    }

    /// <summary>The same trials, scored only where an attempt has found the scene to be bright.</summary>
    public HeldOut WhereBright(Attempt attempt) =>
        this with { Trials = [.. Trials.Zip(attempt.Predictions, (trial, prediction) => trial.WhereBright(prediction))] };

    /// <summary>Solves every trial with the same choices.</summary>
    public Attempt Try(Method method, Choices choices) =>
        Try(choices, (trial, _) => trial.Expect(choices, trial.Solve(method, choices)));

    /// <summary>Predicts every trial, from it and its index.</summary>
    public Attempt Try(Choices choices, Func<Trial, int, NdArray> predict) => new(choices, [.. Trials.Select(predict)]);

    /// <summary>The best of a method's attempts from its first choices; null if it makes none.</summary>
    public Attempt? Best(Method method, Choices first) => Best(method.Attempts(this, first), method.FavoursFirstAttempt(first));

    /// <summary>The best of some attempts that change one choice in one direction; null if there is none.</summary>
    /// <param name="series">It is followed only as far as it still gains.</param>
    /// <param name="favoursFirst">Whether the first stays unless it is clearly beaten.</param>
    /// <param name="asData">Whether the predictions are judged as they are, and not by what they imply for the result.</param>
    public Attempt? Best(IEnumerable<Attempt> series, bool favoursFirst, bool asData = false)
    {
        Attempt? first = null, best = null, closest = null;
        double least = double.PositiveInfinity, leastPlain = double.PositiveInfinity;
        int since = 0;
        bool isPastClosest = false;
        foreach (Attempt attempt in series)
        {
            first ??= attempt;
            (double plain, double weighed) = Scores(attempt);
            double score = asData ? plain : weighed;

            double doubt = asData ? 0 : DoubtPerMisfit * Math.Max(0, Unexplained(attempt)) / plain;
            bool isBetter = score < (1 - doubt) * least;

            // While the data itself is predicted much better, a rise in the other score is only a bump on the way.
            since = isBetter || plain < (1 - doubt - BriskGain) * leastPlain ? 0 : since + 1;
            isPastClosest = plain >= leastPlain && (isPastClosest || isBetter);
            closest = plain < leastPlain ? attempt : closest;
            leastPlain = Math.Min(leastPlain, plain);
            if (isBetter)
            {
                best = attempt;
                least = score;
            }

            if (since == Patience || IsCancelled)
                break;
        }

        if (isPastClosest && closest is not null && MayHaveWonByChance(best!, closest))
            best = closest;
        bool keepsFirst = best is null || (favoursFirst && best != first && !Compare(best, first!).IsClear);
        return (keepsFirst ? first : best) is { } chosen ? chosen with { Closest = closest } : null;
    }

    /// <summary>The lead of one attempt over another, in the result or in the data as it is.</summary>
    public Advantage Compare(Attempt attempt, Attempt other, bool asData = false)
    {
        double size = 0, variance = 0, noise = 0;
        foreach ((int k, Trial trial) in Trials.Index())
        {
            using NdArray miss = trial.Miss(attempt.Predictions[k]), otherMiss = trial.Miss(other.Predictions[k]);
            using NdArray error = asData ? miss.Copy() : trial.Weigh(miss);
            using NdArray otherError = asData ? otherMiss.Copy() : trial.Weigh(otherMiss);
            double own = error.Dot(error), others = otherError.Dot(otherError);
            size += trial.Weight * (others - own);
            noise += trial.Weight * DataSplit.Share * Math.Min(own, others);

            // The lead is linear in the held noise, and a miss is little else than that noise.
            using NdArray gap = error - otherError;
            using NdArray pull = asData ? gap.Copy() : trial.WeighBack(gap);
            variance += Math.Pow(2 * trial.Weight * pull.SetProduct(pull, miss).Norm(), 2) * (isCorrelated ? GrainArea : 1);
        }

        return noise > 0 ? new(size / noise, variance / (noise * noise)) : default;
    }

    /// <summary>The result's score is noisier than the data's, so an attempt past the data's best must earn its place.</summary>
    private bool MayHaveWonByChance(Attempt later, Attempt closest) =>
        Compare(closest, later, asData: true).IsClear && !Compare(later, closest).Exceeds(1);

    private double Unexplained(Attempt attempt) =>
        Trials.Zip(attempt.Predictions, (trial, prediction) => trial.Weight * trial.Unexplained(prediction)).Sum();

    private (double Plain, double Weighed) Scores(Attempt attempt)
    {
        double plain = 0, weighed = 0;
        foreach ((int k, Trial trial) in Trials.Index())
        {
            using NdArray miss = trial.Miss(attempt.Predictions[k]);
            using NdArray error = trial.Weigh(miss);
            plain += trial.Weight * miss.Dot(miss);
            weighed += trial.Weight * error.Dot(error);
        }

        return (plain, weighed);
    }
}
