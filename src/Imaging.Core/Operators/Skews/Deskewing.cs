using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace Imaging;

/// <summary>
/// Sets skewed stacks upright, in blocks of a few upright planes and a stretch of the free axis. Each share of
/// <see cref="PlaneShares"/> then adds one line along that axis to another, and serves every channel and time point.
/// </summary>
internal sealed class Deskewing
{
    /// <summary>What the blocks of an array in memory take. Larger ones are no faster.</summary>
    public const long UsualBytes = 32 << 20;

    private const long MostBytes = 1 << 29;

    /// <summary>Lines of this length fill the vectors well.</summary>
    private const long LongLine = 64;

    private readonly SkewedGrid grid;
    private readonly SkewFrame frame;
    private readonly PlaneShares shares;
    private readonly Space upright;

    public Deskewing(Skew skew, Space raw)
    {
        grid = new(skew, raw);
        frame = skew.Frame;
        shares = new(grid, frame);
        upright = grid.Upright(frame);
    }

    /// <summary>The memory of the smallest block.</summary>
    public long LeastBytes => BytesOf(planes: 1, line: 1);

    private long Planes => upright.Shape[grid.ScanAxis];

    private long Width => upright.Shape[grid.SkewedAxis];

    private long Depth => upright.Shape[grid.FreeAxis];

    /// <summary>Whether a block must be transposed for its lines along the free axis to be contiguous.</summary>
    private bool Transposes => grid.FreeAxis < grid.SkewedAxis;

    /// <summary>The memory that it takes if it is allowed so much.</summary>
    public long BytesWithin(long memory)
    {
        (long planes, long line) = BlockWithin(memory);
        return BytesOf(planes, line);
    }

    public void Run(ArraySource source, ArraySink sink, long memory, CancellationToken cancellation)
    {
        (long planes, long line) = BlockWithin(Math.Min(memory - source.ReadingBytes, MostBytes));
        for (long first = 0; first < Planes; first += planes)
        {
            Slab slab = SlabOf(first, Math.Min(planes, Planes - first));
            foreach (long[] picture in Pictures())
            {
                for (long start = 0; start < Depth; start += line)
                {
                    cancellation.ThrowIfCancellationRequested();
                    picture[grid.FreeAxis] = start;
                    Move(source, sink, slab, picture, Math.Min(line, Depth - start));
                }
            }
        }

        sink.Complete();
    }

    [MethodImpl(AggressiveOptimization)]
    private static void AddLines<T>(Slab slab, int plane, NdArray from, NdArray to)
        where T : unmanaged, INumberBase<T>
    {
        int line = (int)from.Shape[2] * from.Type.Parts, area = (int)to.Shape[1] * line;
        ReadOnlySpan<T> lines = from.AsSpan<T>();
        Span<T> sums = to.AsSpan<T>((long)plane * area, area);
        foreach (LightShare share in CollectionsMarshal.AsSpan(slab.Shares[plane]))
        {
            int number = ((share.Plane - slab.Planes.First) * slab.Pixels.Count) + share.Pixel - slab.Pixels.First;
            Span<T> sum = sums.Slice(share.Place * line, line);
            TensorPrimitives.MultiplyAdd(lines.Slice(number * line, line), T.CreateTruncating(share.Weight), sum, sum);
        }
    }

    /// <summary>A block and its source are each held twice: as stored, and transposed or awaiting the collector.</summary>
    private long BytesOf(long planes, long line) =>
        (planes * shares.Bytes) + (2 * line * (shares.SourcesOf(planes) + (planes * Width)) * upright.Type.Bytes);

    /// <summary>
    /// Files are read and written in rows, so a block keeps them whole if it can. Where the planes of the coverslip's frame cut
    /// across the raw rows, it takes many planes instead of long lines.
    /// </summary>
    private (long Planes, long Line) BlockWithin(long memory)
    {
        long planes = Planes, line = Transposes && frame == SkewFrame.Coverslip ? Math.Min(Depth, LongLine) : Depth;
        while (planes > 1 && BytesOf(planes, line) > memory)
            planes = (planes + 1) / 2;
        long shared = BytesOf(planes, 0);
        return (planes, Math.Clamp((memory - shared) / (BytesOf(planes, 1) - shared), 1, Depth));
    }

    /// <summary>The first index of each channel and time point.</summary>
    private IEnumerable<long[]> Pictures()
    {
        int[] others = [.. Enumerable.Range(0, upright.Rank).Except(upright.AxesOf(AxisRole.Space))];
        for (long number = 0; number < upright.Length / (Planes * Width * Depth); number++)
        {
            var index = new long[upright.Rank];
            long rest = number;
            foreach (int axis in Enumerable.Reverse(others))
                (rest, index[axis]) = Math.DivRem(rest, upright.Shape[axis]);
            yield return index;
        }
    }

    private Slab SlabOf(long first, long count)
    {
        var lists = new List<LightShare>[count];
        HostWork.For(upright.Device, count, plane => lists[plane] = shares.Of((int)(first + plane)));
        return new(first, lists, Extent(share => share.Plane), Extent(share => share.Pixel));

        (int First, int Count) Extent(Func<LightShare, int> of)
        {
            int least = lists.Min(list => list.Select(of).DefaultIfEmpty().Min());
            return (least, lists.Max(list => list.Select(of).DefaultIfEmpty().Max()) - least + 1);
        }
    }

    /// <summary>Makes one block of one picture.</summary>
    private void Move(ArraySource source, ArraySink sink, Slab slab, long[] origin, long line)
    {
        long[] shape = grid.With([.. origin.Select(_ => 1L)], slab.Planes.Count, slab.Pixels.Count);
        shape[grid.FreeAxis] = line;
        using NdArray read = source.Read(grid.With(origin, slab.Planes.First, slab.Pixels.First), shape);
        using NdArray block = read.OnHost().Reshape([.. upright.AxesOf(AxisRole.Space).Select(axis => shape[axis])]);
        using NdArray? turned = Transposes ? block.Transpose(0, 2, 1) : null;
        NdArray lines = turned ?? block;

        using var sums = new NdArray(new Space(slab.Shares.Length, Width, line).To(block.Type).To(block.Device));
        Action<Slab, int, NdArray, NdArray> add = block.Type.IsDouble ? AddLines<double> : AddLines<float>;
        HostWork.For(upright.Device, slab.Shares.Length, plane => add(slab, (int)plane, lines, sums));

        using NdArray? back = Transposes ? sums.Transpose(0, 2, 1) : null;
        sink.Write(grid.With(origin, slab.First, 0), (back ?? sums).Reshape(grid.With(shape, slab.Shares.Length, Width)));
    }

    /// <summary>The shares of some upright planes from a first one on, and the box of raw samples that they draw on.</summary>
    private sealed record Slab(
        long First, List<LightShare>[] Shares, (int First, int Count) Planes, (int First, int Count) Pixels);
}
