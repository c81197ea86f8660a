using Imaging.IO;

namespace Imaging.Tomography;

/// <summary>
/// A file of projections, (angle, bin) or (angle, row, bin), and the part of it to reconstruct. A Data Exchange file brings its
/// flats, darks and angles, unless the properties or the options give others.
/// </summary>
/// <param name="Path">Anything that <see cref="ImageFile.Read"/> takes.</param>
public sealed record ScanFile(string Path)
{
    /// <summary>The detector rows to read, of the flats and darks too; by default all. A cone beam needs all of them.</summary>
    public Range? Rows { get; init; }

    /// <summary>The views to use; by default all.</summary>
    public Range? Views { get; init; }

    /// <summary>The distance between the views that are used: 4 takes every fourth of <see cref="Views"/>.</summary>
    public int ViewStep { get; init; } = 1;

    /// <summary>
    /// The degrees of all the file's views: a range for <see cref="GeometryFile.ParseAngles"/>, or the path of a list. By default
    /// they are the geometry's, else the file's, else evenly spread over 180°, or over 360° for a fan or cone.
    /// </summary>
    public string? Angles { get; init; }

    /// <summary>A file of frames without the object.</summary>
    public string? FlatsPath { get; init; }

    /// <summary>A file of frames without the beam.</summary>
    public string? DarksPath { get; init; }

    /// <summary>A <see cref="GeometryFile"/>, which replaces the geometry of the options.</summary>
    public string? GeometryPath { get; init; }

    /// <summary>Reads the chosen projections, and gives the options with which <see cref="Ct.Reconstruct"/> takes them.</summary>
    /// <param name="options">The method and its settings. Flats or darks in it must have only the chosen rows.</param>
    public (NdArray Scan, CtOptions Options) Read(CtOptions? options = null)
    {
        (ArraySource scan, CtOptions completed) = Open(options);
        using (scan)
            return (scan.Read(new long[scan.Space.Rank], [.. scan.Space.Shape]), completed);
    }

    /// <summary>
    /// Opens the chosen projections without reading them, as a tiled job needs. The caller disposes of the source.
    /// </summary>
    /// <inheritdoc cref="Read" path="/param"/>
    public (ArraySource Scan, CtOptions Options) Open(CtOptions? options = null)
    {
        var reader = ImageReader.Open(Path, Reading());
        try
        {
            return Select(reader, options ?? new(), ownsScan: true);
        }
        catch
        {
            reader.Dispose();
            throw;
        }
    }

    /// <summary>How to read the file by other means: with the chosen rows, and with three axes taken for a volume.</summary>
    /// <param name="given">The other settings, such as the precision.</param>
    public ReadOptions Reading(ReadOptions? given = null) => Reading(Path, given ?? new());

    /// <summary>
    /// Does the rest of <see cref="Open"/> for projections that were opened with <see cref="Reading(ReadOptions)"/>.
    /// </summary>
    /// <param name="scan">All the views of the chosen rows. It is borrowed.</param>
    /// <param name="options">The method and its settings.</param>
    public (ArraySource Scan, CtOptions Options) Select(ArraySource scan, CtOptions? options = null) =>
        Select(scan, options ?? new(), ownsScan: false);

    private (ArraySource Scan, CtOptions Options) Select(ArraySource scan, CtOptions options, bool ownsScan)
    {
        int views = (int)scan.Space.Shape[0];
        ScanGeometry geometry = GeometryPath is null ? options.Geometry : GeometryFile.Read(GeometryPath, views);
        bool rowsAreSlices = geometry.Beam != Beam.Cone && scan.Space.Rank >= 3;
        if (Rows is not null && !rowsAreSlices)
        {
            throw new ArgumentException(
                "A choice of rows needs a stack of projections whose rows are slices, unlike a sinogram or a cone beam.");
        }

        // A wrong number of angles is left for the reconstruction to report, with the number of views in the file.
        IReadOnlyList<double> angles = AnglesOf(geometry, views);
        bool choosesViews = Views is not null || ViewStep != 1;
        if (choosesViews && angles.Count == views)
        {
            int[] chosen = ChosenViews(views);
            angles = [.. chosen.Select(angles.ElementAt)];
            scan = new ViewSelection(scan, chosen, ownsScan);
        }

        return (scan, options with
        {
            Geometry = geometry with { Angles = angles },
            Flats = Frames(FlatsPath, options.Flats, "data_white", scan.Space),
            Darks = Frames(DarksPath, options.Darks, "data_dark", scan.Space),
        });
    }

    private ReadOptions Reading(string path, ReadOptions given)
    {
        ImageInfo info = ImageFile.Describe(path);

        // An array names no axes, so a last one of three or four samples may well be bins.
        bool isColour = info.Axes.Contains('S') && info.Format is not ("NumPy" or "HDF5");
        if (isColour)
        {
            string cause = $"{path}: it is a colour picture, but projections have one value a pixel.";
            throw new ArgumentException(cause) { Data = { [ImageFile.PathKey] = path } };
        }

        if (info.Shape.Count != 3)
            return given;
        return given with { Axes = "ZYX", Crop = Rows is { } rows ? [Range.All, rows, Range.All] : null };
    }

    private IReadOnlyList<double> AnglesOf(ScanGeometry geometry, int views)
    {
        if (Angles is not null)
            return GeometryFile.ParseAngles(Angles, views) ?? Numbers(Angles);
        if (geometry.Angles.Count > 0)
            return geometry.Angles;
        if (ExchangeDataset("theta") is { } theta)
            return Numbers(theta);
        return ScanGeometry.EvenAngles(views, 0, geometry.Beam == Beam.Parallel ? 180 : 360);

        static double[] Numbers(string path) => Host.Read(ImageFile.Read(path).Pixels);
    }

    private int[] ChosenViews(int views)
    {
        if (ViewStep < 1)
            throw new ArgumentException($"The step between views must be 1 or more, not {ViewStep}.");
        Range range = Views ?? Range.All;
        int first = range.Start.GetOffset(views);
        int end = range.End.GetOffset(views);
        bool liesWithin = first >= 0 && first < end && end <= views;
        if (!liesWithin)
            throw new ArgumentException($"The range of views {first}:{end} does not lie within the {views} views.");
        return [.. Enumerable.Range(first, end - first).Where(view => (view - first) % ViewStep == 0)];
    }

    /// <summary>The frames in a named file, else those that were given, else those of a Data Exchange file.</summary>
    private NdArray? Frames(string? path, NdArray? given, string dataset, Space scan)
    {
        if (given is null)
            path ??= ExchangeDataset(dataset);
        if (path is null)
            return given;

        bool isOneFrame = ImageFile.Describe(path).Shape.Count == 2 && scan.Rank == 3;
        ReadOptions reading = isOneFrame ? new() { Crop = [Rows ?? Range.All, Range.All] } : Reading(path, new());
        return ImageFile.Read(path, reading).Pixels;
    }

    /// <summary>The path of a dataset beside the projections, or null if this is no Data Exchange file that has it.</summary>
    private string? ExchangeDataset(string name)
    {
        string dataset = $"{InputFormats.Locate(Path).File}:/exchange/{name}";
        try
        {
            bool exists = ImageFile.Describe(Path).Format == "HDF5" && ImageFile.Describe(dataset).Shape.Count > 0;
            return exists ? dataset : null;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }
}
