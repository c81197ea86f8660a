namespace Imaging.Cli;

/// <summary>The options that say what to read from a file, and what to take it for.</summary>
internal static class InputOptions
{
    public static readonly Setting Crop =
        new("--crop", "A:B,C:D", "Reads a part: a range for each space axis, slowest first. ':' is a whole axis.");

    public static readonly Setting Channels = new("--channels", "0,2", "Reads only these channels, counted from 0.");

    public static readonly Setting Axes =
        new("--axes", "ZYX", "Replaces the file's axes: a letter from TCZYX for each, or S for colour.") { IsAdvanced = true };

    public static readonly Setting Spacing =
        new("--spacing", "Z,Y,X", "Replaces the file's spacing: micrometres for each space axis.") { IsAdvanced = true };

    /// <summary>Only for commands that compute. The others read each file in the type that holds it exactly.</summary>
    public static readonly Setting Precision =
        new("--precision", "single|double", "Of the arithmetic, and of a float output. Default: single.") { IsAdvanced = true };

    public static Setting[] All => [Crop, Channels, Axes, Spacing];

    public static ReadOptions Read(Arguments arguments) => new()
    {
        Axes = arguments.Text(Axes),
        Threads = arguments.Get(Machine.Threads, Values.Count(1)) ?? Environment.ProcessorCount,
        Spacing = arguments.Get(Spacing, Values.ListOf(Values.Positive)),
        Crop = arguments.Get(Crop, Values.ListOf(Values.Range)),
        Channels = arguments.Get(Channels, Values.ListOf(Values.Count(0))),
        Precision = arguments.Offers(Precision) ? PrecisionOf(arguments) : null,
    };

    /// <summary>
    /// Opens the file that an option names, such as a mask, which goes with every input but may lack some of their axes. It is
    /// cut as they are, along those that it has.
    /// </summary>
    public static ImageReader? OpenCompanion(Arguments arguments, Setting setting)
    {
        if (arguments.Text(setting) is not { } path)
            return null;
        ReadOptions inputs = Read(arguments);
        bool hasAllAxes = inputs.Axes?.Length == ImageFile.Describe(path).Axes.Length;
        var own = new ReadOptions { Axes = hasAllAxes ? inputs.Axes : null };
        ImageInfo info = ImageFile.Describe(path, own);
        IReadOnlyList<Range>? crop = inputs.Crop;
        if (crop is not null && crop.Count != info.Axes.Length)
            crop = [.. crop.TakeLast(info.Axes.Count("ZYX".Contains))];
        return ImageReader.Open(path, own with { Channels = ChannelsFor(info, arguments), Crop = crop });
    }

    /// <summary>All the pixels of <see cref="OpenCompanion"/>'s file.</summary>
    public static NdArray? ReadCompanion(Arguments arguments, Setting setting)
    {
        using ImageReader? reader = OpenCompanion(arguments, setting);
        return reader?.Read(new long[reader.Space.Rank], [.. reader.Space.Shape]);
    }

    /// <summary>The batch axes of a file along which its channels repeat.</summary>
    public static int[] TimeAxes(Space space, ImageInfo file) =>
        [.. Enumerable.Range(0, space.Rank).Where(axis => space.Axes[axis].Role == AxisRole.Batch && file.Axes[axis] != 'C')];

    /// <summary>The channels to read of a file that goes with the inputs, if it has any.</summary>
    public static IReadOnlyList<int>? ChannelsFor(ImageInfo companion, Arguments arguments) =>
        companion.Axes.AsSpan().ContainsAny('C', 'S') ? Read(arguments).Channels : null;

    private static ElementType PrecisionOf(Arguments arguments) =>
        arguments.Choice(Precision) == "double" ? ElementType.Float64 : ElementType.Float32;
}
