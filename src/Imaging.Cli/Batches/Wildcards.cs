using System.IO.Enumeration;

namespace Imaging.Cli;

/// <summary>Expands * and ? in paths, which shells on Windows leave to the program.</summary>
internal static class Wildcards
{
    /// <summary>A path that exists stays as it is. So does one that matches nothing, to fail later under its own name.</summary>
    public static List<string> Expand(IEnumerable<string> words) =>
        [.. words.SelectMany(word => Matches(word).Order(StringComparer.Ordinal).DefaultIfEmpty(word))];

    private static IEnumerable<string> Matches(string pattern)
    {
        if (Path.Exists(pattern))
            return [pattern];
        if (!pattern.AsSpan().ContainsAny('*', '?'))
            return [];

        string file = Places.FileOf(pattern), dataset = pattern[file.Length..];
        string name = Path.GetFileName(file), parent = Path.GetDirectoryName(file) ?? "";
        IEnumerable<string> folders = parent.Length == 0 ? [""] : Matches(parent).Where(Directory.Exists);
        return folders.SelectMany(folder => Entries(folder, name)).Select(path => path + dataset);
    }

    private static IEnumerable<string> Entries(string folder, string pattern) =>
        Directory.EnumerateFileSystemEntries(folder.Length == 0 ? "." : folder)
            .Select(entry => Path.GetFileName(entry))
            .Where(name => Fits(pattern, name))
            .Select(name => Path.Join(folder, name));

    private static bool Fits(string pattern, string name)
    {
        // As in a shell, hidden files match only a pattern that starts with a dot.
        bool isHidden = name.StartsWith('.') && !pattern.StartsWith('.');
        return !isHidden && FileSystemName.MatchesSimpleExpression(pattern.Replace(@"\", @"\\"), name, Places.IgnoresCase);
    }
}
