using System.Numerics;
using System.Runtime.Intrinsics;

namespace Imaging.Cpu;

/// <summary>
/// Finds the 8×8 blocks nearest to each of a row of reference blocks, within a square window. Lanes are horizontal shifts, and
/// the references share the sums down their common columns.
/// </summary>
/// <remarks>
/// A match is one integer: the bits of its squared distance, of which the lowest 11 give way to its shift. So one sorted list
/// holds both, and a match is inserted without a branch.
/// </remarks>
internal static unsafe class BlockMatcher
{
    /// <summary>The longest shift along an axis.</summary>
    public const int Reach = 19;

    public const int MostMatches = 32;

    /// <summary>The most samples from the first reference's left edge to the last one's right edge.</summary>
    public const int MostColumns = 64;

    /// <summary>The room that each reference needs for its list.</summary>
    public const int ListSize = MostMatches + Lanes;

    private const int Side = BlockTransform.Side;
    private const int Lanes = 8;
    private const int Shifts = 5 * Lanes;
    private const int ShiftBits = (1 << 11) - 1;

    /// <param name="corner">The picture's first sample.</param>
    /// <param name="frame">Its layout, with a margin of <see cref="Reach"/> and a block.</param>
    /// <param name="y">The references' top row.</param>
    /// <param name="xs">Their left columns, rising.</param>
    /// <param name="wanted">The most matches, with the reference itself: a multiple of 8.</param>
    /// <param name="limit">The mean squared difference that a match must stay under.</param>
    /// <param name="lists">Gets each reference's list, for <see cref="Offsets"/> to read.</param>
    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    public static void Match(float* corner, FramedPlanes frame, int y, ReadOnlySpan<int> xs, int wanted, float limit, int* lists)
    {
        float* room = stackalloc float[((MostColumns + 1) * Shifts) + FramedPlanes.Slack];
        float* columns = FramedPlanes.Aligned(room), distances = columns + (MostColumns * Shifts);
        int lastX = Math.Max(frame.Width - Side, 0), lastY = Math.Max(frame.Height - Side, 0);
        new Span<int>(lists, xs.Length * ListSize).Fill(BitConverter.SingleToInt32Bits(limit * Side * Side) | ShiftBits);
        for (int r = 0; r < xs.Length; r++)
            lists[r * ListSize] = 0;

        // The nearest rows come first, since they hold the best matches and so spare later insertions.
        for (int turn = 0; turn <= 2 * Reach; turn++)
        {
            int dy = (turn & 1) == 0 ? turn >> 1 : ~(turn >> 1);
            if (y + dy < 0 || y + dy > lastY)
                continue;
            SumColumns(
                corner + (y * frame.Pitch) + xs[0], (dy * frame.Pitch) - Reach, frame.Pitch, xs[^1] - xs[0] + Side, columns);
            for (int r = 0; r < xs.Length; r++)
            {
                int* list = lists + (r * ListSize);
                int x = xs[r], first = Reach - Math.Min(x, Reach), last = Reach + Math.Min(lastX - x, Reach);
                ulong allowed = ((2UL << last) - (1UL << first)) & ~(dy == 0 ? 1UL << Reach : 0);
                float worst = BitConverter.Int32BitsToSingle(list[wanted - 1] & ~ShiftBits);
                for (ulong nearer = allowed & SumBlocks(columns + ((x - xs[0]) * Shifts), worst, distances);
                    nearer != 0;
                    nearer &= nearer - 1)
                {
                    int shift = BitOperations.TrailingZeroCount(nearer);
                    Insert(list, wanted, (((int*)distances)[shift] & ~ShiftBits) | (((dy + Reach) * Shifts) + shift));
                }
            }
        }
    }

    /// <summary>
    /// Writes where a list's matches lie from their reference, which comes first, and returns how many there are.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static int Offsets(int* list, int wanted, nint pitch, nint* offsets)
    {
        int count = 1;
        for (offsets[0] = 0; count < wanted && (list[count] & ShiftBits) != ShiftBits; count++)
        {
            (int dy, int dx) = Math.DivRem(list[count] & ShiftBits, Shifts);
            offsets[count] = ((dy - Reach) * pitch) + dx - Reach;
        }

        return count;
    }

    /// <summary>For each column and shift, the sum of the squared differences down a block's height.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void SumColumns(float* top, nint shift, nint pitch, int count, float* sums)
    {
        for (float* end = top + count; top < end; top++, sums += Shifts)
        {
            Vector256<float> a = default, b = default, c = default, d = default, e = default;
            float* here = top, there = top + shift;
            for (int row = 0; row < Side; row++, here += pitch, there += pitch)
            {
                var value = Vector256.Create(*here);
                a = AddSquare(a, value - Vector256.Load(there));
                b = AddSquare(b, value - Vector256.Load(there + Lanes));
                c = AddSquare(c, value - Vector256.Load(there + (2 * Lanes)));
                d = AddSquare(d, value - Vector256.Load(there + (3 * Lanes)));
                e = AddSquare(e, value - Vector256.Load(there + (4 * Lanes)));
            }

            var to = (Vector256<float>*)sums;
            (to[0], to[1], to[2], to[3], to[4]) = (a, b, c, d, e);
        }
    }

    /// <summary>Adds up a block's columns for each shift, and returns a bit for each sum that is under a bound.</summary>
    [MethodImpl(AggressiveInlining)]
    private static ulong SumBlocks(float* columns, float bound, float* distances)
    {
        const int Next = Shifts / Lanes;
        ulong under = 0;
        for (int shift = 0; shift < Shifts; shift += Lanes)
        {
            var at = (Vector256<float>*)(columns + shift);
            Vector256<float> sum = at[0] + at[Next] + (at[2 * Next] + at[3 * Next])
                + (at[4 * Next] + at[5 * Next] + (at[6 * Next] + at[7 * Next]));
            sum.Store(distances + shift);
            under |= (ulong)Vector256.LessThan(sum, Vector256.Create(bound)).ExtractMostSignificantBits() << shift;
        }

        return under;
    }

    /// <summary>Each entry after the first becomes the median of itself, the one before it and the key.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Insert(int* list, int wanted, int key)
    {
        var keys = Vector256.Create(key);
        for (int* at = list + wanted - Lanes; at >= list; at -= Lanes)
            Vector256.Min(Vector256.Load(at + 1), Vector256.Max(Vector256.Load(at), keys)).Store(at + 1);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector256<float> AddSquare(Vector256<float> sum, Vector256<float> x) =>
        Vector256.MultiplyAddEstimate(x, x, sum);
}
