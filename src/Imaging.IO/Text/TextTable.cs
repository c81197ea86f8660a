using System.Runtime.InteropServices;
using nietras.SeparatedValues;

namespace Imaging.IO;

/// <summary>A matrix or a list of numbers as text, such as a PSF or a scan's angles. One row or column gives one axis.</summary>
internal static class TextTable
{
    // One line is held as text and as fields, of which each takes two characters or more; so is the first line.
    private const int BytesPerCharacter = 64, ReaderBytes = 1 << 20;

    public static bool Suits(string extension) => extension is ".csv" or ".tsv" or ".txt" or ".dat" or ".tlt" or ".rawtlt";

    public static RawArray Open(ByteSource bytes)
    {
        if (bytes.Length > Limits.TextBytes)
        {
            throw new NotSupportedException(
                $"it is past the limit of {Limits.TextBytes >> 20} MB for text. Save it as .npy or TIFF.");
        }

        // The text is gone through anew for each question, since its lines and fields would take many times its size.
        IEnumerable<(int Number, string Text)> lines = Lines(bytes);
        int longestLine = lines.Select(line => line.Text.Length).DefaultIfEmpty().Max();
        IEnumerable<string> numeric = lines.Select(line => line.Text).Where(TextDialect.StartsWithNumber);
        if (!numeric.Any())
        {
            throw new InvalidDataException(
                "no line of it starts with a number. It should hold only numbers, a row on each line.");
        }

        char separator = TextDialect.Separator(numeric);

        // A row of empty cells is a spacer, but a lone "" is a list's missing value.
        IEnumerable<Row> all = lines.Select(line => new Row(line.Number, Split(line.Text, separator)))
            .Where(row => row.Fields is [_] || row.Fields.Any(field => field.Length > 0));
        int titles = CountTitles(all);
        IEnumerable<Row> rows = WithoutEmptyMargins(all.Skip(titles));
        Row first = rows.First();
        List<string> notes = titles == 0 ? [] : [$"The text above line {first.Line} is taken for a heading, and skipped."];
        int columns = first.Fields.Length;
        if (columns < all.ElementAt(titles).Fields.Length)
            notes.Add("Empty columns at its side are skipped.");
        bool decimalComma = TextDialect.HasDecimalComma(rows.SelectMany(row => row.Fields), separator);
        int count = 0, lastLine = 0;
        foreach (Row row in rows)
        {
            count += Parse(row, first, decimalComma).Length;
            lastLine = row.Line;
        }

        RequireNoColumnNumbers(rows, decimalComma);
        if (columns == 1 && lastLine - first.Line >= count)
            notes.Add($"Blank lines or comments within the list are skipped, which leaves {count} values.");
        long[] shape = count == columns || columns == 1 ? [count] : [count / columns, columns];
        long length = count * 8L, peak = length + BytesPerCharacter * (long)longestLine + ReaderBytes;
        var content = new MemoryBytes(length, () => Values(rows, first, decimalComma, length), peak, bytes);
        var info = new ImageInfo("text", SampleType.Float64, shape) { Notes = notes };
        return new RawArray(content, offset: 0, bigEndian: false, info);
    }

    private static byte[] Values(IEnumerable<Row> rows, Row first, bool decimalComma, long length)
    {
        var values = new byte[length];
        Span<double> rest = MemoryMarshal.Cast<byte, double>(values.AsSpan());
        foreach (Row row in rows)
        {
            if (!Parse(row, first, decimalComma).AsSpan().TryCopyTo(rest))
                throw Changed();
            rest = rest[row.Fields.Length..];
        }

        return rest.IsEmpty ? values : throw Changed();

        static InvalidDataException Changed() => new("it changed while it was being read.");
    }

