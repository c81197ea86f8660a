namespace Imaging.IO;

/// <summary>A path to write, with the format that its extension picks.</summary>
/// <param name="Path">The file.</param>
/// <param name="Format">Its format.</param>
/// <param name="Member">The name after a colon, for a dataset of HDF5 or an array of .npz.</param>
internal sealed record Target(string Path, OutputFormat Format, string? Member = null)
{
    /// <summary>Throws for everything that can be known to fail before there are pixels.</summary>
    public static Target Check(string path, Space? space, WriteOptions options)
    {
        Target target = Parse(path);
        Writability.RequirePlace(target.Path);
        if (options.Quality is < 1 or > 100)
            throw new ArgumentException(Invariant($"the quality must be from 1 to 100, not {options.Quality}."));
        if (options.SampleType is { } type && !(Enum.IsDefined(type) && target.Format.Holds(type)))
        {
            IEnumerable<string> held = Enum.GetValues<SampleType>().Where(target.Format.Holds).Select(other => other.Name);
            throw new ArgumentException(
                $"{target.Format.Name} cannot hold {type.Name}, only {string.Join(", ", held)}. Choose one, or write .npy.");
        }

        target.Format.CheckTarget(target);
        if (space is not null)
            target.Format.CheckShape(space);
        return target;
    }

    /// <summary>The files that writing to a path makes, whether or not it names a format.</summary>
    public static string[] FilesOf(string path) => Find(path) switch
    {
        { Format: CflFormat } => [path, CflFormat.HeaderOf(path)],
        { } target => [target.Path],
        null => [path],
    };

    private static Target Parse(string path) => Find(path) ?? throw new NotSupportedException(
        "its extension names no format that can be written: png, jpg, bmp, webp, tif, npy, npz, h5, cfl, csv or txt.");

    private static Target? Find(string path)
    {
        for (int colon = path.IndexOf(':'); colon >= 0; colon = path.IndexOf(':', colon + 1))
        {
            if (FormatOf(path[..colon]) is (Hdf5Format or NpzFormat) and var container)
                return new Target(path[..colon], container, path[(colon + 1)..].Trim('/') is { Length: > 0 } name ? name : null);
        }

        return FormatOf(path) is { } format ? new Target(path, format) : null;
    }

    private static OutputFormat? FormatOf(string path) => System.IO.Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".npy" => new NpyFormat(),
        ".png" => new PngOutput(),
        ".jpg" or ".jpeg" => new JpegOutput(),
        ".bmp" => new BmpOutput(),
        ".webp" => new WebpOutput(),
        ".tif" or ".tiff" or ".btf" => new TiffFormat(),
        ".npz" => new NpzFormat(),
        ".h5" or ".hdf5" or ".hdf" => new Hdf5Format(),
        ".cfl" => new CflFormat(),
        ".csv" => new TextFormat(','),
        ".txt" or ".tsv" => new TextFormat('\t'),
        _ => null,
    };
}
