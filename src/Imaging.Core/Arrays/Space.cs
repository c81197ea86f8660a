using System.Collections.Immutable;

namespace Imaging;

/// <summary>
/// The shape, element type and device of an array, with a role and a spacing for each axis. A block space joins several
/// spaces end to end in one flat buffer.
/// </summary>
public sealed class Space : IEquatable<Space>
{
    /// <summary>The most axes that a space can have.</summary>
    internal const int MaxRank = 8;

    private const long MaxLength = 1L << 56;

    /// <summary>A float32 space on the CPU, all of whose axes are space.</summary>
    public Space(params ReadOnlySpan<long> shape)
        : this(shape.ToArray().Select(length => new Axis(length)))
    {
    }

    /// <summary>A space with the given axes, slowest first. The default device is the CPU.</summary>
    public Space(IEnumerable<Axis> axes, ElementType type = ElementType.Float32, Device? device = null)
        : this([.. axes], type, device ?? Device.Cpu, [])
    {
    }

    private Space(ImmutableArray<Axis> axes, ElementType type, Device device, ImmutableArray<Space> blocks)
    {
        if (!Enum.IsDefined(type))
            throw new ArgumentException($"{type} is not an element type.");
        if (axes.Length is 0 or > MaxRank)
            throw new ArgumentException($"An array has 1 to {MaxRank} axes, not {axes.Length}.");

        var shape = new long[axes.Length];
        for (int a = 0; a < shape.Length; a++)
            shape[a] = axes[a].Length;
        (Axes, Type, Device, Blocks, Shape, Length) = (axes, type, device, blocks, [.. shape], 1);
        foreach (Axis axis in axes)
        {
            if (axis.Length < 1)
                throw new ArgumentException($"The shape {ShapeText} is empty: every axis needs at least one sample.");
            if (!(axis.Spacing > 0 && double.IsFinite(axis.Spacing)))
                throw new ArgumentException(Invariant($"A spacing must be positive and finite, not {axis.Spacing}."));
            if (axis.Length > MaxLength / Length)
                throw new ArgumentException($"The shape {ShapeText} has more elements than any memory holds.");
            Length *= axis.Length;
        }
    }

    /// <summary>The axes, slowest first. A block space has one, as long as all its blocks.</summary>
    public ImmutableArray<Axis> Axes { get; }

    /// <summary>The length of each axis.</summary>
    public ImmutableArray<long> Shape { get; }

    /// <summary>The number of axes.</summary>
    public int Rank => Axes.Length;

    /// <summary>The number of elements.</summary>
    public long Length { get; }

    /// <summary>The element type.</summary>
    public ElementType Type { get; }

    /// <summary>Where arrays of this space live.</summary>
    public Device Device { get; }

    /// <summary>The parts of a block space; empty for any other.</summary>
    public ImmutableArray<Space> Blocks { get; }

    /// <summary>Whether the elements are complex.</summary>
    public bool IsComplex => Type.IsComplex;

    /// <summary>The size of an array of this space.</summary>
    public long Bytes => Length * Type.Bytes;

    /// <summary>The dimension as a real vector space: two for each complex element.</summary>
    internal long Scalars => Length * Type.Parts;

    /// <summary>Whether the spacing is known, and so in micrometres: it is unless it is 1 on every space axis.</summary>
    internal bool IsSpaced => Axes.Any(axis => axis is { Role: AxisRole.Space, Spacing: not 1 });

    private string ShapeText => Blocks.IsEmpty
        ? string.Join("×", Shape)
        : $"[{string.Join(", ", Blocks.Select(block => block.ShapeText))}]";

    /// <summary>The product of spaces that share an element type and a device.</summary>
    public static Space Block(params ReadOnlySpan<Space> blocks)
    {
        if (blocks.IsEmpty)
            throw new ArgumentException("A block space needs at least one block.");
        long length = 0;
        foreach (Space block in blocks)
        {
            block.To(blocks[0].Type).To(blocks[0].Device).Require(block, "A block");
            length += block.Length;
        }

        return new Space([new Axis(length)], blocks[0].Type, blocks[0].Device, [.. blocks]);
    }

    /// <summary>This space with another element type.</summary>
    public Space To(ElementType type) =>
        type == Type ? this : new Space(Axes, type, Device, [.. Blocks.Select(block => block.To(type))]);

    /// <summary>This space on another device.</summary>
    public Space To(Device device) =>
        device == Device ? this : new Space(Axes, Type, device, [.. Blocks.Select(block => block.To(device))]);

    /// <summary>This space with a role for each axis.</summary>
    public Space WithRoles(params AxisRole[] roles) => WithEachAxis(roles, "roles", (axis, role) => axis with { Role = role });

