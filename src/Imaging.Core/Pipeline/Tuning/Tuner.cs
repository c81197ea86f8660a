using System.Diagnostics.CodeAnalysis;

namespace Imaging;

/// <summary>
/// The steps of a channel's automatic choices: what is known, the noise, and a search for λ. A method picks among them.
/// </summary>
/// <param name="observation">The data.</param>
/// <param name="channel">Which of its channels.</param>
/// <param name="region">The pictures on which it chooses.</param>
/// <param name="journal">Holds a search as it goes.</param>
internal sealed class Tuner(Observation observation, int channel, Patch region, Journal? journal)
{
    /// <summary>Noise that is this many times stronger at coarse scales is not a counting sensor's, which is white.</summary>
    private const double CoarseOverFine = 5;

    private NoiseFinding? noise;

    public Observation Observation => observation;

    public RestoreOptions Options => observation.Options;

    public int Channel => channel;

    public Patch Region => region;

    /// <summary>The task's own, or a rival of that.</summary>
    public Method Method { get; private init; } = observation.Task.Method;

    /// <summary>The channel's sensor, whether or not the model uses it.</summary>
    public Sensor Camera => field ??= observation.CameraOf(channel, region);

    /// <summary>What is settled before λ: what the observation knows, and the sensor if that is more than white noise.</summary>
    public Choices Known => field ??= WithSensor(Observed);

    private Choices Observed { get => field ??= observation.Checked(channel, region, Unchecked); init; }

    private Choices Unchecked { get => field ??= observation.Known(channel, region); init; }

    private bool IsRival => Method != observation.Task.Method;

    /// <summary>The rule that a search of some samples would take.</summary>
    public static WeightRule RuleFor(RestoreTask task, long samples)
    {
        bool guesses = samples < task.FewestSearched || task.Options.Noise == NoiseModel.Impulse;
        return task.Options.LambdaRule ?? (guesses ? WeightRule.Guess : task.UsualRule);
    }

    /// <summary>The same steps for a rival, whose λ is left to held-out data.</summary>
    public Tuner For(Method rival) => new(observation, channel, region, journal) { Method = rival, Observed = Observed };

    /// <summary>The same steps for a narrower PSF, which is checked afresh.</summary>
    public Tuner Narrowed(double scale) => new(observation, channel, region, journal)
    {
        Unchecked = Unchecked with { PsfScale = scale, Warnings = [.. Unchecked.Warnings, Narrowing.Warning(scale)] },
    };

    /// <summary>The same steps for a model that is taken to be exact.</summary>
    public Tuner Trusting() => new(observation, channel, region, journal) { Observed = Unchecked };

    public NoiseFinding FindNoise() => noise ??= new(this);

    /// <summary>The choices with the best λ near theirs.</summary>
    /// <param name="first">The noise, and the weight from which the search starts.</param>
    /// <param name="problemOf">Adds the method's prior to a trial's data term.</param>
    /// <param name="forMisfit">The weight for a residual that stays some times larger than the noise.</param>
    public Choices Search(Choices first, Func<Formulation, WeightProblem> problemOf, Func<double, double>? forMisfit)
    {
        WeightRule rule = RuleFor(observation.Task, Patch.LengthOf(region.Shape));

        // The formula and the other rules rest on the noise's level.
        if (noise is { IsOnlyABound: true } && Options.LambdaRule is null)
            rule = WeightRule.HeldOut;
        if (first.Lambda == 0 || IsRival || Options.LambdaRule == WeightRule.Guess)
            return first;

        // Cross-validation checks the level as it goes. For any other rule, that is done first.
        bool checksItself = rule == WeightRule.Gcv || (rule == WeightRule.HeldOut && Options.LambdaRule is null);
        Choices start = checksItself ? first : Confirmed(first, problemOf, forMisfit);
        if (rule == WeightRule.Guess)
            return start;

        // Every rule would fit the error of an inexact model.
        if (first.ModelError > 0 && Options.LambdaRule is null)
            return first with { Search = new(first.Lambda!.Value, WeightRule.Guess) };

        WeightProblem[] trials = Trials(start, problemOf);
        WeightProblem[] repeated = WeightProblem.Repeated(trials);
        if (start.Sigma != first.Sigma)
            return With(start, SearchRepeated(start));

        WeightChoice found = WeightSearch.Run(trials, OptionsOf(first, rule), forMisfit, journal);
        if (checksItself && forMisfit is not null && IsInDoubt(trials, found))
        {
            (found, double sigma) = Unsaved(FittedNoise.Search(trials, OptionsOf(first, rule), found, forMisfit));
            first = noise.Corrected(first, sigma);
        }
        else if (observation.Task.MayBeNoPicture && found.NearlyInterpolates && repeated.Length > trials.Length)
        {
            found = SearchRepeated(first);
        }

        return With(first, found);

        WeightChoice SearchRepeated(Choices from) =>
            Unsaved(WeightSearch.Run(repeated, OptionsOf(from, rule), forMisfit: null, journal: null));

        static Choices With(Choices choices, WeightChoice search) =>
            choices with { Lambda = search.Weight, Search = search, Warnings = [.. choices.Warnings, .. search.Warnings] };
    }

