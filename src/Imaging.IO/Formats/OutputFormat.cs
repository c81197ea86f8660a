namespace Imaging.IO;

/// <summary>A format that can be written.</summary>
internal abstract class OutputFormat
{
    public abstract string Name { get; }

    public abstract bool Holds(SampleType type);

    public virtual void CheckTarget(Target target)
    {
    }

    public virtual void CheckShape(Space space)
    {
    }

    /// <summary>The most memory that <see cref="Write"/> takes besides the pixels.</summary>
    /// <param name="space">That of the pixels.</param>
    /// <param name="type">The type that is asked for, or else the input's; null if it is not known.</param>
    /// <param name="hasAlpha">Whether alpha comes with the pixels.</param>
    public virtual long WritingBytes(Space space, SampleType? type, bool hasAlpha) => SampleEncoder.Bytes;

    /// <summary>Writes pixels that are on the CPU, and returns warnings.</summary>
    public abstract IReadOnlyList<string> Write(Target target, ImageFile image, WriteOptions options);

    /// <summary>What the file will say about pixels of a space. Metadata that no longer suits the space is dropped.</summary>
    public ImageInfo Plan(Space space, ImageMetadata? metadata, WriteOptions options)
    {
        SampleType element = SampleTypes.Of(space.Type);
        ImageInfo plan = metadata is null
            ? new ImageInfo(Name, element, space.Shape) { HasSpacing = AxisLetters.IsSpaced(space) }
            : new ImageInfo(metadata, space.Shape);
        string axes = plan.Axes.Length == space.Rank ? plan.Axes : AxisLetters.Of(space);
        if (!AxisLetters.AreValid(axes))
            throw new ArgumentException($"the axes '{axes}' must be different letters from TCZYXS.");

        long channels = axes.Contains('C') ? space.Shape[axes.IndexOf('C')] : 1;
        SampleType stored = plan.StoredType == SampleType.Bool && !Holds(SampleType.Bool) ? SampleType.UInt8 : plan.StoredType;
        bool keep = options.KeepStoredType && Holds(stored) && stored.IsComplex == element.IsComplex;
        return plan with
        {
            Axes = axes,
            StoredType = options.SampleType ?? (keep ? stored : DefaultType(element)),
            ChannelNames = plan.ChannelNames.Count == channels ? plan.ChannelNames : [],
            Voxel = VoxelOf(space, axes, plan),
        };
    }

    /// <summary>The image's alpha if it still has the shape of the pixels and this format can hold it.</summary>
    protected NdArray? AlphaOf(ImageFile image, bool supported, List<string> warnings)
    {
        if (image.Alpha is not { } alpha)
            return null;
        var shape = image.Pixels.Space.Shape.AsSpan();
        bool fits = alpha.Space.Shape.AsSpan().SequenceEqual(image.Axes.EndsWith('S') ? shape[..^1] : shape);
        if (supported && fits)
            return alpha;
        warnings.Add(supported
            ? $"Alpha was left out: it is {Shapes.Text(alpha.Shape)}, and the pixels are {Shapes.Text(image.Pixels.Shape)}."
            : $"Alpha was left out: {Name} has no place for it. PNG and TIFF do.");
        return null;
    }

    protected virtual SampleType DefaultType(SampleType element) => Holds(element) ? element : element.Scalar;

    /// <summary>
    /// The space's spacing, which follows any resampling. An array of the input's shape that has lost its spacing, as by
    /// <c>Wrap</c>, takes the input's; so does one whose input knew only a part of it.
    /// </summary>
    private static VoxelSize VoxelOf(Space space, string axes, ImageMetadata metadata)
    {
        bool partial = metadata.Axes.Any(axis => AxisLetters.IsSpace(axis) && metadata.Voxel[axis] is null);
        bool unchanged = space.Shape.SequenceEqual(metadata.VoxelShape) && !AxisLetters.IsSpaced(space);
        if (unchanged && metadata.Voxel != default && (metadata.HasSpacing || partial))
            return metadata.Voxel;
        return metadata.HasSpacing
            ? VoxelSize.From(axis => axes.Contains(axis) ? space.Axes[axes.IndexOf(axis)].Spacing : null)
            : default;
    }
}
