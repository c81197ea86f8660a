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
    public NdArray Slice(ReadOnlySpan<long> start, ReadOnlySpan<long> shape)
    {
        NdArray part = Uninitialized(PartOf(start, shape));
        return BoxMap.Of([.. start.ToArray().Select((first, a) => AxisMap.Take(Shape[a], first, part.Shape[a]))], Type)
            .Run(this, part);
    }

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
    internal static (long[] Start, long[] Shape) Resolve(Space space, ReadOnlySpan<Range> ranges)
    {
        if (ranges.Length > space.Rank)
            throw new ArgumentException($"{space} has {space.Rank} axes, but {ranges.Length} ranges were given.");
        long[] start = new long[space.Rank], shape = [.. space.Shape];
        for (int a = 0; a < ranges.Length; a++)
        {
            start[a] = Place(ranges[a].Start, space.Shape[a]);
            shape[a] = Place(ranges[a].End, space.Shape[a]) - start[a];
        }

        return (start, shape);

        static long Place(Index index, long length) => index.IsFromEnd ? length - index.Value : index.Value;
    }

    private NdArray Element(ReadOnlySpan<long> index) => Stretch(Flatten(index), 1);

    private long Flatten(ReadOnlySpan<long> index)
    {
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
