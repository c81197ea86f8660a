using System.Globalization;
using System.Text.Json;
using Imaging.IO;

namespace Imaging.Tomography;

/// <summary>Reads a scan's geometry from a small JSON file. docs/tomography.md gives its keys.</summary>
public static class GeometryFile
{
    private const int Version = 1;

    private static readonly string[] Keys =
        ["version", "beam", "angles", "center", "centerRow", "pixelSize", "pixelHeight", "voxelSize", "sourceToAxis", "sourceToDetector"];

    /// <summary>The geometry in a file. An unknown key is refused, so that a misspelt one cannot pass for its default.</summary>
    /// <param name="path">The file.</param>
    /// <param name="views">The number of views, if the angles are given as a range.</param>
    public static ScanGeometry Read(string path, int? views = null) => FileErrors.Naming(path, () =>
    {
        Dictionary<string, JsonElement> fields = Fields(path);
        double? Number(string key) => !fields.TryGetValue(key, out JsonElement value) ? null
            : value.ValueKind == JsonValueKind.Number ? value.GetDouble()
            : throw new InvalidDataException($"its {key} must be a number.");
        if (Number("version") > Version)
            throw new NotSupportedException($"it has version {Number("version")}, but this program reads up to {Version}. Use a newer one.");
        if (fields.Keys.Except(Keys, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
            throw new InvalidDataException($"it has the key '{unknown}'. The keys are {string.Join(", ", Keys)}.");

        string beam = fields.TryGetValue("beam", out JsonElement name) ? name.ToString() : nameof(Beam.Parallel);
        return new ScanGeometry
        {
            Beam = beam.All(char.IsLetter) && Enum.TryParse(beam, ignoreCase: true, out Beam known)
                ? known
                : throw new InvalidDataException($"its beam must be parallel, fan or cone, not '{beam}'."),
            Angles = fields.TryGetValue("angles", out JsonElement angles) ? Angles(angles, views) : [],
            Center = Number("center"),
            CenterRow = Number("centerRow"),
            PixelSize = Number("pixelSize") ?? 1,
            PixelHeight = Number("pixelHeight"),
            VoxelSize = Number("voxelSize"),
            SourceToAxis = Number("sourceToAxis"),
            SourceToDetector = Number("sourceToDetector"),
        };
    });

    /// <summary>The angles of a range in degrees: <c>0:180</c> leaves its end out, and <c>0..360</c> includes it. Null for any other text.</summary>
    public static IReadOnlyList<double>? ParseAngles(string range, int views)
    {
        bool includes = range.Contains("..", StringComparison.Ordinal);
        return range.Split(includes ? ".." : ":") is [string first, string second]
            && double.TryParse(first, NumberStyles.Float, CultureInfo.InvariantCulture, out double from)
            && double.TryParse(second, NumberStyles.Float, CultureInfo.InvariantCulture, out double to) && double.IsFinite(to - from)
            ? ScanGeometry.EvenAngles(views, from, includes && views > 1 ? to + ((to - from) / (views - 1)) : to)
            : null;
    }

    private static Dictionary<string, JsonElement> Fields(string path)
    {
        if (new FileInfo(path).Length > Limits.TextBytes)
            throw new NotSupportedException($"it is past the limit of {Limits.TextBytes >> 20} MB for text.");
        try
        {
            using var json =
                JsonDocument.Parse(File.ReadAllText(path), new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
            Dictionary<string, JsonElement> fields = new(StringComparer.OrdinalIgnoreCase);
            foreach (JsonProperty field in json.RootElement.EnumerateObject().Where(field => field.Value.ValueKind != JsonValueKind.Null))
            {
                if (!fields.TryAdd(field.Name, field.Value.Clone()))
                    throw new InvalidDataException($"it has the key '{field.Name}' twice.");
            }

            return fields;
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            throw new InvalidDataException(
                $"it is not a JSON object{((failure as JsonException)?.LineNumber is { } line ? $": see line {line + 1}" : "")}.", failure);
        }
    }

    private static IReadOnlyList<double> Angles(JsonElement angles, int? views) =>
        angles.ValueKind == JsonValueKind.Array && angles.EnumerateArray().All(angle => angle.ValueKind == JsonValueKind.Number)
            ? [.. angles.EnumerateArray().Select(angle => angle.GetDouble())]
            : (ParseAngles(angles.ToString(), views ?? throw new ArgumentException("its angles are a range, so give the number of views."))
                ?? throw new InvalidDataException("its angles must be a list of degrees, or a range such as \"0:360\"."));
}
