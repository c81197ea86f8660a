namespace Imaging.IO;

/// <summary>
/// Writes uncompressed TIFF as ImageJ lays it out: the first directory, all the planes end to end, then the other
/// directories. The description is ImageJ's if ImageJ can open the data, else OME's, else tifffile's.
/// </summary>
internal sealed class TiffFormat : RawFormat
{
    private const int FirstDirectory = 16, Alignment = 64;

    public override string Name => "TIFF";

    public override bool Holds(SampleType type) => type != SampleType.Bool;

    /// <summary>Alpha is scaled, converted, and joined with a copy of the pixels.</summary>
    public override long WritingBytes(Space space, SampleType? type, bool hasAlpha)
    {
        long samples = space.Axes[^1].Role == AxisRole.Channel ? space.Shape[^1] : 1;
        long joined = hasAlpha ? space.Bytes + 3 * (space.Bytes / samples) : 0;
        return joined + base.WritingBytes(space, type, hasAlpha);
    }

    public override IReadOnlyList<string> Write(Target target, ImageFile image, WriteOptions options)
    {
        List<string> warnings = [];
        ImageInfo plan = Plan(image.Pixels.Space, image, options);
        long samples = plan.Axes.Contains('S') ? plan.Shape[plan.Axes.IndexOf('S')] : 1;
        bool room = !plan.StoredType.IsComplex && samples is 1 or 3 && !plan.Axes[..^1].Contains('S')
            && plan.Shape.Count < Limits.Rank;
        if (AlphaOf(image, room, warnings) is not { } alpha)
            return [.. warnings, .. base.Write(target, image with { Alpha = null }, options)];

        // Alpha is one more sample, on which opaque is the top of an integer type's range, or 1.
        long[] plane = [.. alpha.Shape];
        using NdArray scaled = alpha * (plan.StoredType.Opaque / image.StoredType.Opaque), opacity = scaled.To(image.Pixels.Type);
        using NdArray joined = NdArray.Uninitialized(new Space([.. plane, samples + 1]).To(image.Pixels.Type));
        joined.SetSlice(new long[plane.Length + 1], image.Pixels.Reshape([.. plane, samples]));
        joined.SetSlice([.. new long[plane.Length], samples], opacity.Reshape([.. plane, 1]));
        return WriteWhole(
            target, plan with { Axes = plan.Axes.TrimEnd('S') + 'S', Shape = joined.Shape, HasAlpha = true }, joined, options);
    }

    public override RawLayout WriteHeaders(
        Stream stream, Target target, ImageInfo plan, WriteOptions options, List<string> warnings)
    {
        long Length(char axis) => plan.Axes.Contains(axis) ? plan.Shape[plan.Axes.IndexOf(axis)] : 1;
        long planeBytes = Length('Y') * Length('X') * Length('S') * plan.StoredType.Bytes;
        long planes = Shapes.Count([.. plan.Shape]) * plan.StoredType.Bytes / planeBytes;
        if (planes > Limits.Pages || Math.Max(Length('Y'), Length('X')) > int.MaxValue || Length('S') > ushort.MaxValue)
        {
            throw new ArgumentException(
                $"{Shapes.Text(plan.Shape)} has too many planes, rows, columns or samples for TIFF. Write .npy.");
        }

        int[] own = [.. Enumerable.Range(0, plan.Axes.Length).OrderBy(a => "YXS".IndexOf(plan.Axes[a]))];
        int[] imageJOrder = [.. Enumerable.Range(0, plan.Axes.Length).OrderBy(a => "TZCYXS".IndexOf(plan.Axes[a]))];
        string Letters(int[] order) => string.Concat(order.Select(a => plan.Axes[a]));
        bool omeName = Path.GetFileNameWithoutExtension(target.Path).EndsWith(".ome", StringComparison.OrdinalIgnoreCase);
        for (bool big = false; ; big = true)
        {
            bool imageJ = !big && !omeName && ImageJOpens(plan, Length);
            bool ome = !imageJ && !plan.Axes.Contains('Q') && OmeDescription.NameOf(plan.StoredType) is not null;
            int[] order = imageJ ? imageJOrder : own;
            TiffDirectoryBuilder first = Page(plan, Length, big), other = Page(plan, Length, big);
            first.Text(TiffTag.ImageDescription, imageJ ? ImageJDescription.Write(plan, Length)
                : ome ? OmeDescription.Write(plan, Letters(own).TrimEnd('Y', 'X', 'S'), Length)
                : ShapeDescription.Write(Letters(own), own.Select(a => plan.Shape[a]), plan.Voxel));
            Annotate(first, plan, options, imageJ, (int)planes);

            long data = Shapes.CeilingDivide(FirstDirectory + first.Length, Alignment) * Alignment;
            long rest = TiffDirectoryBuilder.Even(data + planes * planeBytes), step = other.Length;
            if (!big && rest + (planes - 1) * step > uint.MaxValue)
                continue;

            stream.Write(big ? [.. "II"u8, 43, 0, 8, 0, 0, 0, FirstDirectory] : [.. "II"u8, 42, 0, FirstDirectory]);
            for (long plane = 0; plane < planes; plane++)
            {
                TiffDirectoryBuilder page = plane == 0 ? first : other;
                page.Offset(TiffTag.StripOffsets, data + plane * planeBytes);
                stream.Position = plane == 0 ? FirstDirectory : rest + (plane - 1) * step;
                page.Write(stream, next: plane + 1 < planes ? rest + plane * step : 0);
            }

            if (Letters(order) != plan.Axes)
            {
                warnings.Add(
                    $"The axes {plan.Axes} are stored in the order {Letters(order)}, as {(imageJ ? "ImageJ" : "TIFF")} needs.");
            }

            if (!imageJ && !ome && plan.ChannelNames.Count > 0)
                warnings.Add($"Channel names were left out: OME has no {plan.StoredType.Name} on {plan.Axes}.");
            return new RawLayout(data, order);
        }
    }

