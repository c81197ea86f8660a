using System.CommandLine;
using Imaging.Tomography;

namespace Imaging.Cli;

/// <summary>The options that describe a scan.</summary>
internal sealed class ScanSettings(Arguments arguments)
{
    public static readonly Setting Center = new(
        "--center",
        "C|auto|A:B:STEP",
        "The bin of the rotation axis, from 0; or a range, for a trial slice at each. Default: auto.");

    private const double MicrometresPerCm = 1e4;
    private const int MostCenters = 1000;

    private static readonly Setting Angles =
        new("--angles", "A:B|A..B|FILE", "In degrees; A:B leaves B out, and A..B includes it. Default: the file's, else 0:180.");

    private static readonly Setting Size = new("--size", "N", "The side of a slice in pixels. Default: the number of bins.");

    private static readonly Flag Transmission =
        new("--transmission", "The data is intensities, not line integrals.") { IsRecorded = true };

    private static readonly Setting Flat = new("--flat", "FILE", "Frames without the object. Implies --transmission.");
    private static readonly Setting Dark = new("--dark", "FILE", "Frames without the beam.");
    private static readonly Setting Rows = new("--rows", "A:B", "Reconstructs only these detector rows.");
    private static readonly Setting Views = new("--views", "A:B:STEP", "Uses only these views; ::4 is every fourth.");

    private static readonly Setting Filter =
        new("--filter", "ramp|shepp-logan|cosine|hamming|hann", "Of fbp, from sharp to smooth. Default: ramp.");

    private static readonly Setting Stripes =
        new("--stripes", "on|off", "Removes stripes, which become rings. Default: on for intensities.");

    private static readonly Setting PixelSize =
        new("--pixel-size", "UM", "A bin's width in micrometres. Values are then per cm, not per pixel.");

    private static readonly Setting Paganin =
        new("--paganin", "L", "Retrieves phase by Paganin's filter, whose length L is in pixels.");

    private static readonly Setting Geometry = new("--geometry", "FILE", "A JSON file that describes a fan or cone beam.");

    public static Option[] All =>
        [Angles, Center, Size, Transmission, Flat, Dark, Rows, Views, Filter, Stripes, PixelSize, Paganin, Geometry];

    public IReadOnlyList<string> Files =>
        [.. new[] { Angles, Flat, Dark, Geometry }.SelectMany(arguments.Texts).Where(text => Path.Exists(Places.FileOf(text)))];

    /// <summary>Empty for "auto", and null if the option was not given.</summary>
    private double[]? Centers => arguments.Get(
        Center, new ValueKind<double[]>($"auto, a number, or a range A:B:STEP of at most {MostCenters}", ParseCenters));

    private double? Micrometres => arguments.Get(PixelSize, Values.Positive);

    /// <summary>What holds for all inputs.</summary>
    public CtOptions Read(CtOptions options)
    {
        // A wrong value is reported once, before any input is opened.
        _ = ScanFileAt("");
        double? micrometres = Micrometres;
        double[]? centers = Centers;
        if (micrometres is not null && arguments.Has(Geometry))
            throw new ArgumentException("--geometry has its own pixelSize. Leave out --pixel-size.");

        bool triesCenters = arguments.Text(Center)?.Contains(':') == true;
        return options with
        {
            Size = arguments.Get(Size, Values.Count(1)),
            Transmission = arguments.Has(Transmission),
            Filter = Enum.Parse<RampWindow>(arguments.Choice(Filter)?.Replace("-", "") ?? "ramp", ignoreCase: true),
            RemoveStripes = arguments.Choice(Stripes) is { } choice ? choice == "on" : null,
            Paganin = arguments.Get(Paganin, Values.Positive),
            TrialCenters = triesCenters ? centers : null,
        };
    }

    /// <summary>How to read a scan: the rows that were asked for, and three axes as a volume.</summary>
    public ReadOptions Reading(string path, ReadOptions given) => ScanFileAt(path).Reading(given);

    /// <summary>One input's views, and the options with that input's geometry, flats and darks.</summary>
    public (ArraySource Scan, CtOptions Options) For(ArraySource scan, string path, CtOptions options)
    {
        var parallel = new ScanGeometry { PixelSize = Micrometres / MicrometresPerCm ?? 1 };
        (scan, options) = ScanFileAt(path).Select(scan, options with { Geometry = parallel, Flats = null, Darks = null });
        if (Centers is not { } centers)
            return (scan, options);

        double? center = centers is [double only] ? only : null;
        return (scan, options with { Geometry = options.Geometry with { Center = center } });
    }

    /// <summary>A result's space, with the voxel's size if that is known.</summary>
    public Space Stored(Space volume) =>
        Micrometres is { } size ? volume.WithSpacing([.. volume.Shape.Select(_ => size)]) : volume;

    private static double[]? ParseCenters(string text)
    {
        if (text.Equals("auto", StringComparison.OrdinalIgnoreCase))
            return [];
        double?[] numbers = Array.ConvertAll(text.Split(':'), part => Values.Number.Read(part));
        if (numbers is [{ } center])
            return [center];
        if (numbers is not [{ } from, { } to, > 0 and { } step])
            return null;

        double steps = (to - from) / step;
        if (to <= from || steps > MostCenters)
            return null;

        // The end is left out, even if rounding puts it just past a whole number of steps.
        int count = (int)Math.Ceiling(steps - 1e-9);
        return [.. Enumerable.Range(0, count).Select(k => from + (k * step))];
    }

    private ScanFile ScanFileAt(string path)
    {
        Range? rows = arguments.Get(Rows, Values.Range);
        (Range Range, int Step)? views = arguments.Get(Views, Values.SteppedRange);
        return new(path)
        {
            Rows = rows,
            Views = views?.Range,
            ViewStep = views?.Step ?? 1,
            Angles = arguments.Text(Angles),
            FlatsPath = arguments.Text(Flat),
            DarksPath = arguments.Text(Dark),
            GeometryPath = arguments.Text(Geometry),
        };
    }
}
