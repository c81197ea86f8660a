using System.Globalization;

namespace Imaging.IO;

/// <summary>Writes tables with commas and decimal points.</summary>
internal static class CsvText
{
    public static string Of(IEnumerable<string> names, IEnumerable<object?[]> rows) =>
        string.Concat(rows.Prepend([.. names]).Select(row => string.Join(',', row.Select(Cell)) + "\n"));

    private static string Cell(object? value) => value switch
    {
        string text => Quoted(text),
        null or double.NaN => "",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    private static string Quoted(string text)
    {
        // A spreadsheet runs a text that starts with one of these signs, even in quotes, unless an apostrophe comes first.
        string safe = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + text : text;
        return safe.Any(",;\"\t\r\n".Contains) ? $"\"{safe.Replace("\"", "\"\"")}\"" : safe;
    }
}
