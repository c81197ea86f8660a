using System.Text;
using Imaging.IO;
using nietras.SeparatedValues;

namespace Imaging;

/// <summary>
/// Named columns of numbers from a CSV file as spreadsheets save it: with commas, semicolons or tabs, decimal points or commas,
/// a title above the header, and blank rows.
/// </summary>
public sealed class Table
{
    private readonly string path;
    private readonly Row header;
    private readonly Row[] rows;
    private readonly char separator;

    private Table(string path, Row header, Row[] rows, char separator)
    {
        this.path = path;
        this.header = header;
        this.rows = rows;
        this.separator = separator;
        Names = [.. header.Cells.Where(name => name.Length > 0)];
        if (Names.CountBy(name => name).FirstOrDefault(pair => pair.Value > 1).Key is { } twice)
            throw new InvalidDataException($"two columns are named '{twice}'. Rename one.");
        if (rows.Length == 0)
            throw new InvalidDataException("it has no rows below its header.");

        // A first column without a name is an index, as pandas and R write it.
        foreach (Row row in rows)
        {
            int stray = Enumerable.Range(1, row.Cells.Length - 1)
                .FirstOrDefault(c => row.Cells[c].Length > 0 && header.Cells.ElementAtOrDefault(c) is null or "");
            if (stray > 0)
                throw new InvalidDataException(
                    $"row {row.Number}, column {stray + 1} has a value, but that column has no name. Check the separators.");
        }
    }

    /// <summary>The names in its header.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Reads a file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="column">The name of one column, by which the header and the separator are found.</param>
    public static Table Read(string path, string column) => FileErrors.Naming(path, () =>
    {
        string text = TextOf(path);
        (char Separator, Row[] Rows)[] readings =
            [.. ";\t,|".Where(mark => mark == ';' || text.Contains(mark)).Select(mark => (mark, Split(text, mark)))];
        foreach ((char separator, Row[] rows) in readings)
        {
            if (rows.Where(row => row.Cells.Contains(column.Trim())).MaxBy(row => row.Filled) is { } header)
                return new Table(path, header, [.. rows.Where(row => row.Number > header.Number)], separator);
        }

        Row? widest = readings.Select(reading => reading.Rows.Take(20).MaxBy(row => row.Filled))
            .OfType<Row>()
            .MinBy(row => (row.Filled < 2, row.Number));
        string hint = widest is null ? "It is empty." : $"Its header seems to be: {Members.List(widest.Cells)}.";
        throw new ArgumentException($"it has no column '{column}'. {hint}");
    });

    /// <summary>Writes names beside numbers, with commas and decimal points. A spreadsheet runs no name as a formula.</summary>
    public static void Write(string path, (string Names, string Values) header, IEnumerable<(string Name, double Value)> rows) =>
        FileErrors.Naming(path, () =>
        {
            IEnumerable<object?[]> cells = rows.Select(row => (object?[])[row.Name, row.Value]);
            PendingFile.WriteText(path, CsvText.Of([header.Names, header.Values], cells));
        });

    /// <summary>Some columns, as a float64 matrix with a row for each of the table's.</summary>
    public NdArray Columns(params IReadOnlyList<string> names) => FileErrors.Naming(path, () =>
    {
        int[] places = [.. names.Select(PlaceOf)];

        // One column may not show the decimal mark, so all that hold numbers are asked.
        bool comma = TextDialect.HasDecimalComma(rows.SelectMany(row => row.Cells).Where(IsNumber), separator);
        double[] values = [.. rows.SelectMany(row => places.Select(place => Number(row, place, comma)))];
        return NdArray.Wrap(values, rows.Length, places.Length);
    });

    private static bool IsNumber(string cell) =>
        (TextDialect.Number(cell, decimalComma: true) ?? TextDialect.Number(cell, decimalComma: false)) is not null;

    private static string TextOf(string path)
    {
        if (new FileInfo(path).Length > Limits.TableBytes)
            throw new NotSupportedException($"it is past the limit of {Limits.TableBytes >> 20} MB for a table.");
        string text;
        try
        {
            text = File.ReadAllText(path, new UTF8Encoding(false, throwOnInvalidBytes: true));
        }
        catch (DecoderFallbackException)
        {
            text = File.ReadAllText(path, CodePagesEncodingProvider.Instance.GetEncoding(1252)!);
        }

        return text.Contains('\0') || text.StartsWith("PK\u0003", StringComparison.Ordinal)
            ? throw new InvalidDataException("it is not plain text. Save it as CSV.")
            : text.TrimEnd('\x1A');
    }

    private static Row[] Split(string text, char separator)
    {
        SepReaderOptions options = new Sep(separator).Reader() with
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = true,
            Trim = SepTrim.All,
        };
        using SepReader reader = options.FromText(text);
        List<Row> rows = [];
        foreach (SepReader.Row row in reader)
            rows.Add(new(row.RowIndex + 1, [.. row[..].ToStringsArray().Select(cell => cell.Trim())]));
        return [.. rows.Where(row => row.Filled > 0)];
    }

    private int PlaceOf(string name) => Array.IndexOf(header.Cells, name.Trim()) is >= 0 and int place
        ? place
        : throw new ArgumentException($"it has no column '{name}'. It has: {Members.List(Names)}.");

    private double Number(Row row, int place, bool decimalComma)
    {
        string cell = row.Cells.ElementAtOrDefault(place)?.Replace('\u2212', '-') ?? "";
        if (TextDialect.Number(cell, decimalComma) is { } value && double.IsFinite(value))
            return value;
        throw new InvalidDataException(
            $"row {row.Number}, column '{header.Cells[place]}' {TextDialect.Content(cell)}, where a number belongs. "
            + "Correct it, or leave it out.");
    }

    private sealed record Row(int Number, string[] Cells)
    {
        public int Filled => Cells.Count(cell => cell.Length > 0);
    }
}
