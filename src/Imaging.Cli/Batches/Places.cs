namespace Imaging.Cli;

/// <summary>Tells when two paths lead to one file.</summary>
internal static class Places
{
    private const int MaxLinks = 40;

    /// <summary>True of the usual file systems of Windows and macOS. Elsewhere on those, it errs toward refusing.</summary>
    public static bool IgnoresCase => !OperatingSystem.IsLinux();

    public static StringComparer Comparer => IgnoresCase ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal;

    /// <summary>The file in a path that may go on to name a dataset, as <c>scan.h5:/exchange/data</c> does.</summary>
    public static string FileOf(string path)
    {
        for (int colon = path.IndexOf(':'); colon >= 0 && !Path.Exists(path); colon = path.IndexOf(':', colon + 1))
        {
            string file = path[..colon];
            bool followsDrive = colon <= 1;
            bool startsDataset = path.AsSpan(colon).StartsWith(":/") && Path.HasExtension(file);
            if (!followsDrive && (File.Exists(file) || startsDataset))
                return file;
        }

        return path;
    }

    /// <summary>The file that holds a path's values. BART's pair may be named by its header, or by its stem.</summary>
    public static string ValuesOf(string path)
    {
        string file = FileOf(path);
        if (file.EndsWith(".hdr", StringComparison.OrdinalIgnoreCase))
            return Path.ChangeExtension(file, ".cfl");
        bool isStem = !Path.Exists(file) && File.Exists(file + ".cfl");
        return isStem ? file + ".cfl" : file;
    }

    /// <summary>One spelling for a file: absolute, with links followed.</summary>
    public static string Identify(string path)
    {
        int links = 0;
        return Follow(Path.GetFullPath(ValuesOf(path)), ref links);
    }

    private static string Follow(string path, ref int links)
    {
        path = Path.TrimEndingDirectorySeparator(path);
        if (Path.GetDirectoryName(path) is not { } parent)
            return path;
        string folder = Follow(parent, ref links);
        string place = Path.GetFullPath(Path.Join(folder, Path.GetFileName(path)));
        if (new FileInfo(place).LinkTarget is not { } target || links == MaxLinks)
            return place;
        links++;
        return Follow(Path.Combine(folder, target), ref links);
    }
}
