using System.Numerics;

namespace Imaging;

/// <summary>Which lengths the butterflies cover, and in what stages.</summary>
internal static class Radices
{
    // Butterflies of seven do not fit in AVX2's registers, so a length that is this much greater is as fast without them.
    private const double SevenPenalty = 1.05;

    /// <summary>Plain sums over more legs than this are slower than Bluestein's method.</summary>
    private const int LongestSum = 61;

    /// <summary>
    /// The radix of each stage. Prime factors above 7 make a last one together; if that is too long, there are none.
    /// </summary>
    public static int[]? Of(long n)
    {
        List<int> radices = [];
        foreach (int odd in (ReadOnlySpan<int>)[7, 5, 3])
        {
            for (; n % odd == 0; n /= odd)
                radices.Add(odd);
        }

        int bits = (int)long.TrailingZeroCount(n);
        long rest = n >> bits;
        if (rest > LongestSum)
            return null;

        // The last stage has no twiddle factors, which saves most with the largest radix.
        for (; bits > 1 && bits % 3 != 0; bits -= 2)
            radices.Add(4);
        radices.AddRange(bits == 1 ? [2] : Enumerable.Repeat(8, bits / 3));
        return rest > 1 ? [.. radices, (int)rest] : [.. radices];
    }

    /// <summary>The length that some stages cover.</summary>
    public static int Product(IEnumerable<int> radices) => radices.Aggregate(1, (product, radix) => product * radix);

    /// <summary>Whether a stage has no butterfly, and takes plain sums.</summary>
    public static bool IsSummed(int radix) => radix > 8;

    /// <summary>The fastest length from n on. Unless it is 1, it is even and has no prime factor above 7.</summary>
    /// <remarks>
    /// A real line of odd length costs twice as much, as it cannot be packed into a complex one of half its length.
    /// </remarks>
    public static long GoodLength(long n)
    {
        if (n is < 1 or > 1L << 56)
            throw new ArgumentOutOfRangeException(nameof(n), $"No array has an axis of {n} samples.");
        long limit = (long)BitOperations.RoundUpToPowerOf2((ulong)n);
        (double Cost, long Length) best = (limit, limit);
        double penalty = 1;
        for (long sevens = 2; sevens < limit; sevens *= 7, penalty *= SevenPenalty)
        {
            for (long fives = sevens; fives < limit; fives *= 5)
            {
                for (long threes = fives; threes < limit; threes *= 3)
                {
                    long length = threes;
                    while (length < n)
                        length *= 2;
                    best = length * penalty < best.Cost ? (length * penalty, length) : best;
                }
            }
        }

        return best.Length;
    }
}