    // Few viewers open complex TIFF, so it is written only when asked for.
    protected override SampleType DefaultType(SampleType element) => element.Scalar;

    private static bool ImageJOpens(ImageInfo plan, Func<char, long> length) =>
        !plan.Axes.Contains('Q')
        && "ZYX".All(axis => plan.Voxel[axis] is null or (> 1e-6 and < 1e6))
        && (length('S') == 1
            ? plan.StoredType is SampleType.UInt8 or SampleType.UInt16 or SampleType.Int16 or SampleType.Float32
            : length('S') == 3 && length('C') == 1 && plan.StoredType == SampleType.UInt8);

    private static TiffDirectoryBuilder Page(ImageInfo plan, Func<char, long> length, bool big)
    {
        var page = new TiffDirectoryBuilder(big);
        (SampleType type, long samples) = (plan.StoredType, length('S'));
        int colours = samples >= 3 ? 3 : 1;
        page.Longs(TiffTag.ImageWidth, length('X'));
        page.Longs(TiffTag.ImageLength, length('Y'));
        page.Shorts(TiffTag.BitsPerSample, 8 * type.Bytes, samples);
        page.Shorts(TiffTag.Compression, (long)TiffCompression.None);
        page.Shorts(TiffTag.Photometric, (long)(colours == 3 ? TiffPhotometric.Rgb : TiffPhotometric.MinIsBlack));
        page.Offset(TiffTag.StripOffsets, 0);
        page.Shorts(TiffTag.SamplesPerPixel, samples);
        page.Longs(TiffTag.RowsPerStrip, length('Y'));
        page.Offset(TiffTag.StripByteCounts, length('Y') * length('X') * samples * type.Bytes);
        page.Shorts(TiffTag.PlanarConfiguration, 1);
        page.Shorts(TiffTag.SampleFormat, type.IsComplex ? 6 : !type.IsInteger ? 3 : type.IsSigned ? 2 : 1, samples);
        if (samples > colours)
            page.Shorts(TiffTag.ExtraSamples, plan.HasAlpha ? 2 : 0, samples - colours);
        return page;
    }

    private static void Annotate(TiffDirectoryBuilder first, ImageInfo plan, WriteOptions options, bool imageJ, int planes)
    {
        first.Text(TiffTag.Software, Provenance(options));
        if (!plan.ColorProfile.IsEmpty)
            first.Bytes(TiffTag.IccProfile, TiffFieldType.Undefined, plan.ColorProfile.ToArray());
        if (imageJ && (plan.Voxel.X ?? plan.Voxel.Y) is { } across)
        {
            first.Resolution(TiffTag.XResolution, across);
            first.Resolution(TiffTag.YResolution, plan.Voxel.Y ?? across);
            first.Shorts(TiffTag.ResolutionUnit, 1);
        }

        if (imageJ && plan.ChannelNames.Count > 0)
        {
            (long[] sizes, byte[] data) = ImageJLabels.Write(plan.ChannelNames, planes);
            first.Longs(TiffTag.ImageJByteCounts, sizes);
            first.Bytes(TiffTag.ImageJMetadata, TiffFieldType.Byte, data);
        }
    }
}
