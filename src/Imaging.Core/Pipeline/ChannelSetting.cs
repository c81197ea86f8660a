namespace Imaging;

/// <summary>
/// An option that has a value for each channel, and that is chosen where it has none. A task that lists one has it checked,
/// narrowed to a tile's channel, and handed on to the next input.
/// </summary>
/// <param name="Name">That of its value among the <see cref="Choices"/>.</param>
/// <param name="Title">How a sentence starts with it.</param>
/// <param name="Get">Reads it.</param>
/// <param name="Set">Gives the options with other values.</param>
internal sealed record ChannelSetting(
    string Name,
    string Title,
    Func<RestoreOptions, PerChannel<double>> Get,
    Func<RestoreOptions, PerChannel<double>, RestoreOptions> Set)
{
    public static ChannelSetting Lambda { get; } =
        new("lambda", "The weight lambda", options => options.Lambda, (options, values) => options with { Lambda = values });

    public static ChannelSetting Sigma { get; } =
        new("sigma", "The noise level sigma", options => options.Sigma, (options, values) => options with { Sigma = values });

    public static ChannelSetting Gain { get; } =
        new("gain", "The gain", options => options.Gain, (options, values) => options with { Gain = values });

    public static ChannelSetting Offset { get; } =
        new("offset", "The offset", options => options.Offset, (options, values) => options with { Offset = values })
        {
            MayBeNegative = true,
        };

    public static ChannelSetting ReadNoise { get; } = new(
        "read noise", "The read noise", options => options.ReadNoise, (options, values) => options with { ReadNoise = values });

    public static ChannelSetting Width { get; } =
        new("width", "The width", options => options.Width, (options, values) => options with { Width = values });

    /// <summary>It is 1 for yes, as a flag is among the choices, and 0 for no.</summary>
    public static ChannelSetting Correlated { get; } = new(
        "correlated",
        "Whether the noise is correlated",
        options => options.Correlated.Map(Convert.ToDouble),
        (options, values) => options with { Correlated = values.Map(value => value > 0) });

    public static ChannelSetting[] OfSensor => [Gain, Offset, ReadNoise];

    public bool MayBeNegative { get; init; }

    /// <summary>Whether every checkpoint's key has a place for it.</summary>
    public bool WasInFirstVersion => Name is "lambda" or "sigma" or "gain" or "background";

    /// <summary>Whether its choice means nothing for data in which no noise was found.</summary>
    public bool DependsOnNoise { get; init; } = true;

    public bool IsGiven(RestoreOptions options)
    {
        foreach (double? value in Get(options).Values)
        {
            if (value is not null)
                return true;
        }

        return false;
    }

    /// <summary>What a channel of the next input should use: what was given, or else what was chosen if that was firm.</summary>
    public double? Kept(RestoreOptions options, int channel, Choices choices)
    {
        bool followsFromSensor = this == Sigma && choices.Sensor is not null;
        bool isMakeshift = DependsOnNoise && choices.FoundNoNoise;
        return Get(options)[channel] ?? (followsFromSensor || isMakeshift ? null : choices[Name]);
    }
}
