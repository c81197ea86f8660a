using System.CommandLine;
using Imaging.Tomography;

namespace Imaging.Cli;

/// <summary>The options that describe a scan.</summary>
internal sealed class ScanSettings(Arguments arguments)
{
    public static readonly Setting Center =
        new("--center", "C|auto|A:B:STEP", "The bin of the rotation axis, from 0; or a range, for a trial slice at each. Default: auto.");

    private const double MicrometresPerCm = 1e4;

    private static readonly Setting Angles =
        new("--angles", "A:B|A..B|FILE", "In degrees; A:B leaves B out, and A..B includes it. Default: the file's, else 0:180.");

    private static readonly Setting Size = new("--size", "N", "The side of a slice in pixels. Default: the number of bins.");
    private static readonly Flag Transmission = new("--transmission", "The data is intensities, not line integrals.") { IsRecorded = true };
    private static readonly Setting Flat = new("--flat", "FILE", "Frames without the object. Implies --transmission.");
    private static readonly Setting Dark = new("--dark", "FILE", "Frames without the beam.");
    private static readonly Setting Rows = new("--rows", "A:B", "Reconstructs only these detector rows.");
    private static readonly Setting Views = new("--views", "A:B:STEP", "Uses only these views; ::4 is every fourth.");
    private static readonly Setting Filter = new("--filter", "ramp|shepp-logan|cosine|hamming|hann", "Of fbp, from sharp to smooth. Default: ramp.");
    private static readonly Setting Stripes = new("--stripes", "on|off", "Removes stripes, which become rings. Default: on for intensities.");
    private static readonly Setting PixelSize = new("--pixel-size", "UM", "A bin's width in micrometres. Values are then per cm, not per pixel.");
    private static readonly Setting Paganin = new("--paganin", "L", "Retrieves phase by Paganin's filter, whose length L is in pixels.");
    private static readonly Setting Geometry = new("--geometry", "FILE", "A JSON file that describes a fan or cone beam.");

    public static Option[] All => [Angles, Center, Size, Transmission, Flat, Dark, Rows, Views, Filter, Stripes, PixelSize, Paganin, Geometry];

    public IReadOnlyList<string> Files =>
        [.. new[] { Angles, Flat, Dark, Geometry }.SelectMany(arguments.Texts).Where(text => Path.Exists(Places.FileOf(text)))];

    private static ValueKind<(Range, int)?> Stepped => new("a range A:B or A:B:STEP", text =>
        text.Split(':') is { Length: 2 or 3 } parts && Values.Range.Read($"{parts[0]}:{parts[1]}") is { } range
            && Values.Count(1).Read(parts.ElementAtOrDefault(2) ?? "1") is { } step ? (range, step) : null);

    private static ValueKind<double[]> Centers => new("auto, a number, or a range A:B:STEP of at most 1000", text =>
        text.Equals("auto", StringComparison.OrdinalIgnoreCase) ? [] : Array.ConvertAll(text.Split(':'), part => Values.Number.Read(part)) switch
        {
            [{ } center] => [center],
            [{ } from, { } to, > 0 and { } step] when to > from && (to - from) / step <= 1000 =>
                [.. Enumerable.Range(0, (int)Math.Ceiling(((to - from) / step) - 1e-9)).Select(k => from + (k * step))],
            _ => null,
        });

    /// <summary>What holds for all inputs.</summary>
    public CtOptions Read(CtOptions options)
    {
        _ = (arguments.Get(Rows, Values.Range), arguments.Get(Views, Stepped), arguments.Get(PixelSize, Values.Positive),
            arguments.Get(Center, Centers));
        return arguments.Has(PixelSize) && arguments.Has(Geometry)
            ? throw new ArgumentException("--geometry has its own pixelSize. Leave out --pixel-size.")
            : options with
            {
                Size = arguments.Get(Size, Values.Count(1)),
                Transmission = arguments.Has(Transmission),
                Filter = Enum.Parse<RampWindow>(arguments.Choice(Filter)?.Replace("-", "") ?? "ramp", ignoreCase: true),
                RemoveStripes = arguments.Choice(Stripes) is { } choice ? choice == "on" : null,
                Paganin = arguments.Get(Paganin, Values.Positive),
                TrialCenters = arguments.Text(Center)?.Contains(':') == true ? arguments.Get(Center, Centers) : null,
            };
    }