    /// <summary>
    /// The same choices, unless one trial refutes the noise that was measured in data that need not be a picture. Then they have
    /// the level that a fit shows, and the first weight for that.
    /// </summary>
    /// <param name="first">The noise, and the weight of the trial.</param>
    /// <param name="problemOf">Adds a prior to a trial's data term.</param>
    /// <param name="firstFor">The first weight for noise that is some times that which was measured.</param>
    public Choices Confirmed(Choices first, Func<Formulation, WeightProblem> problemOf, Func<double, double>? firstFor)
    {
        if (noise is not { MayBeRefuted: true, Sigma: > 0 } || firstFor is null || !(first.Lambda > 0))
            return first;
        WeightProblem[] trials = Trials(first, problemOf);
        WeightOptions options = OptionsOf(first, WeightRule.Gcv);
        WeightChoice tried = FittedNoise.TryFirst(trials, options);
        if (!IsInDoubt(trials, tried))
            return first;
        double sigma = Unsaved(FittedNoise.Search(trials, options, tried, firstFor)).Sigma;
        return noise.Corrected(first, sigma) with { Lambda = firstFor(sigma / noise.Sigma) };
    }

    [MemberNotNullWhen(true, nameof(noise))]
    private bool IsInDoubt(WeightProblem[] trials, WeightChoice found) =>
        noise is { MayBeRefuted: true } && (noise.IsOnlyABound || FittedNoise.IsNeeded(trials, found));

    /// <summary>What a search found that no checkpoint holds. If it was cut short, a resumed run must make it again.</summary>
    private T Unsaved<T>(T found)
    {
        if (Options.Cancellation.IsCancellationRequested)
            journal?.Interrupt();
        return found;
    }

    private WeightProblem[] Trials(Choices first, Func<Formulation, WeightProblem> problemOf)
    {
        return [.. observation.TrialParts(channel, region).Select(Trial)];

        WeightProblem Trial(Patch part) => problemOf(observation.Formulate(part, first, null)) with
        {
            Tolerance = observation.TrialTolerance,
            MayBeNoPicture = observation.Task.MayBeNoPicture,
        };
    }

    private WeightOptions OptionsOf(Choices first, WeightRule rule) => new()
    {
        Rule = rule,
        First = first.Lambda,
        Sigma = first.Sigma,
        Gain = first.Gain > 0 ? first.Gain : null,
        Cancellation = Options.Cancellation,
    };

    private Choices WithSensor(Choices known)
    {
        bool needsOne = (Method.IsFavoured || Method.Refines) && observation.Task.HasSensor;
        if (!observation.ModelsSensor(channel) && !needsOne)
            return known;
        Sensor sensor = Camera;
        bool isPlain = sensor.Gain == 0 && !Options.GivesSensor(channel) && !(Method.CountsAlways && sensor.ReadNoise > 0);
        if (isPlain)
            return known;
        double mean = observation.MeanOf(region);
        double deviation = Math.Sqrt(sensor.VarianceAt(mean));
        if (IsCompressionsGain(deviation))
            return known;
        string[] warnings = [.. known.Warnings, .. DoubtsOfGiven(deviation, mean)];
        return known with { Sensor = sensor, Sigma = deviation, Warnings = warnings };
    }

    /// <summary>What JPEG leaves of the noise between neighbours can grow with the level, and so pass for a small gain.</summary>
    private bool IsCompressionsGain(double deviation) =>
        observation.SeesCoarseNoise && Options.Noise is null && !Options.GivesSensor(channel)
        && Options.Correlated[channel] != false
        && observation.MeasureNoise(region).Coarse > CoarseOverFine * deviation;

    /// <summary>
    /// A search for bad samples has estimated the sensor anyway, so one that is given can be held against that.
    /// </summary>
    private IEnumerable<string> DoubtsOfGiven(double deviation, double mean)
    {
        if (!Options.GivesSensor(channel) || observation.Task.Treatment == Treatment.None)
            yield break;
        double seen = Math.Sqrt(observation.Exposure!.FitOf(region).Estimate().VarianceAt(mean));
        if (seen > 0 && Math.Max(seen / deviation, deviation / seen) > NoiseFinding.LargestMismatch)
        {
            yield return Invariant($"The noise is about {seen:G3} at the data's mean, but the sensor's settings make it ")
                + Invariant($"{deviation:G3}. Check the gain, the offset and the read noise.");
        }
    }
}
