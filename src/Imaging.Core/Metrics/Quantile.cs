namespace Imaging;

internal static class Quantile
{
    /// <summary>The value with a share of the others below it, by Hoare's selection. It reorders the values.</summary>
    public static double Of(Span<double> values, double share)
    {
        int middle = Math.Min((int)(share * values.Length), values.Length - 1);
        for (int low = 0, high = values.Length - 1; low < high;)
        {
            (double pivot, int i, int j) = (values[middle], low, high);
            while (i <= j)
            {
                while (values[i] < pivot)
                    i++;
                while (values[j] > pivot)
                    j--;
                if (i <= j)
                    (values[i], values[j], i, j) = (values[j], values[i], i + 1, j - 1);
            }

            (low, high) = (j < middle ? i : low, i > middle ? j : high);
        }

        return values[middle];
    }
}
