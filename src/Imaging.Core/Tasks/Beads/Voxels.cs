namespace Imaging;

/// <summary>Single-precision planes on the host. A picture is one plane.</summary>
/// <param name="array">It has three axes.</param>
/// <param name="owner">The array that it is a view of, if that is to be disposed in its place.</param>
internal sealed class Voxels(NdArray array, NdArray? owner = null) : IDisposable
{
    private const long Large = 1 << 24;

    /// <summary>Zeros.</summary>
    public Voxels(int[] shape)
        : this(new NdArray(new Space(shape[0], shape[1], shape[2])))
    {
    }

    public NdArray Array => array;

    /// <summary>The planes, rows and columns.</summary>
    public int[] Shape { get; } = [.. array.Shape.Select(length => (int)length)];

    public int Depth => Shape[0];

    public int Height => Shape[1];

    public int Width => Shape[2];

    /// <summary>Where a PSF has its origin.</summary>
    public int[] Middle => [.. Shape.Select(length => length / 2)];

    /// <summary>All the samples, of anything smaller than a slide.</summary>
    public Span<float> All => array.AsSpan<float>();

    /// <summary>Zeros that reach so far on each side of their middle.</summary>
    public static Voxels Around(int[] half) => new([.. half.Select(reach => (2 * reach) + 1)]);

    public Span<float> Plane(int z) => array.AsSpan<float>((long)z * Height * Width, Height * Width);

    /// <summary>A plane as an array that shares its samples.</summary>
    public NdArray PlaneArray(int z) => array.View(new Space(Height, Width), (long)z * Height * Width);

    /// <summary>The sample at a place, or the nearest one inside.</summary>
    public float Nearest(int z, int y, int x) =>
        Plane(Math.Clamp(z, 0, Depth - 1))[(Math.Clamp(y, 0, Height - 1) * Width) + Math.Clamp(x, 0, Width - 1)];

    /// <summary>The part of a box around a place that lies inside. It may be empty.</summary>
    public VoxelBox Box(int[] middle, int[] half)
    {
        int[] start = new int[3], shape = new int[3];
        for (int axis = 0; axis < 3; axis++)
        {
            start[axis] = Math.Max(0, middle[axis] - half[axis]);
            shape[axis] = Math.Max(0, Math.Min(Shape[axis], middle[axis] + half[axis] + 1) - start[axis]);
        }

        return new(start, shape);
    }

    public void Fill(VoxelBox box, float value)
    {
        for (int z = 0; z < box.Shape[0] && box.Shape[2] > 0; z++)
        {
            Span<float> plane = Plane(box.Start[0] + z);
            for (int y = 0; y < box.Shape[1]; y++)
                plane.Slice(((box.Start[1] + y) * Width) + box.Start[2], box.Shape[2]).Fill(value);
        }
    }

    public Voxels Copy(VoxelBox box) => new(array.Slice(Longs(box.Start), Longs(box.Shape)));

    public void Paste(int[] start, Voxels part) => array.SetSlice(Longs(start), part.Array);

    /// <summary>A copy of another shape with the same middle, cut or surrounded with zeros.</summary>
    public Voxels Resized(int[] shape)
    {
        var resized = new Voxels(shape);
        int[] shared = [.. Shape.Zip(shape, Math.Min)];
        using Voxels part = Copy(new(StartIn(this), shared));
        resized.Paste(StartIn(resized), part);
        return resized;

        int[] StartIn(Voxels whole) => [.. whole.Middle.Zip(shared, (middle, length) => middle - (length / 2))];
    }

    /// <summary>Beside a large slide, the collector would wait until there was as much garbage again.</summary>
    public void CollectIfLarge()
    {
        if (array.Length >= Large)
            GC.Collect();
    }

    public void Dispose() => (owner ?? array).Dispose();

    private static long[] Longs(int[] values) => [.. values.Select(value => (long)value)];
}

/// <summary>A box of planes, rows and columns.</summary>
internal readonly record struct VoxelBox(int[] Start, int[] Shape);