    /// <summary>This space with a spacing for each axis. Only those of space axes have an effect.</summary>
    public Space WithSpacing(params double[] spacing) =>
        WithEachAxis(spacing, "spacings", (axis, distance) => axis with { Spacing = distance });

    /// <summary>Whether the axes, element type, device and blocks are all the same.</summary>
    public bool Equals(Space? other) =>
        ReferenceEquals(this, other)
        || (other is not null && Type == other.Type && Device == other.Device
            && Axes.AsSpan().SequenceEqual(other.Axes.AsSpan()) && Blocks.AsSpan().SequenceEqual(other.Blocks.AsSpan()));

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as Space);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Length, Rank, Type, Device);

    /// <summary>For example, "512×512 float32 on cpu".</summary>
    public override string ToString() => $"{ShapeText} {Type.Name} on {Device}";

    /// <summary>The elements from one sample to the next along an axis.</summary>
    internal long Stride(int axis)
    {
        long stride = 1;
        for (int later = axis + 1; later < Rank; later++)
            stride *= Shape[later];
        return stride;
    }

    /// <summary>The indices of the axes that have a role.</summary>
    internal int[] AxesOf(AxisRole role) => [.. Enumerable.Range(0, Rank).Where(a => Axes[a].Role == role)];

    /// <summary>Checks the indices of axes, counting negative ones from the end.</summary>
    internal int[] ResolveAxes(IEnumerable<int> axes)
    {
        int[] resolved = [.. axes.Select(a => a >= -Rank && a < Rank
            ? (a + Rank) % Rank
            : throw new ArgumentException($"There is no axis {a} in {this}."))];
        return resolved.Distinct().Count() == resolved.Length
            ? resolved
            : throw new ArgumentException($"An axis is named twice in ({string.Join(", ", resolved)}).");
    }

    /// <summary>Checks an order that names every axis. With none, the axes are reversed.</summary>
    internal int[] ResolveOrder(int[] order) =>
        order.Length == 0 ? [.. Enumerable.Range(0, Rank).Reverse()]
        : order.Length == Rank ? ResolveAxes(order)
        : throw new ArgumentException($"{this} has {Rank} axes, but the order names {order.Length}.");

    internal Space Reordered(int[] order) => new(order.Select(a => Axes[a]), Type, Device);

    /// <summary>A space of this type and device with another shape, in which one length of −1 is worked out.</summary>
    internal Space Reshaped(ReadOnlySpan<long> shape)
    {
        long[] lengths = shape.ToArray();
        int open = Array.IndexOf(lengths, -1);
        if (open >= 0)
        {
            lengths[open] = 1;
            lengths[open] = Math.Max(1, Length / new Space(lengths).Length);
        }

        return new Space(lengths).To(Type).To(Device);
    }

    /// <summary>Returns the other space, if it has as many elements, of the same type and on the same device.</summary>
    internal Space RequireSameElements(Space other)
    {
        if (other.Length != Length)
        {
            throw new ArgumentException(
                $"{this} has {Length} elements, so it cannot be seen as {other}, which has {other.Length}.");
        }
        other.To(Type).To(Device).Require(other, "The new space");
        return other;
    }

    /// <summary>Whether arrays of the two spaces can be combined. Roles and spacings may differ.</summary>
    internal bool Fits(Space other) =>
        ReferenceEquals(this, other) || (Type == other.Type && Device == other.Device && HasShapeOf(other));

    /// <summary>Throws, naming both spaces and the cure, unless the other space <see cref="Fits"/>.</summary>
    internal void Require(Space actual, string what)
    {
        if (Fits(actual))
            return;
        string cure =
            !HasShapeOf(actual) ? "The shapes differ: slice or Reshape one of them."
            : Type != actual.Type ? $"Convert it with To(ElementType.{Type})."
            : "Move it with To(device), giving the same Device object.";
        throw new ArgumentException($"{what} is {actual}, but must be {this}. {cure}");
    }

    private bool HasShapeOf(Space other)
    {
        bool same = Shape.AsSpan().SequenceEqual(other.Shape.AsSpan()) && Blocks.Length == other.Blocks.Length;
        for (int b = 0; same && b < Blocks.Length; b++)
            same = Blocks[b].HasShapeOf(other.Blocks[b]);
        return same;
    }

    private Space WithEachAxis<T>(T[] values, string what, Func<Axis, T, Axis> change)
    {
        if (!Blocks.IsEmpty)
            throw new InvalidOperationException($"A block space has no {what} of its own: set them on its blocks.");
        return values.Length == Rank
            ? new Space(Axes.Zip(values, change), Type, Device)
            : throw new ArgumentException($"{this} has {Rank} axes, but {values.Length} {what} were given.");
    }
}