    private static IEnumerable<(int Number, string Text)> Lines(ByteSource bytes)
    {
        // The reader follows a byte-order mark. Only digits matter, so any other one-byte encoding reads well enough as UTF-8.
        using var reader = new StreamReader(new SourceStream(bytes), bufferSize: 1 << 13);
        for (int number = 1; reader.ReadLine() is { } line; number++)
        {
            if (line.Contains('\0'))
                throw new InvalidDataException("it is not plain text. Save it as UTF-8 text or CSV.");

            // A comment starts at "# " or a line's first character. Further on, #N/A is a spreadsheet's failed cell.
            string text = line.Split("# ")[0].Replace('\u2212', '-').Replace('\u00A0', ' ').Trim(' ', '\x1A', '\uFEFF');
            if (text.Trim().Length > 0 && !(text[0] is '#' or '%' && !TextDialect.IsMissingValue(text)))
                yield return (number, text);
        }
    }

    private static string[] Split(string line, char separator)
    {
        if (separator == ' ')
            return Array.ConvertAll(line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), Bare);

        // A stray quote quotes nothing.
        string text = line.Count('"') % 2 == 0 ? line : line.Replace('"', '\'');
        if (!text.Contains('"'))
            return Array.ConvertAll(text.Split(separator), Bare);
        using SepReader reader = new Sep(separator).Reader(options => options with { HasHeader = false }).FromText(text);
        reader.MoveNext();
        return Array.ConvertAll(reader.Current[..].ToStringsArray(), Bare);
    }

    private static string Bare(string field) => field.Trim().Trim('"').Trim().TrimEnd('°');

    /// <summary>
    /// The line just above the numbers is a faulty row, not a heading, if it is as wide and looks partly like one.
    /// </summary>
    private static int CountTitles(IEnumerable<Row> all)
    {
        int titles = all.SkipLast(1).TakeWhile(row => !TextDialect.StartsWithNumber(string.Concat(row.Fields))).Count();
        int width = all.ElementAt(titles).Fields.Length, kept = 0;
        foreach ((int index, Row row) in all.Take(titles).Index())
        {
            bool looksLikeData = row.Fields is [""] || Array.Exists(row.Fields, TextDialect.IsFaultyValue);
            if (row.Fields.Length != width || !looksLikeData)
                kept = index + 1;
        }

        return kept;
    }

    /// <summary>Drops columns that are empty in every row at either side, as a trailing separator leaves.</summary>
    private static IEnumerable<Row> WithoutEmptyMargins(IEnumerable<Row> rows)
    {
        int left = int.MaxValue, right = -1;
        foreach (Row row in rows)
        {
            left = Math.Min(left, row.Fields.TakeWhile(field => field.Length == 0).Count());
            right = Math.Max(right, Array.FindLastIndex(row.Fields, field => field.Length > 0));
        }

        return rows.Select(row => row with { Fields = [.. row.Fields.Take(left..(right + 1))] });
    }

    private static double[] Parse(Row row, Row first, bool decimalComma)
    {
        if (row.Fields.Length != first.Fields.Length)
        {
            throw new InvalidDataException(
                $"line {row.Line} has {row.Fields.Length} values, but line {first.Line} has {first.Fields.Length}. "
                + "Make the rows equally long.");
        }

        var values = new double[row.Fields.Length];
        for (int c = 0; c < values.Length; c++)
        {
            values[c] = TextDialect.Number(row.Fields[c], decimalComma) ?? throw new InvalidDataException(
                $"line {row.Line}, column {c + 1} {TextDialect.Content(row.Fields[c])}, where a number belongs. "
                + "Correct or remove it.");
        }

        return values;
    }

    /// <summary>By default pandas heads a table with 0, 1, 2 and so on, which would pass for a row.</summary>
    private static void RequireNoColumnNumbers(IEnumerable<Row> rows, bool decimalComma)
    {
        if (rows.Take(2).ToArray() is not [Row head, Row second])
            return;
        bool counts = head.Fields.Index().All(field => field.Item == Invariant($"{field.Index}"));
        bool isDoubtful = counts && (head.Fields.Length > 1 || TextDialect.Number(second.Fields[0], decimalComma) == 0);
        if (isDoubtful && rows.Skip(1).All(row => row.Fields.All(field => field.AsSpan().ContainsAny(".,e"))))
        {
            throw new InvalidDataException(
                $"line {head.Line} looks like column numbers. Remove it, or write its 0 as 0.0 if it is data.");
        }
    }

    private sealed record Row(int Line, string[] Fields);
}
