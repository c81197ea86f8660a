using System.Globalization;
using System.Text;

namespace Imaging.IO;

/// <summary>
/// BART's pair of files: complex64 samples in .cfl, and their dimensions, fastest first, in .hdr. The array has those
/// dimensions in reverse, less any of length 1, so k-space comes as (coil, kz, ky, kx).
/// </summary>
internal sealed class CflFormat : RawFormat
{
    // What each of BART's dimensions means here: three of space, the coils, and time at number 10.
    private const string Dimensions = "XYZCQQQQQQTQQQQQ";

    public override string Name => "BART";

    public static string HeaderOf(string path) => Path.ChangeExtension(path, path.EndsWith('L') ? ".HDR" : ".hdr");

    public static RawArray Open(ByteSource bytes, string path)
    {
        string header = HeaderOf(path);
        if (!File.Exists(header))
        {
            throw new FileNotFoundException(
                $"its header, {Path.GetFileName(header)}, is missing. BART needs both files side by side.");
        }

        if (new FileInfo(header).Length > Limits.HeaderBytes)
            throw new NotSupportedException($"its .hdr file is past the limit of {Limits.HeaderBytes} bytes.");
        string[] lines = [.. File.ReadLines(header).Select(line => line.Trim()).Where(line => line.Length > 0)];
        int title = Array.FindIndex(lines, line => line.StartsWith('#') && line[1..].Trim() == "Dimensions");
        if (title < 0 || title + 1 == lines.Length)
            throw FileErrors.Damaged("its .hdr file has no '# Dimensions' section");

        long[] lengths = [.. lines[title + 1].Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries).Select(word =>
            long.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out long length)
                ? length
                : throw FileErrors.Damaged($"its .hdr file gives '{word}' as a dimension"))];
        int[] kept = [.. Enumerable.Range(0, lengths.Length).Where(d => lengths[d] != 1).DefaultIfEmpty(0)];
        string axes = string.Concat(
            kept.Select((d, index) => d < 3 ? Dimensions[index] : d < Dimensions.Length ? Dimensions[d] : 'Q').Reverse());
        var info = new ImageInfo("BART", SampleType.Complex64, [.. kept.Select(d => lengths[d]).Reverse()]) { Axes = axes };
        var array = new RawArray(bytes, offset: 0, bigEndian: false, info);
        return bytes.Length == Shapes.Count(lengths) * SampleType.Complex64.Bytes
            ? array
            : throw FileErrors.Damaged($"it is longer than the {Shapes.Text(info.Shape)} values that its .hdr file describes");
    }

    public override bool Holds(SampleType type) => type == SampleType.Complex64;

    public override RawLayout WriteHeaders(
        Stream stream, Target target, ImageInfo plan, WriteOptions options, List<string> warnings)
    {
        int[] places = Places(plan.Axes), order = [.. Enumerable.Range(0, places.Length).OrderByDescending(a => places[a])];
        string stored = string.Concat(order.Select(a => plan.Axes[a]));
        if (stored != plan.Axes)
            warnings.Add($"The axes {plan.Axes} are stored in the order {stored}, as BART needs.");
        return new RawLayout(0, order);
    }

    public override void Commit(PendingFile file, Target target, ImageInfo plan)
    {
        long[] lengths = Shapes.Ones(Dimensions.Length);
        foreach ((int place, long length) in Places(plan.Axes).Zip(plan.Shape))
            lengths[place] = length;
        using var header = new PendingFile(HeaderOf(target.Path));
        header.Stream.Write(Encoding.ASCII.GetBytes($"# Dimensions\n{string.Join(' ', lengths)}\n"));
        header.Stream.Flush();
        file.Commit();
        header.Commit();
    }

    protected override SampleType DefaultType(SampleType element) => SampleType.Complex64;

    /// <summary>BART's dimension for each axis.</summary>
    private static int[] Places(string axes)
    {
        char[] free = [.. Dimensions];
        var places = new int[axes.Length];
        for (int a = axes.Length - 1; a >= 0; a--)
        {
            places[a] = Array.IndexOf(free, axes[a] == 'S' ? 'Q' : axes[a]);
            free[places[a]] = ' ';
        }

        return places;
    }
}
