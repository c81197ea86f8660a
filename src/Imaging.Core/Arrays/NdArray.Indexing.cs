using System.Numerics;
using Imaging.Kernels;

namespace Imaging;

// Elements, slices and reordering. Single elements serve scripts: on a GPU, each is a transfer.
public sealed partial class NdArray
{
    /// <summary>One element of a real array.</summary>
    public double this[params ReadOnlySpan<long> index]
    {
        get => RequireReal("Indexing", "GetComplex").GetComplex(index).Real;
        set => SetComplex(value, index);
    }

    /// <summary>A copy of the part within the ranges, as in <c>x[10..20, ..^1]</c>. Axes left out are taken whole.</summary>
    public NdArray this[params ReadOnlySpan<Range> ranges]
    {
        get
        {
            (long[] start, long[] shape) = Resolve(Space, ranges);
            return Slice(start, shape);
        }

        set
        {
            (long[] start, long[] shape) = Resolve(Space, ranges);
            PartOf(start, shape).To(value.Device).Require(value.Space, "The new part");
            SetSlice(start, value);
        }
    }

    /// <summary>
    /// A copy of the part at some places and within some ranges, as in <c>x[3, ..]</c> or <c>x[.., ^1]</c>. A place drops its
    /// axis, and axes left out are taken whole. If no axis is left, the part has one of length 1.
    /// </summary>
    public NdArray this[params ReadOnlySpan<Subscript> subscripts]
    {
        get
        {
            (long[] start, long[] shape) = Resolve(Space, subscripts);
            return CopyPart(start, shape, KeptAxes(PartOf(start, shape), subscripts));
        }

        set
        {
            (long[] start, long[] shape) = Resolve(Space, subscripts);
            Space box = PartOf(start, shape).To(value.Device);
            KeptAxes(box, subscripts).Require(value.Space, "The new part");
            SetSlice(start, value.View(box, 0));
        }
    }

    /// <summary>One element of any array.</summary>
    public Complex GetComplex(params ReadOnlySpan<long> index)
    {
        NdArray element = Element(index).OnHost();
        return new Complex(Part(0), Space.IsComplex ? Part(1) : 0);

        double Part(int part) => Type.IsDouble ? element.AsSpan<double>()[part] : element.AsSpan<float>()[part];
    }

    /// <summary>Sets one element of any array.</summary>
    public void SetComplex(Complex value, params ReadOnlySpan<long> index)
    {
        NdArray source = Space.IsComplex || value.Imaginary != 0 ? Wrap([value]) : Wrap([value.Real]);
        source.To(Type).CopyTo(Element(index));
    }

    /// <summary>A copy of a box of elements, with the same roles and spacings.</summary>
    public NdArray Slice(ReadOnlySpan<long> start, ReadOnlySpan<long> shape) =>
        CopyPart([.. start], [.. shape], PartOf(start, shape));

    /// <summary>Overwrites a box of elements.</summary>
    public void SetSlice(ReadOnlySpan<long> start, NdArray values)
    {
        PartOf(start, values.Shape.AsSpan()).To(values.Device).Require(values.Space, "The new part");
        using NdArray? copy = values.Overlaps(this) || values.Device != Device ? values.To(Device) : null;
        BoxMap.Into(Space, start.ToArray(), values.Shape).Run(copy ?? values, this);
    }

    /// <summary>A copy whose axis i is this array's axis <c>order[i]</c>. With no order, the axes are reversed.</summary>
    public NdArray Transpose(params int[] order)
    {
        order = Space.ResolveOrder(order);
        return BoxMap.Reordering(Space, order).Run(this, Uninitialized(Space.Reordered(order)));
    }

    /// <summary>The box that ranges describe. It may lie outside the space.</summary>
    internal static (long[] Start, long[] Shape) Resolve(Space space, ReadOnlySpan<Range> ranges) =>
        Resolve(space, Array.ConvertAll(ranges.ToArray(), range => (Subscript)range));

    private static (long[] Start, long[] Shape) Resolve(Space space, ReadOnlySpan<Subscript> subscripts)
    {
        if (subscripts.Length > space.Rank)
            throw new ArgumentException($"{space} has {space.Rank} axes, but {subscripts.Length} ranges or places were given.");
        long[] start = new long[space.Rank], shape = [.. space.Shape];
        for (int a = 0; a < subscripts.Length; a++)
            (start[a], shape[a]) = subscripts[a].On(space.Shape[a]);
        return (start, shape);
    }

    private static Space KeptAxes(Space box, ReadOnlySpan<Subscript> subscripts)
    {
        Subscript[] given = [.. subscripts];
        IEnumerable<Axis> kept = box.Axes.Where((_, a) => a >= given.Length || given[a].KeepsAxis);
        return new Space(kept.DefaultIfEmpty(new Axis(1)), box.Type, box.Device);
    }

    /// <summary>Copies a box into a new array of a space that has as many elements.</summary>
    private NdArray CopyPart(long[] start, long[] shape, Space space) =>
        BoxMap.Of([.. start.Select((first, a) => AxisMap.Take(Shape[a], first, shape[a]))], Type).Run(this, Uninitialized(space));

    private NdArray Element(ReadOnlySpan<long> index) => Stretch(Flatten(index), 1);

    private long Flatten(ReadOnlySpan<long> index)
    {
        if (index.Length < Space.Rank)
        {
            throw new ArgumentOutOfRangeException(
                nameof(index), $"{Space} has no element {Text(index)}. For a part, end with a range, as in x[3, ..].");
        }

        long flat = 0;
        bool inside = index.Length == Space.Rank;
        for (int a = 0; inside && a < index.Length; a++)
        {
            inside = index[a] >= 0 && index[a] < Shape[a];
            flat = (flat * Shape[a]) + index[a];
        }

        return inside ? flat : throw new ArgumentOutOfRangeException(nameof(index), $"{Space} has no element {Text(index)}.");
    }

    private Space PartOf(ReadOnlySpan<long> start, ReadOnlySpan<long> shape)
    {
        bool inside = start.Length == Space.Rank && shape.Length == Space.Rank;
        for (int a = 0; inside && a < start.Length; a++)
            inside = start[a] >= 0 && shape[a] >= 0 && shape[a] <= Shape[a] - start[a];
        return inside
            ? new Space(Space.Axes.Zip(shape.ToArray(), (axis, length) => axis with { Length = length }), Type, Device)
            : throw new ArgumentOutOfRangeException(
                nameof(start), $"{Space} has no part of shape {Text(shape)} at {Text(start)}.");
    }

    private static string Text(ReadOnlySpan<long> index) => $"({string.Join(", ", index.ToArray())})";
}
