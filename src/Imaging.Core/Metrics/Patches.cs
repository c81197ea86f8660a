using System.Numerics.Tensors;

namespace Imaging;

/// <summary>A box of elements within an array.</summary>
internal readonly record struct Patch(long[] Start, long[] Shape)
{
    public static Patch Whole(Space space) => new(new long[space.Rank], [.. space.Shape]);

    /// <summary>
    /// A coordinate, from 0 to 1, of the k-th of a sequence of points that fills a box evenly however soon it is cut off.
    /// </summary>
    public static double Spread(int k, int axis)
    {
        ReadOnlySpan<int> primes = [2, 3, 5, 7, 11, 13, 17, 19, 23];
        return (0.5 + (k * Math.Sqrt(primes[axis]))) % 1;
    }

    /// <summary>Where its first element lies in an array of a space.</summary>
    public long Offset(Space space)
    {
        long offset = 0;
        for (int axis = 0; axis < Start.Length; axis++)
            offset += Start[axis] * space.Stride(axis);
        return offset;
    }

    /// <summary>Returns the values of this part of a whole if they are finite. The complaint says where the part lies.</summary>
    public NdArray RequireFinite(NdArray values, Space whole, string what) => values.RequireFinite(
        values.Length == whole.Length ? what : $"{what}, counted from ({string.Join(", ", Start)}),");

    /// <summary>Copies this part of a real host array to the start of a buffer, and gives what was filled.</summary>
    public Span<double> Read(NdArray array, double[] buffer)
    {
        using NdArray part = array.Slice(Start, Shape);
        if (part.Type.IsDouble)
            part.AsSpan<double>().CopyTo(buffer);
        else
            TensorPrimitives.ConvertTruncating<float, double>(part.AsSpan<float>(), buffer);
        return buffer.AsSpan(0, (int)part.Length);
    }
}

/// <summary>
/// Small boxes that cover a region. Each has one sample along every axis but the space axes, along which neighbours overlap,
/// so that each window of overlap + 1 samples lies in exactly one box.
/// </summary>
internal sealed class Patches
{
    private readonly Patch region;
    private readonly long[] steps, sizes, counts;

    /// <param name="space">The space, which gives the axes' roles.</param>
    /// <param name="windows">About how many windows a patch should hold.</param>
    /// <param name="overlap">The samples that neighbours share.</param>
    /// <param name="within">The region; by default, the whole space.</param>
    public Patches(Space space, int windows, int overlap, Patch? within = null)
    {
        region = within ?? Patch.Whole(space);
        steps = new long[space.Rank];
        sizes = new long[space.Rank];
        counts = new long[space.Rank];
        int extended = space.AxesOf(AxisRole.Space).Count(a => region.Shape[a] > overlap + 1);
        long edge = (long)Math.Round(Math.Pow(windows, 1.0 / Math.Max(1, extended)));
        for (int a = 0; a < space.Rank; a++)
        {
            (long step, long shared) = space.Axes[a].Role == AxisRole.Space ? (edge, overlap) : (1, 0);
            steps[a] = step;
            sizes[a] = Math.Min(step + shared, region.Shape[a]);
            counts[a] = Math.Max(1, (region.Shape[a] - shared + step - 1) / step);
            Count *= counts[a];
            Capacity = checked(Capacity * (int)sizes[a]);
        }
    }

    public long Count { get; } = 1;

    /// <summary>The elements of the largest patch.</summary>
    public int Capacity { get; } = 1;

    public Patch this[long index]
    {
        get
        {
            var patch = new Patch(new long[steps.Length], new long[steps.Length]);
            for (int a = steps.Length - 1; a >= 0; a--)
            {
                (index, long place) = Math.DivRem(index, counts[a]);
                patch.Start[a] = region.Start[a] + (place * steps[a]);
                patch.Shape[a] = Math.Min(sizes[a], region.Shape[a] - (place * steps[a]));
            }

            return patch;
        }
    }
}
