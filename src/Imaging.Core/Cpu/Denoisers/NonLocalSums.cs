using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>What non-local means is asked to do with a batch of <see cref="FramedPlanes"/>.</summary>
/// <param name="Frame">The layout, with a margin of the search radius and two patch radii.</param>
/// <param name="Count">How many pictures the batch holds.</param>
/// <param name="Noisy">The batch.</param>
/// <param name="Removed">Zeros, which become each sample less its weighted mean.</param>
/// <param name="PatchRadius">The samples on each side of a patch's centre.</param>
/// <param name="SearchRadius">The longest shift along an axis.</param>
internal readonly record struct NonLocalSearch(
    FramedPlanes Frame, int Count, NdArray Noisy, NdArray Removed, int PatchRadius, int SearchRadius);

/// <summary>
/// The loops of non-local means. A task takes a tile through one shift after another: a box filter of the squared differences
/// gives every patch's distance, and one of the patches' weights gives every sample's.
/// </summary>
internal readonly unsafe struct NonLocalSums<V>(NonLocalSearch search) : ISharedWork
    where V : unmanaged, IVector<V>
{
    private const int TileWidth = 64;
    private const int TileHeight = 32;

    /// <summary>The h² of the weight exp(−max(d² − 2, 0)/h²), where d² is the mean squared difference of two patches.</summary>
    private const double Decay = 0.25;

    /// <summary>
    /// A patch's distance from itself is free of noise, so it would outweigh equally good neighbours if it had a weight of 1.
    /// </summary>
    private const double OwnWeight = 0.25;

    /// <summary>
    /// Weights stop falling here, before they are subnormal and slow. Times the largest difference, they are still nothing.
    /// </summary>
    private const double LeastExponent = -60;

    private readonly int columns = (int)Blocks.Ceiling(search.Frame.Width, TileWidth);
    private readonly int rows = (int)Blocks.Ceiling(search.Frame.Height, TileHeight);

    // In a picture narrower than a patch or the window, the rest would be only mirror images.
    private readonly int patchX = Math.Min(search.PatchRadius, search.Frame.Width - 1);
    private readonly int patchY = Math.Min(search.PatchRadius, search.Frame.Height - 1);
    private readonly int reachX = Math.Min(search.SearchRadius, search.Frame.Width - 1);
    private readonly int reachY = Math.Min(search.SearchRadius, search.Frame.Height - 1);

    public static void Run(CpuDevice device, NonLocalSearch search)
    {
        var sums = new NonLocalSums<V>(search);
        device.Share(checked(search.Count * sums.rows * sums.columns), sums);
    }

    [MethodImpl(AggressiveOptimization)]
    void ISharedWork.Run(int part)
    {
        FramedPlanes frame = search.Frame;
        (int rest, int column) = Math.DivRem(part, columns);
        (int picture, int row) = Math.DivRem(rest, rows);
        int width = Math.Min(TileWidth, frame.Width - (column * TileWidth));
        int height = Math.Min(TileHeight, frame.Height - (row * TileHeight));
        int pitch = (int)Blocks.Ceiling(width + (4 * patchX), V.Count) * V.Count, area = ((2 * patchX) + 1) * ((2 * patchY) + 1);
        nint start = (row * TileHeight * frame.Pitch) + (column * TileWidth);
        float* noisy = frame.Corner(search.Noisy, picture) + start, noise = frame.Corner(search.Removed, picture) + start;

        // The box filters work in place, and overrun into a spare row and a few vectors.
        float* room = stackalloc float[(((2 * height) + (4 * patchY) + 1) * pitch) + (5 * FramedPlanes.Slack)];
        float* totals = FramedPlanes.Aligned(room), work = totals + (height * pitch);
        for (int dy = -reachY; dy <= reachY; dy++)
        {
            for (int dx = -reachX; dx <= reachX; dx++)
            {
                nint shift = (dy * frame.Pitch) + dx;
                if (shift == 0)
                    continue;
                SquareDifferences(noisy - (2 * patchY * frame.Pitch) - (2 * patchX), shift, height + (4 * patchY), pitch, work);
                SumPatches(work, height + (2 * patchY), pitch);
                Weigh(work, (height + (2 * patchY)) * pitch, area * frame.Channels);
                SumPatches(work, height, pitch);
                Accumulate(noisy, shift, work, height, width, pitch, noise, totals);
            }
        }

        V own = V.Of(OwnWeight * area);
        for (int channel = 0; channel < frame.Channels; channel++)
        {
            for (int y = 0; y < height; y++)
            {
                float* sums = noise + (channel * frame.PlaneSize) + (y * frame.Pitch);
                for (int x = 0; x < width; x += V.Count)
                    V.Store(sums, x, V.Load(sums, x) / (own + V.Load(totals, (y * pitch) + x)));
            }
        }
    }

    /// <summary>Replaces each number by the sum of some that follow it at a stride, itself the first.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void SumRuns(float* values, int count, nint stride, int terms)
    {
        for (float* end = values + count; values < end; values += 4 * V.Count)
        {
            V a = V.Load(values, 0);
            V b = V.Load(values, V.Count);
            V c = V.Load(values, 2 * V.Count);
            V d = V.Load(values, 3 * V.Count);
            for (float* at = values + stride, stop = values + (terms * stride); at < stop; at += stride)
            {
                a += V.Load(at, 0);
                b += V.Load(at, V.Count);
                c += V.Load(at, 2 * V.Count);
                d += V.Load(at, 3 * V.Count);
            }

            var sums = (V*)values;
            (sums[0], sums[1], sums[2], sums[3]) = (a, b, c, d);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void SquareDifferences(float* noisy, nint shift, int height, int pitch, float* squares)
    {
        nint next = search.Frame.Pitch;
        nint plane = search.Frame.PlaneSize;
        nint planes = search.Frame.Channels * search.Frame.PlaneSize;
        for (int y = 0; y < height; y++, noisy += next, squares += pitch)
        {
            for (nint x = 0; x < pitch; x += V.Count)
            {
                V sum = default;
                for (float* at = noisy + x, end = at + planes; at < end; at += plane)
                {
                    V difference = V.Load(at, 0) - V.Load(at, shift);
                    sum = V.MultiplyAdd(difference, difference, sum);
                }

                V.Store(squares, x, sum);
            }
        }
    }

    /// <summary>Leaves, in some rows, the sum over the patch that has its first sample there.</summary>
    [MethodImpl(AggressiveInlining)]
    private void SumPatches(float* values, int height, int pitch)
    {
        SumRuns(values, height * pitch, pitch, (2 * patchY) + 1);
        SumRuns(values, height * pitch, 1, (2 * patchX) + 1);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Weigh(float* distances, int count, int terms)
    {
        V slope = V.Of(-1 / (Decay * terms)), start = V.Of(2 / Decay);
        for (nint i = 0; i < count; i += V.Count)
        {
            V.Store(
                distances,
                i,
                LaneMath.Exp(LaneMath.Clamp(V.MultiplyAdd(V.Load(distances, i), slope, start), V.Of(LeastExponent), default)));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Accumulate(
        float* noisy, nint shift, float* weights, int height, int width, int pitch, float* sums, float* totals)
    {
        nint next = search.Frame.Pitch;
        nint plane = search.Frame.PlaneSize;
        nint planes = search.Frame.Channels * search.Frame.PlaneSize;
        for (int y = 0; y < height; y++, noisy += next, sums += next, weights += pitch, totals += pitch)
        {
            for (nint x = 0; x < width; x += V.Count)
            {
                V weight = V.Load(weights, x);
                V.Store(totals, x, V.Load(totals, x) + weight);
                for (nint at = x; at < planes; at += plane)
                    V.Store(sums, at, V.MultiplyAdd(weight, V.Load(noisy, at) - V.Load(noisy, at + shift), V.Load(sums, at)));
            }
        }
    }
}