    /// <summary>How to read a scan or its frames: the rows that were asked for, and three axes as a volume.</summary>
    public ReadOptions Reading(string path, ReadOptions given)
    {
        ImageInfo info = ImageFile.Describe(path);
        if (info.Axes.Contains('S') && info.Format is not ("NumPy" or "HDF5"))
            throw new ArgumentException($"{path}: it is a colour picture, but projections have one value a pixel.");
        Range? rows = arguments.Get(Rows, Values.Range);
        return info.Shape.Count == 3 ? given with { Axes = "ZYX", Crop = rows is null ? null : [Range.All, rows.Value, Range.All] } : given;
    }

    /// <summary>One input's views, and the options with what goes with that input.</summary>
    public (ArraySource Scan, CtOptions Options) For(ArraySource scan, RestoreInput input)
    {
        int views = (int)scan.Space.Shape[0];
        ScanGeometry geometry = arguments.Text(Geometry) is { } file
            ? GeometryFile.Read(file, views)
            : new() { PixelSize = arguments.Get(PixelSize, Values.Positive) / MicrometresPerCm ?? 1 };
        if (arguments.Has(Rows) && (geometry.Beam == Beam.Cone || scan.Space.Rank < 3))
            throw new ArgumentException("--rows needs a stack of projections whose rows are slices, unlike a sinogram or a cone beam.");

        string? listed = arguments.Text(Angles) ?? (geometry.Angles.Count == 0 ? Beside(input.Path, "theta") : null);
        IReadOnlyList<double> angles = listed is not null ? GeometryFile.ParseAngles(listed, views) ?? Host.Read(ImageFile.Read(listed).Pixels)
            : geometry.Angles.Count > 0 ? geometry.Angles
            : ScanGeometry.EvenAngles(views, 0, geometry.Beam == Beam.Parallel ? 180 : 360);
        if (arguments.Get(Views, Stepped) is var (range, step) && angles.Count == views)
        {
            (int first, int end) = (range.Start.GetOffset(views), range.End.GetOffset(views));
            angles = first >= 0 && first < end && end <= views
                ? [.. angles.Take(first..end).Where((_, view) => view % step == 0)]
                : throw new ArgumentException($"--views {arguments.Text(Views)} does not lie within the {views} views.");
            scan = new SomeViews(scan, first, angles.Count, step);
        }

        return (scan, (CtOptions)input.Options with
        {
            Geometry = geometry with
            {
                Angles = angles,
                Center = arguments.Get(Center, Centers) is { } given ? given is [double one]
                ? one : null : geometry.Center
            },
            Flats = Frames(arguments.Text(Flat) ?? Beside(input.Path, "data_white")),
            Darks = Frames(arguments.Text(Dark) ?? Beside(input.Path, "data_dark")),
        });

        NdArray? Frames(string? path) => path is null ? null : ImageFile.Read(path, ImageFile.Describe(path).Shape.Count == 2 && scan.Space.Rank == 3
            ? new() { Crop = [arguments.Get(Rows, Values.Range) ?? Range.All, Range.All] }
            : Reading(path, new())).Pixels;
    }

    /// <summary>A result's space, with the voxel's size if that is known.</summary>
    public Space Stored(Space volume) =>
        arguments.Get(PixelSize, Values.Positive) is { } size ? volume.WithSpacing([.. volume.Shape.Select(_ => size)]) : volume;

    /// <summary>The path of another dataset of a Data Exchange file, if it has that.</summary>
    private static string? Beside(string input, string name)
    {
        string path = $"{Places.FileOf(input)}:/exchange/{name}";
        try
        {
            return ImageFile.Describe(input).Format == "HDF5" && ImageFile.Describe(path).Shape.Count > 0 ? path : null;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    private sealed class SomeViews(ArraySource all, int first, int count, int step) : ArraySource
    {
        public override Space Space { get; } = new(all.Space.Axes.SetItem(0, new(count)), all.Space.Type, all.Space.Device);

        protected override NdArray ReadRegion(long[] start, long[] shape)
        {
            NdArray views = NdArray.Uninitialized(new(shape.Select(length => new Axis(length)), Space.Type, Space.Device));
            for (long view = 0; view < shape[0]; view++)
                views.SetSlice(
                    [view, .. new long[shape.Length - 1]], all.Read([first + ((start[0] + view) * step), .. start[1..]], [1, .. shape[1..]]));
            return views;
        }
    }
}
