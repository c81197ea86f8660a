using System.Globalization;
using System.Text.RegularExpressions;

namespace Imaging.IO;

/// <summary>
/// Works out a table's separator and decimal mark from its numbers, and refuses where they could mean two things.
/// </summary>
internal static partial class TextDialect
{
    private static CultureInfo Plain => CultureInfo.InvariantCulture;

    public static bool StartsWithNumber(string text) => NumberStart().IsMatch(text);

    public static bool IsMissingValue(string text) => MissingValue().IsMatch(text);

    /// <summary>Whether a field stands for a missing number, or has a number among its words.</summary>
    public static bool IsFaultyValue(string field) =>
        IsMissingValue(field) || field.Split(' ', '<', '>', '~').Any(StartsWithNumber);

    /// <summary>Says in a message what a field holds.</summary>
    public static string Content(string field) => field == "" ? "is empty" : $"has '{string.Concat(field.Take(40))}'";

    /// <summary>The separator; a space stands for any run of white space.</summary>
    public static char Separator(IEnumerable<string> lines)
    {
        foreach (char separator in ";|")
        {
            if (lines.Any(line => line.Contains(separator)))
                return separator;
        }

        if (lines.Any(line => SpacedComma().IsMatch(line)))
            return ',';
        if (lines.Any(line => Spaced().IsMatch(line)))
            return lines.Any(line => line.Trim().Contains('\t')) && !lines.Any(line => line.Contains(' ')) ? '\t' : ' ';
        if (!lines.All(line => CommaNumber().IsMatch(line)) || !lines.Any(line => line.Contains(',')))
            return ',';

        // Lines like 12,5 are one number each if some line has no comma, or a second column would have a leading zero.
        return lines.Any(line => !line.Contains(',') || LeadingZero().IsMatch(line))
            ? ' '
            : throw new InvalidDataException(
                $"'{lines.First()}' could be one number or two. "
                + "Write decimals with a point, or separate columns with semicolons.");
    }

    public static bool HasDecimalComma(IEnumerable<string> fields, char separator)
    {
        // Spreadsheets that separate with semicolons mark decimals with a comma, and thousands with a point.
        char doubtfulMark = separator == ';' ? '.' : ',';
        string? comma = null, point = null;
        bool allGrouped = true;
        foreach (string field in fields)
        {
            if (comma is null && Marks(field, ','))
                comma = field;
            if (point is null && Marks(field, '.'))
                point = field;
            if (allGrouped && Marks(field, doubtfulMark))
                allGrouped = Grouped().IsMatch(field);
        }

        if (comma is not null && point is not null)
            throw new InvalidDataException($"it mixes '{comma}' and '{point}'. Use one decimal mark, and do not group digits.");
        string? doubtful = doubtfulMark == '.' ? point : comma;
        return doubtful is not null && allGrouped
            ? throw new InvalidDataException(
                $"'{doubtful}' could be a decimal or a thousand. Save it with commas between columns, and decimal points.")
            : comma is not null;

        static bool Marks(string field, char mark) => field.Contains(mark) && StartsWithNumber(field);
    }

    public static double? Number(string field, bool decimalComma) => field.ToLowerInvariant() switch
    {
        "inf" or "+inf" => double.PositiveInfinity,
        "-inf" => double.NegativeInfinity,
        var text when double.TryParse(decimalComma ? text.Replace(',', '.') : text, NumberStyles.Float, Plain, out double value)
            && (!double.IsInfinity(value) || text.EndsWith("infinity", StringComparison.Ordinal)) => value,
        _ => null,
    };

    // A date, such as 2026-01-05 or 5.1.2026, starts a title, not a row.
    [GeneratedRegex(@"(?i)^[\s"",;|]*(?!\d{4}-\d\d-|\d\d?([./])\d\d?\1\d{4})[-+]?(\.?\d|(nan|inf|infinity)\b)")]
    private static partial Regex NumberStart();

    [GeneratedRegex(@"^(#N/A|#[A-Z/0]+[!?]|(?i:n/?a|null|none|-|\?)$)")]
    private static partial Regex MissingValue();

    [GeneratedRegex(@",\s|\s,|"",|,""")]
    private static partial Regex SpacedComma();

    [GeneratedRegex(@"\S\s+\S")]
    private static partial Regex Spaced();

    [GeneratedRegex(@"^\s*[-+]?\d+(,\d+)?([eE][-+]?\d+)?°?\s*$")]
    private static partial Regex CommaNumber();

    [GeneratedRegex(@",0\d")]
    private static partial Regex LeadingZero();

    [GeneratedRegex(@"^[-+]?[1-9]\d{0,2}[.,]\d{3}$")]
    private static partial Regex Grouped();
}
