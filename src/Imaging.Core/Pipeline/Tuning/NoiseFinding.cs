namespace Imaging;

/// <summary>A channel's noise, as it was given or measured, and the reasons to doubt it.</summary>
internal sealed class NoiseFinding
{
    /// <summary>A level this many times off the gain's says that the values are not the counts that they are taken for.</summary>
    public const double LargestMismatch = 3;

    /// <summary>An offset of more than this share of the mean leaves counts far less noisy than they are taken to be.</summary>
    private const double LargestOffset = 0.5;

    private readonly Tuner tuner;
    private readonly NoiseLevel measured;
    private readonly bool counts;
    private readonly double? gain;

    /// <summary>
    /// Near a mean m, the Poisson term is the squared error over m, and the variance is gain·m. Otherwise this is 1.
    /// </summary>
    private readonly double mean = 1;

    public NoiseFinding(Tuner tuner)
    {
        this.tuner = tuner;
        Observation observation = tuner.Observation;
        measured = observation.MeasureNoise(tuner.Region);
        counts = tuner.Options.Noise == NoiseModel.Poisson;
        if (tuner.Known is { Sensor: { } sensor, Sigma: { } deviation })
        {
            counts = sensor.Gain > 0 && !tuner.Method.IsLinear;
            gain = sensor.Gain;
            Sigma = deviation;
            if (counts)
                mean = Math.Max(0, observation.MeanOf(tuner.Region) - sensor.Zero);
        }
        else if (counts)
        {
            mean = Math.Max(0, observation.MeanOf(tuner.Region));
            gain = GivenGain ?? MeasureGain();
            Sigma = Math.Sqrt(gain.Value * mean);
        }
        else
        {
            bool seemsCorrelated = GivenSigma is null && observation.SeesCoarseNoise && measured.Coarse > measured.Sigma;
            IsCorrelated = tuner.Options.Correlated[tuner.Channel] ?? seemsCorrelated;
            Sigma = GivenSigma ?? (IsCorrelated && seemsCorrelated ? measured.Coarse : measured.Sigma);
            IsOnlyABound = GivenSigma is null && observation.MayBeSignal(measured, tuner.Region);
        }
    }

    /// <summary>Its standard deviation; for counts, at their mean.</summary>
    public double Sigma { get; }

    /// <summary>Whether it is stronger at coarse scales, which a search's statistics do not allow for.</summary>
    public bool IsCorrelated { get; }

    /// <summary>Whether the noise may be far weaker than this, so that no rule should rely on its level.</summary>
    public bool IsOnlyABound { get; }

    /// <summary>Whether it is a level of white noise that was measured in data that need not be a picture.</summary>
    public bool MayBeRefuted => GivenSigma is null && !counts && !IsCorrelated && tuner.Observation.Task.MayBeNoPicture;

    /// <summary>What is known, with the noise.</summary>
    public Choices Choices => tuner.Known with
    {
        Sigma = counts ? GivenSigma : Sigma,
        Gain = gain,
        IsCorrelated = IsCorrelated,
        NoiseInResult = WithModelError(Sigma) * tuner.Observation.NoiseScale,
        FoundNoNoise = (GivenSigma is null && Sigma == 0) || mean == 0,
        Warnings = [.. tuner.Known.Warnings, .. GivenSigma is null ? Doubts() : []],
    };

    private double? GivenSigma => tuner.Known.Sigma;

    private double? GivenGain => tuner.Options.Gain[tuner.Channel];

    /// <summary>Whether a channel's noise has still to be measured.</summary>
    public static bool IsOpen(RestoreOptions options, int channel) =>
        (options.Noise == NoiseModel.Poisson || options.GivesSensor(channel) ? options.Gain : options.Sigma)[channel] is null;

    /// <summary>The first λ beside this data term, from that beside a squared error with some level of noise.</summary>
    public double Weight(double level, Func<NoiseLevel, double> besideSquares) =>
        mean == 0 ? 0 : besideSquares(measured with { Sigma = WithModelError(level) }) / mean;

    /// <summary>The choices with the level that a fit's residual shows, in place of the one that was measured.</summary>
    public Choices Corrected(Choices choices, double level)
    {
        string note = Invariant($"The data is too rough to show its noise, so its level, {level:G3}, was taken from the ")
            + "residual of a fit. Give sigma if it is known.";
        return choices with
        {
            Sigma = level,
            NoiseInResult = WithModelError(level) * tuner.Observation.NoiseScale,
            Warnings = [.. tuner.Known.Warnings, note],
        };
    }

    private double WithModelError(double level) => tuner.Known.ModelError is { } error ? double.Hypot(level, error) : level;

    private double MeasureGain() =>
        mean > 0 ? NoiseLevel.Gain(tuner.Observation.Measured, tuner.Region) ?? (measured.Sigma * measured.Sigma / mean) : 0;

    private IEnumerable<string> DoubtsOfBareCounts(double given)
    {
        Sensor seen = tuner.Observation.Task.HasSensor ? tuner.Camera : new(0, 0, 0);
        double suggested = seen.Gain > 0 ? seen.Gain : measured.Sigma * measured.Sigma / mean;
        if (suggested > 0 && Math.Sqrt(Math.Max(suggested / given, given / suggested)) > LargestMismatch)
        {
            yield return Invariant($"The noise suggests a gain near {suggested:G3}, but the settings are for {given:G3}. ")
                + "Check the gain.";
        }

        double unmodelled = seen.Gain > 0 ? seen.Zero - (tuner.Known.Background ?? 0) : 0;
        if (unmodelled > LargestOffset * mean)
            yield return Invariant($"The counts seem to lie on an offset near {seen.Offset:G3}. Model it (--offset).");
    }

    private List<string> Doubts()
    {
        List<string> doubts = [];
        if (Sigma == 0 && GivenGain is null)
        {
            string cure = (counts ? "the gain" : "sigma") + (tuner.Method.HasWeight ? " or lambda" : "");
            doubts.Add($"No noise was found, so none was removed. Give {cure}.");
        }

        if (GivenGain is { } given && mean > 0)
            doubts.AddRange(DoubtsOfBareCounts(given));

        if (IsOnlyABound)
        {
            doubts.Add(Invariant($"The data is too rough to show its noise, which may be far below the {Sigma:G3} ")
                + "that was measured. Give sigma, or the result may be much too smooth.");
        }

        if (IsCorrelated && Sigma == measured.Sigma)
        {
            doubts.Add("The noise does not seem correlated, so its level at coarse scales is not known. Give sigma.");
        }
        else if (IsCorrelated)
        {
            doubts.Add(Invariant($"The noise is correlated: {measured.Sigma:G3} between neighbours, ")
                + Invariant($"but {Sigma:G3} at coarser scales, which was used."));
        }

        if (measured.Clipped > 0 && !counts)
        {
            doubts.Add(Invariant($"The data is clipped: {100 * measured.Clipped:0}% of it lies at its least or greatest value, ")
                + "where the noise is cut off.");
        }

        return doubts;
    }
}
