namespace Imaging.Cli;

/// <summary>The options that describe the sensor behind a picture, besides its gain.</summary>
internal static class SensorSettings
{
    public static readonly Setting Offset =
        new("--offset", "O|auto", "The sensor's value without light. It is modelled, and stays in the result. Default: auto.");

    public static readonly Setting ReadNoise =
        new("--read-noise", "R|auto", "The sensor's standard deviation without light, in counts. Default: auto.");

    public static readonly Setting BadSamples = new(
        "--bad-samples",
        "mend|keep",
        "Whether hot, cold and NaN samples get no weight. Default: mend; keep with --lambda, --sigma, --noise or a limit.");

    private static readonly Setting Dark =
        new("--dark", "FILE", "Frames without light, which give each pixel's offset and read noise.");

    private static readonly Setting Flat =
        new("--flat", "FILE", "Frames of even light, which give each pixel's response, and the gain. Needs --dark or --offset.");

    /// <summary>Those that say what the sensor is.</summary>
    public static Setting[] Given => [Offset, ReadNoise, Dark, Flat];

    public static Setting[] All => [.. Given, BadSamples];

    /// <summary>The files that they name, for a command that has them.</summary>
    public static string[] Files(Arguments arguments) => [.. arguments.Texts(Dark), .. arguments.Texts(Flat)];

    /// <summary>Some options with what the command line says of the sensor.</summary>
    public static T AddTo<T>(T options, Arguments arguments)
        where T : RestoreOptions
    {
        PerChannel<double> offset = arguments.Get(Offset, Values.PerChannel(Values.Number)) ?? default;
        return (T)(options with
        {
            Offset = offset,
            ReadNoise = arguments.Get(ReadNoise, Values.PerChannel(Values.NotNegative)) ?? default,
            Frames = ReadFrames(arguments, offset),
            MendsBadSamples = arguments.Choice(BadSamples) is { } choice ? choice == "mend" : null,
        });
    }

    private static SensorFrames[] ReadFrames(Arguments arguments, PerChannel<double> offset)
    {
        NdArray[] flats = ChannelsOf(arguments, Flat);
        NdArray[] darks = ChannelsOf(arguments, Dark);
        if (darks is [] && flats is [NdArray first, ..])
        {
            if (offset.Values.Contains(null))
                throw new ArgumentException("--flat needs the level without light. Give --dark or --offset too.");
            Space pixel = new([.. first.Space.Axes.Select(axis => axis with { Length = 1 })], ElementType.Float64);
            darks = [.. offset.Values.Select(level => NdArray.Full(pixel, level!.Value))];
        }

        if (darks.Length > 1 && flats.Length > 1 && darks.Length != flats.Length)
            throw new ArgumentException($"--flat has {flats.Length} channels, but the dark level has {darks.Length}.");
        return [.. Enumerable.Range(0, Math.Max(darks.Length, flats.Length)).Select(FramesOf)];

        SensorFrames FramesOf(int channel) => Arguments.Naming(flats is [] ? Dark : Flat, () =>
            new SensorFrames(darks[channel % darks.Length], flats is [] ? null : flats[channel % flats.Length]));
    }

    /// <summary>A file's frames, for each of its channels. A crop cuts only their rows and columns.</summary>
    private static NdArray[] ChannelsOf(Arguments arguments, Setting setting)
    {
        if (arguments.Text(setting) is not { } path)
            return [];
        ImageInfo whole = ImageFile.Describe(path);
        int spaceAxes = whole.Axes.Count("ZYX".Contains);
        Range[]? plane = InputOptions.Read(arguments).Crop?.TakeLast(Math.Min(2, spaceAxes)).ToArray();
        ImageFile file = ImageFile.Read(path, new ReadOptions
        {
            Channels = InputOptions.ChannelsFor(whole, arguments),
            Crop = plane is null ? null : [.. Enumerable.Repeat(Range.All, spaceAxes - plane.Length), .. plane],
        });

        NdArray frames = file.Pixels;
        int axis = file.Axes.IndexOf('C');
        return axis < 0 ? [frames] : [.. Enumerable.Range(0, (int)frames.Shape[axis]).Select(Channel)];

        NdArray Channel(int channel) => frames[[.. Enumerable.Repeat(Range.All, axis), channel..(channel + 1)]];
    }
}
