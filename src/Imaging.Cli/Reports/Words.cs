using System.Globalization;
using System.Text;

namespace Imaging.Cli;

/// <summary>How the tool spells things.</summary>
internal static class Words
{
    public static string Of(SampleType type) => type.ToString().ToLowerInvariant();

    public static string Of(RestoreMethod method) => method switch
    {
        RestoreMethod.TotalVariation => "tv",
        RestoreMethod.TotalGeneralizedVariation => "tgv",
        RestoreMethod.RichardsonLucy => "rl",
        RestoreMethod.RichardsonLucyWithNetwork => "rl-pnp",
        RestoreMethod.NonLocalMeans => "nlm",
        RestoreMethod.Network => "cnn",
        RestoreMethod.PlugAndPlay => "pnp",
        RestoreMethod.FilteredBackProjection => "fbp",
        _ => Of((Enum)method),
    };

    /// <summary>For example, "iteration-limit".</summary>
    public static string Of(Enum value) => string.Concat(
        value.ToString().Select((letter, i) => (i > 0 && char.IsUpper(letter) ? "-" : "") + char.ToLowerInvariant(letter)));

    public static string Shape(IEnumerable<long> shape) => string.Join('×', shape);

    public static string Bytes(long count) =>
        count < 1L << 30 ? $"{count / (double)(1 << 20):0.#} MiB" : $"{count / (double)(1 << 30):0.#} GiB";

    /// <summary>Four significant digits, or all the whole ones of a camera's counts.</summary>
    public static string Number(double value) => value is >= 1e3 and < 1e7 ? $"{value:F0}" : $"{value:g4}";

    /// <summary>
    /// A text that stays on one line and cannot steer a terminal, whatever a file's name or metadata put in it: control
    /// characters, and those that reorder text, are written as escapes.
    /// </summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder(text.Length);
        foreach (char letter in text)
        {
            if (char.IsControl(letter) || letter is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069'))
                printable.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:x4}");
            else
                printable.Append(letter);
        }

        return printable.ToString();
    }
}
