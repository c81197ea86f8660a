using System.Globalization;
using System.Text.Json;
using Imaging.IO;

namespace Imaging.Tomography;

/// <summary>Reads a scan's geometry from a small JSON file. docs/tomography.md gives its keys.</summary>
public static class GeometryFile
{
    private const int Version = 1;

    private static readonly JsonDocumentOptions Lenient =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    private static readonly string[] Keys =
    [
        "version", "beam", "angles", "center", "centerRow", "pixelSize", "pixelHeight", "voxelSize", "sourceToAxis",
        "sourceToDetector",
    ];

    /// <summary>The geometry in a file. An unknown key is refused, so that a misspelt one cannot pass for its default.</summary>
    /// <param name="path">The file.</param>
    /// <param name="views">The number of views, if the angles are given as a range.</param>
    public static ScanGeometry Read(string path, int? views = null) => FileErrors.Naming(path, () =>
    {
        Dictionary<string, JsonElement> fields = Fields(path);
        if (Number("version") is > Version and double version)
        {
            throw new NotSupportedException(
                $"it has version {version}, but this program reads up to {Version}. Use a newer one.");
        }

        if (fields.Keys.Except(Keys, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
            throw new InvalidDataException($"it has the key '{unknown}'. The keys are {string.Join(", ", Keys)}.");

        return new ScanGeometry
        {
            Beam = fields.TryGetValue("beam", out JsonElement beam) ? BeamNamed(beam.ToString()) : Beam.Parallel,
            Angles = fields.TryGetValue("angles", out JsonElement angles) ? Angles(angles, views) : [],
            Center = Number("center"),
            CenterRow = Number("centerRow"),
            PixelSize = Number("pixelSize") ?? 1,
            PixelHeight = Number("pixelHeight"),
            VoxelSize = Number("voxelSize"),
            SourceToAxis = Number("sourceToAxis"),
            SourceToDetector = Number("sourceToDetector"),
        };

        double? Number(string key)
        {
            if (!fields.TryGetValue(key, out JsonElement value))
                return null;
            return IsNumber(value) ? value.GetDouble() : throw new InvalidDataException($"its {key} must be a number.");
        }
    });

    /// <summary>
    /// The angles of a range in degrees: <c>0:180</c> leaves its end out, and <c>0..360</c> includes it. Null for any other text.
    /// </summary>
    public static IReadOnlyList<double>? ParseAngles(string range, int views)
    {
        bool includesEnd = range.Contains("..", StringComparison.Ordinal);
        if (range.Split(includesEnd ? ".." : ":") is not [string first, string second])
            return null;
        double from = Degrees(first), to = Degrees(second);
        if (!double.IsFinite(to - from))
            return null;
        if (includesEnd && views > 1)
            to += (to - from) / (views - 1);
        return ScanGeometry.EvenAngles(views, from, to);

        static double Degrees(string text) =>
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
    }

    private static Dictionary<string, JsonElement> Fields(string path)
    {
        if (new FileInfo(path).Length > Limits.TextBytes)
            throw new NotSupportedException($"it is past the limit of {Limits.TextBytes >> 20} MB for text.");
        try
        {
            using var json = JsonDocument.Parse(File.ReadAllText(path), Lenient);
            Dictionary<string, JsonElement> fields = new(StringComparer.OrdinalIgnoreCase);
            foreach (JsonProperty field in json.RootElement.EnumerateObject())
            {
                if (field.Value.ValueKind == JsonValueKind.Null)
                    continue;
                if (!fields.TryAdd(field.Name, field.Value.Clone()))
                    throw new InvalidDataException($"it has the key '{field.Name}' twice.");
            }

            return fields;
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            string where = failure is JsonException { LineNumber: { } line } ? $": see line {line + 1}" : "";
            throw new InvalidDataException($"it is not a JSON object{where}.", failure);
        }
    }

    private static bool IsNumber(JsonElement value) => value.ValueKind == JsonValueKind.Number;

    private static Beam BeamNamed(string name) => name.All(char.IsLetter) && Enum.TryParse(name, ignoreCase: true, out Beam beam)
        ? beam
        : throw new InvalidDataException($"its beam must be parallel, fan or cone, not '{name}'.");

    private static IReadOnlyList<double> Angles(JsonElement angles, int? views)
    {
        if (angles.ValueKind == JsonValueKind.Array && angles.EnumerateArray().All(IsNumber))
            return [.. angles.EnumerateArray().Select(angle => angle.GetDouble())];
        if (views is null)
            throw new ArgumentException("its angles are a range, so give the number of views.");
        return ParseAngles(angles.ToString(), views.Value)
            ?? throw new InvalidDataException("its angles must be a list of degrees, or a range such as \"0:360\".");
    }
}
