using System.CommandLine;

namespace Imaging.Cli;

/// <summary>The options that say how a blurred picture came about, besides its PSF.</summary>
internal static class BlurSettings
{
    public static readonly Setting Background = new(
        "--background", "B|FILE|auto", "What the data holds besides the picture: a level (3/5/2 by channel) or a dark frame.");

    public static readonly Setting PsfError = new(
        "--psf-error", "E|auto", "The noise that an inexact PSF acts like, in the file's units. Default: auto; 0 trusts the PSF.")
    {
        IsAdvanced = true,
    };

    public static readonly Setting PsfScale = new(
        "--psf-scale", "S|auto", "Shrinks the PSF to this share of its size. Default: auto, which is 1 unless it is too wide.")
    {
        IsAdvanced = true,
    };

    public static readonly Setting Haze = new(
        "--haze", "auto|coarse|exact", "The grid for a wide PSF's far light. auto is coarse for rl if the objective is open.")
    {
        IsAdvanced = true,
    };

    private static readonly Setting Edges =
        new("--boundary", "unknown|periodic|reflect", "What lies beyond the edges. Default: unknown.") { IsAdvanced = true };

    private static readonly Setting Gamma = new(
        "--gamma", "auto|srgb|linear", "How the values encode light. auto is srgb for JPEG, WebP and PNG that is tagged so.")
    {
        IsAdvanced = true,
    };

    private static readonly Setting White =
        new("--white", "W", "With --gamma srgb, the value of white. Default: an integer type's largest.") { IsAdvanced = true };

    private static readonly Setting Saturation = new(
        "--saturation", "V|none", "Samples of V or more say only 'at least this'. Default: an integer type's largest value.")
    {
        IsAdvanced = true,
    };

    public static Setting[] Light => [Gamma, White];

    public static Option[] ForRestoring =>
        [PsfSettings.Background, Background, PsfError, PsfScale, Edges, .. Light, Saturation, .. SensorSettings.All];

    private static ValueKind<PerChannel<double>?> Levels => Values.PerChannel(Values.Number);

    public static Boundary BoundaryOf(string name) =>
        name == "unknown" ? Boundary.Valid : Enum.Parse<Boundary>(name, ignoreCase: true);

    public static HazeModel HazeOf(Arguments arguments) =>
        Enum.Parse<HazeModel>(arguments.Choice(Haze) ?? "auto", ignoreCase: true);

    /// <summary>The files that a reconstruction's PSF and background come from.</summary>
    public static string[] Files(Arguments arguments) =>
    [
        .. PsfSettings.Files(arguments.Texts(PsfSettings.Source)), .. arguments.Texts(PsfGridSettings.Grid),
        .. arguments.Texts(Background).Where(IsFile),
    ];

    /// <summary>What holds for all inputs.</summary>
    public static DeconvolveOptions Read(Arguments arguments, Setting method)
    {
        Check(arguments);
        bool fromFile = arguments.Texts(Background).Any(IsFile);
        return RestoreSettings.Read<DeconvolveOptions>(arguments, method) with
        {
            Boundary = BoundaryOf(arguments.Choice(Edges) ?? "unknown"),
            Background = fromFile ? 0 : arguments.Get(Background, Levels) ?? 0,
            PsfError = arguments.Get(PsfError, Values.PerChannel(Values.NotNegative)) ?? default,
            PsfScale = arguments.Get(PsfScale, Values.PerChannel(Values.Positive)) ?? default,
            BackgroundImage = fromFile ? InputOptions.ReadCompanion(arguments, Background) : null,
        };
    }

    /// <summary>Refuses, before any work, wrong values of the options that each input reads anew.</summary>
    public static void Check(Arguments arguments)
    {
        SaturationOf(SampleType.Float32, arguments);
        if ((arguments.Choice(Gamma), arguments.Get(White, Values.Positive)) is (not "srgb", not null))
            throw new ArgumentException("--white applies only with --gamma srgb.");
    }

    /// <summary>The options with what follows from one input's file.</summary>
    public static DeconvolveOptions For(RestoreInput input, Arguments arguments) => (DeconvolveOptions)input.Options with
    {
        SrgbWhite = WhiteOf(input.File, arguments, input.Note),
        Saturation = SaturationOf(input.File.StoredType, arguments),
        Announce = input.Note,
    };

    /// <summary>The value of white if a file is to be taken for sRGB, else null.</summary>
    public static double? WhiteOf(ImageMetadata file, Arguments arguments, Action<string> note)
    {
        string gamma = arguments.Choice(Gamma) ?? "auto";
        if (gamma == "linear" || (gamma == "auto" && !file.IsSrgb))
            return null;
        if (gamma == "auto")
            note("Its values are sRGB, so the blur is taken in linear light. --gamma linear uses them as they are.");
        return arguments.Get(White, Values.Positive) ?? Largest(file.StoredType)
            ?? throw new ArgumentException(
                $"its {Words.Of(file.StoredType)} values have no white. Give --white with --gamma srgb.");
    }

    private static bool IsFile(string background) => Levels.Read(background) is null;

    private static double? SaturationOf(SampleType type, Arguments arguments) =>
        "none".Equals(arguments.Text(Saturation), StringComparison.OrdinalIgnoreCase)
            ? null
            : arguments.Get(Saturation, Values.Number with { Expected = "a number, or none" }) ?? Largest(type);

    private static double? Largest(SampleType type) => type switch
    {
        SampleType.UInt8 => byte.MaxValue,
        SampleType.UInt16 => ushort.MaxValue,
        SampleType.Int16 => short.MaxValue,
        _ => null,
    };
}
