namespace Imaging.Cli;

internal sealed class NoiseCommand() : Verb(
    "noise",
    "Measures the sensor behind pictures and stacks: its gain, offset, read noise and bad samples.",
    "IN...",
    [RestoreSettings.Gain, .. SensorSettings.Given, .. InputOptions.All, ScaleSettings.Memory])
{
    /// <summary>The copies of the data that the search for bad samples and their mending hold at once.</summary>
    private const int Copies = 8;

    /// <summary>An offset is called uncertain if its error exceeds this share of the deviation that it implies.</summary>
    private const double FirmShare = 0.5;

    public override string Example => "data/camera-noisy.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        ReadOptions reading = InputOptions.Read(arguments) with { Precision = ElementType.Float32 };
        var budget = new MemoryBudget(arguments, sharers: 1);
        PerChannel<double> gain = arguments.Get(RestoreSettings.Gain, Values.PerChannel(Values.NotNegative)) ?? default;
        RestoreOptions options = SensorSettings.AddTo(new RestoreOptions { Gain = gain }, arguments);
        foreach (string input in Wildcards.Expand(arguments.Files))
        {
            interrupt.ThrowIfCancellationRequested();
            reporter.Attempt(input, () => Measure(input));
        }

        void Measure(string input)
        {
            using ImageReader reader = ImageReader.Open(input, reading);
            ImageInfo info = reader.Info;
            budget.Require((Copies * reader.Space.Bytes) + reader.ReadingBytes, "Allow more, or measure a part with --crop.");
            reporter.Notes(input, info.Notes);
            using NdArray data = reader.Read(new long[reader.Space.Rank], [.. reader.Space.Shape]);
            IReadOnlyList<SensorReport> channels =
                Sensor.Measure(data, options with { TimeAxes = InputOptions.TimeAxes(reader.Space, info) });

            var record = new Record { ["input"] = input }.With(FieldsOf(channels));
            if (info.Axes.Contains('C'))
            {
                record["channels"] = channels.Select((channel, c) =>
                    new Record { ["name"] = info.ChannelNames.ElementAtOrDefault(c) }.With(FieldsOf([channel])));
            }

            record["notes"] = info.Notes;
            string Label(int c) => channels.Count == 1 ? input : $"{input}, channel {c}";
            reporter.Answer(record, channels.Select((channel, c) => $"{Label(c)}: {Describe(channel)}"));
        }
    }

    /// <summary>A value that differs between the channels is null.</summary>
    private static Record FieldsOf(IReadOnlyList<SensorReport> channels)
    {
        return new()
        {
            ["gain"] = Shared(channel => channel.Sensor.Gain),
            ["offset"] = Shared(channel => channel.Sensor.Offset),
            ["readNoise"] = Shared(channel => channel.Sensor.ReadNoise),
            ["offsetError"] = Shared(channel => channel.OffsetError),
            ["badSamples"] = channels.Sum(channel => channel.BadSamples),
        };

        double? Shared(Func<SensorReport, double?> valueOf) =>
            channels.All(channel => valueOf(channel) == valueOf(channels[0])) ? valueOf(channels[0]) : null;
    }

    private static string Describe(SensorReport channel)
    {
        (double gain, double offset, double readNoise) = channel.Sensor;
        string bad = channel.BadSamples == 1 ? "1 bad sample" : $"{channel.BadSamples} bad samples";
        if (gain == 0)
            return $"noise {Words.Number(readNoise)} at every level, so no gain shows; {bad}";
        bool isFirm = !(channel.OffsetError > FirmShare * (readNoise + gain));
        string line = $"gain {Words.Number(gain)}, offset {Words.Number(offset)}, read noise {Words.Number(readNoise)}; {bad}";
        string error = Words.Number(channel.OffsetError ?? 0);
        return isFirm ? line : $"{line}. The offset is uncertain by {error}, and the read noise with it. --dark settles both.";
    }
}
