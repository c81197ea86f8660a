namespace Imaging;

internal static class Quantile
{
    /// <summary>The value with a share of the others below it. It reorders the values.</summary>
    public static double Of(Span<double> values, double share) => AtRank(values, (int)Rank(share, values.Length));

    /// <summary>The rank, from 0, that has a share of some values below it.</summary>
    public static long Rank(double share, long count) => Math.Min((long)(share * count), count - 1);

    /// <summary>The value at a rank, by Hoare's selection. It reorders the values.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static double AtRank(Span<double> values, int rank)
    {
        for (int low = 0, high = values.Length - 1; low < high;)
        {
            (double pivot, int i, int j) = (values[rank], low, high);
            while (i <= j)
            {
                while (values[i] < pivot)
                    i++;
                while (values[j] > pivot)
                    j--;
                if (i <= j)
                    (values[i], values[j], i, j) = (values[j], values[i], i + 1, j - 1);
            }

            (low, high) = (j < rank ? i : low, i > rank ? j : high);
        }

        return values[rank];
    }
}
