using System.Text.RegularExpressions;

namespace Imaging;

/// <summary>The form <c>depth=A..B</c> in an optical PSF's description.</summary>
internal static partial class DepthRange
{
    /// <summary>Reads a list of keys once with the first depth of each range, and once with the last.</summary>
    /// <param name="list">The description's keys and values.</param>
    /// <param name="read">Gives each channel's optics from a list without ranges.</param>
    public static IEnumerable<Microscope> Read(string list, Func<string, IEnumerable<Microscope>> read) => Range().IsMatch(list)
        ? read(Range().Replace(list, "${first}"))
            .Zip(read(Range().Replace(list, "${last}")), (first, last) => first with { LastDepth = last.Depth })
        : read(list);

    /// <summary>Adds the last depth to the description of the first plane's PSF.</summary>
    public static string Write(string description, double last) =>
        Depth().Replace(description, depth => Invariant($"{depth.Value}..{last}"));

    /// <summary>Three dots are left alone, since either number could own one.</summary>
    [GeneratedRegex(@"(?<=depth\s*=(?:[^,]*/)?)(?<first>[^,/]*?[^,/.])\.\.(?<last>[^,/.][^,/]*)", RegexOptions.IgnoreCase)]
    private static partial Regex Range();

    [GeneratedRegex("(?<=[:,]depth=)[^,]*")]
    private static partial Regex Depth();
}
