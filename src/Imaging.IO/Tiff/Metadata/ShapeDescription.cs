using System.Text.Json;

namespace Imaging.IO;

/// <summary>Plain TIFF, with the JSON description in which tifffile records an array's shape and perhaps its axes.</summary>
internal static class ShapeDescription
{
    private const int Centimetres = 3;

    /// <summary>Our own entry, with a size for each of Z, Y and X that has one.</summary>
    private const string SpacingName = "micrometres";

    // 10 µm is 2540 dots per inch. A coarser resolution is taken for that of a printer or a screen.
    private const double CoarsestMicrometres = 10;

    public static TiffStack Read(string description, TiffDirectory first, int pages)
    {
        double? Size(TiffTag tag) =>
            first.Number(TiffTag.ResolutionUnit, 2) == Centimetres
                && Units.PixelSize(first, tag) * 1e4 is < CoarsestMicrometres and var size
                ? size
                : null;
        TiffStack stack = Shaped(description, first, pages) ?? TiffStack.Unnamed("TIFF", pages);
        return stack.Voxel != default
            ? stack
            : stack with { Voxel = new VoxelSize(null, Size(TiffTag.YResolution), Size(TiffTag.XResolution)) };
    }

    public static string Write(string axes, IEnumerable<long> shape, VoxelSize voxel)
    {
        string[] sizes = [.. "ZYX".Where(axis => voxel[axis] is not null).Select(a => Invariant($"\"{a}\": {voxel[a]}"))];
        string spacing = sizes is [] ? "" : $", \"{SpacingName}\": {{{string.Join(", ", sizes)}}}";
        return $"{{\"shape\": [{string.Join(", ", shape)}], \"axes\": \"{axes}\"{spacing}}}";
    }

    private static TiffStack? Shaped(string description, TiffDirectory first, int pages)
    {
        (long[] shape, string? axes, bool truncated, VoxelSize voxel) = Parse(description);
        if (shape.Length == 0)
            return null;
        Limits.RequireShape(shape);

        // The page's own axes are the last ones whose lengths multiply to its size.
        long samples = first.Number(TiffTag.SamplesPerPixel, 1);
        double size = (double)first.Number(TiffTag.ImageWidth) * first.Number(TiffTag.ImageLength) * samples;
        int lead = Math.Max(0, shape.Length - (samples > 1 ? 3 : 2));
        while (lead > 0 && Shapes.Count(shape.AsSpan(lead)) < size)
            lead--;
        long planes = Shapes.Count(shape.AsSpan(0, lead));

        // A file that was written page by page describes one page. So may one that another program has changed.
        if (Shapes.Count(shape.AsSpan(lead)) != size || (planes == 1 && pages > 1))
            return null;
        if (planes != pages && !(truncated && pages == 1))
        {
            throw new InvalidDataException(
                $"its description gives the shape {Shapes.Text(shape)}, but it has {pages} pages. Save one array to a file.");
        }

        string? letters = axes?.Length == shape.Length && axes[..lead].Any(axis => axis is not ('Q' or 'I'))
            ? string.Concat(axes[..lead].Select(axis => axis is 'T' or 'C' or 'Z' ? axis : 'Q'))
            : null;
        return new TiffStack("TIFF", shape[..lead], letters is not null && AxisLetters.AreValid(letters) ? letters : null)
        {
            Voxel = voxel,
        };
    }

    private static (long[] Shape, string? Axes, bool Truncated, VoxelSize Voxel) Parse(string description)
    {
        if (!description.StartsWith("{\"", StringComparison.Ordinal))
            return ([], null, false, default);
        try
        {
            // Python writes NaN and Infinity, which JSON lacks, into the user's own entries.
            string json =
                description.Replace("NaN", "0", StringComparison.Ordinal).Replace("Infinity", "0", StringComparison.Ordinal);
            using var document = JsonDocument.Parse(json, new JsonDocumentOptions { MaxDepth = Limits.Nesting });
            JsonElement root = document.RootElement;
            return (
                root.TryGetProperty("shape", out JsonElement shape)
                    ? [.. shape.EnumerateArray().Select(length => length.GetInt64())]
                    : [],
                root.TryGetProperty("axes", out JsonElement axes) && axes.ValueKind == JsonValueKind.String
                    ? axes.GetString()
                    : null,
                root.TryGetProperty("truncated", out JsonElement truncated) && truncated.ValueKind == JsonValueKind.True,
                VoxelSize.From(axis => SizeIn(root, axis)));
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException or FormatException)
        {
            // Any other description is free text.
            return description.StartsWith("{\"shape\": [", StringComparison.Ordinal)
                ? throw FileErrors.Damaged(
                    $"the description of its shape cannot be parsed ({FileErrors.Clause(failure)})", failure)
                : ([], null, false, default);
        }
    }

    private static double? SizeIn(JsonElement root, char axis) =>
        root.TryGetProperty(SpacingName, out JsonElement sizes) && sizes.ValueKind == JsonValueKind.Object
            && sizes.TryGetProperty($"{axis}", out JsonElement size) && size.ValueKind == JsonValueKind.Number
            ? size.GetDouble()
            : null;
}
