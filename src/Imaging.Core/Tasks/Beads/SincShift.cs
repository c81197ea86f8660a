using System.Buffers;
using System.Numerics;
using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// Moves samples by any fraction of a voxel, with Lanczos's windowed sinc. The opposite move is its adjoint. Unlike a linear or
/// cubic interpolation, it does not widen a spot that is two samples across.
/// </summary>
internal static class SincShift
{
    /// <summary>How far a sample is felt.</summary>
    public const int Reach = 4;

    /// <summary>The most samples in a plane, since the planes that are mixed form one span.</summary>
    public const int LargestPlane = int.MaxValue / Taps;

    private const int Taps = 2 * Reach;

    /// <summary>The weight of a sample at some distance from the place that is read.</summary>
    public static double Weight(double distance)
    {
        if (Math.Abs(distance) >= Reach)
            return 0;
        return distance == 0
            ? 1
            : Reach * double.SinPi(distance) * double.SinPi(distance / Reach) / (Math.PI * Math.PI * distance * distance);
    }

    /// <summary>target[p] += scale · source(p + offset), in one plane of a box. The source is zero beyond its edges.</summary>
    public static void Add(Voxels source, Voxels target, int z, VoxelBox box, double[] offset, double scale)
    {
        Span<float> weights = stackalloc float[3 * Taps];
        int front = z + First(offset[0], weights[..Taps]);
        int up = First(offset[1], weights[Taps..^Taps]), back = First(offset[2], weights[^Taps..]);

        // Only the part of the box that the source reaches.
        int top = Math.Max(box.Start[1], 1 - Taps - up), left = Math.Max(box.Start[2], 1 - Taps - back);
        int rows = Math.Min(box.Start[1] + box.Shape[1], source.Height - up) - top;
        int columns = Math.Min(box.Start[2] + box.Shape[2], source.Width - back) - left;
        if (rows <= 0 || columns <= 0 || front >= source.Depth || front + Taps <= 0)
            return;

        int stride = columns + Taps - 1, length = (rows + Taps - 1) * stride;
        float[] rented = ArrayPool<float>.Shared.Rent(2 * length);
        Span<float> first = rented.AsSpan(0, length), second = rented.AsSpan(length, rows * stride);
        MixPlanes(source, [front, top + up, left + back], weights[..Taps], first, stride);
        Mix(first, weights[Taps..^Taps], stride, second);
        Mix(second, weights[^Taps..], 1, first[..(second.Length - Taps + 1)]);

        Span<float> plane = target.Plane(z);
        for (int y = 0; y < rows; y++)
        {
            Span<float> row = plane.Slice(((top + y) * target.Width) + left, columns);
            TensorPrimitives.MultiplyAdd(first.Slice(y * stride, columns), (float)scale, row, row);
        }

        ArrayPool<float>.Shared.Return(rented);
    }

    /// <summary>The samples around a place that need not be whole.</summary>
    public static Voxels Cut(Voxels source, double[] middle, int[] half)
    {
        Voxels cut = Voxels.Around(half);
        double[] offset = [.. middle.Zip(half, (at, reach) => at - reach)];
        for (int z = 0; z < cut.Depth; z++)
            Add(source, cut, z, new([0, 0, 0], cut.Shape), offset, 1);
        return cut;
    }

    /// <summary>Fills the weights, which sum to 1, and gives the place of the first.</summary>
    private static int First(double offset, Span<float> weights)
    {
        int first = (int)Math.Floor(offset) - Reach + 1;
        for (int tap = 0; tap < Taps; tap++)
            weights[tap] = (float)Weight(first + tap - offset);
        TensorPrimitives.Divide(weights, TensorPrimitives.Sum<float>(weights), weights);
        return first;
    }

    private static void MixPlanes(Voxels source, ReadOnlySpan<int> corner, Span<float> weights, Span<float> mixed, int stride)
    {
        mixed.Clear();
        int front = Math.Max(0, corner[0]), planes = Math.Min(source.Depth, corner[0] + Taps) - front;
        int left = Math.Max(0, corner[2]), count = Math.Min(source.Width, corner[2] + stride) - left;
        int bottom = Math.Min(source.Height, corner[1] + (mixed.Length / stride)), step = source.Height * source.Width;
        ReadOnlySpan<float> slab = source.Array.AsSpan<float>((long)front * step, planes * step);
        for (int y = Math.Max(0, corner[1]); y < bottom; y++)
        {
            Span<float> row = mixed.Slice(((y - corner[1]) * stride) + left - corner[2], count);
            Mix(slab[((y * source.Width) + left)..], weights.Slice(front - corner[0], planes), step, row);
        }
    }

    /// <summary>mixed[i] = Σ weights[tap] · values[i + tap · step], in one pass.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Mix(ReadOnlySpan<float> values, ReadOnlySpan<float> weights, int step, Span<float> mixed)
    {
        int lanes = Vector<float>.Count, run = 2 * lanes;
        if (mixed.Length < run)
        {
            mixed.Clear();
            for (int tap = 0; tap < weights.Length; tap++)
                TensorPrimitives.MultiplyAdd(values.Slice(tap * step, mixed.Length), weights[tap], mixed, mixed);
            return;
        }

        for (int next = 0; next < mixed.Length; next += run)
        {
            // The last run overlaps the one before it.
            int start = Math.Min(next, mixed.Length - run);
            Vector<float> low = default, high = default;
            for (int tap = 0; tap < weights.Length; tap++)
            {
                ReadOnlySpan<float> part = values.Slice(start + (tap * step), run);
                low = Vector.MultiplyAddEstimate(new(part), new Vector<float>(weights[tap]), low);
                high = Vector.MultiplyAddEstimate(new(part[lanes..]), new Vector<float>(weights[tap]), high);
            }

            low.CopyTo(mixed[start..]);
            high.CopyTo(mixed[(start + lanes)..]);
        }
    }
}
