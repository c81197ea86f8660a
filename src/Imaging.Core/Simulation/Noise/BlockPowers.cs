using Imaging.Kernels;

namespace Imaging;

/// <summary>What the cosine transform shows of one block of 8×8.</summary>
/// <param name="Mean">Its mean.</param>
/// <param name="Low">The sum of the squares at its low frequencies, but for the mean.</param>
/// <param name="High">The mean square at its high ones.</param>
/// <remarks>
/// It is a class because queries over classes are precompiled, and a short command would wait for the JIT otherwise.
/// </remarks>
internal sealed record BlockPowers(double Mean, double Low, double High)
{
    public const int Side = 8, Area = Side * Side;

    /// <summary>The frequencies whose two indices add up to 8 or more.</summary>
    public const int HighCount = Side * (Side - 1) / 2;

    /// <summary>The others, but for the mean.</summary>
    public const int LowCount = Area - 1 - HighCount;

    /// <summary>The weights of the mean, and then the waves of the high frequencies.</summary>
    private static readonly double[] Filters = MakeFilters();

    /// <summary>The third cumulant of its noise, if that was measured.</summary>
    public double Third { get; init; }

    public static double Cosine(int k, int i, int n) => Math.Sqrt((k == 0 ? 1.0 : 2) / n) * Math.Cos(Math.PI * (i + 0.5) * k / n);

    /// <summary>Measures blocks on their device. Only three numbers of each reach the host.</summary>
    /// <param name="blocks">(block, sample). It is overwritten.</param>
    /// <param name="withThird">Whether to measure <see cref="Third"/> too.</param>
    public static BlockPowers[] Of(NdArray blocks, bool withThird)
    {
        int count = (int)blocks.Shape[0];
        double[]? thirds = withThird ? ThirdCumulants(blocks) : null;
        NdArray filters = NdArray.Wrap(Filters).On(blocks.Type, blocks.Device);
        using NdArray waves = NdArray.Uninitialized(blocks.Space.Reshaped([HighCount, count]));
        using NdArray means = NdArray.Uninitialized(blocks.Space.Reshaped([count]));
        using NdArray variances = means.Like();
        var matrix = new MatrixRows(count, blocks);
        matrix.Multiply(filters.Stretch(0, Area), means);
        for (int k = 0; k < HighCount; k++)
            matrix.Multiply(filters.Stretch((k + 1) * Area, Area), waves.Stretch(k * count, count));
        using NdArray highs = waves.SetMapped<SquaredDifference>(waves).Sum(0);

        using NdArray levels = new WindowSums(WindowSums.Box(new Run(count, 1)), new long[Area]).Of(means);
        blocks.SetMapped<SquaredDifference>(blocks, levels);
        matrix.Multiply(filters.Stretch(0, Area), variances);

        double[] mean = Host.Read(means), variance = Host.Read(variances), high = Host.Read(highs);
        var powers = new BlockPowers[count];
        for (int k = 0; k < count; k++)
            powers[k] = new(mean[k], (Area * variance[k]) - high[k], high[k] / HighCount) { Third = thirds?[k] ?? 0 };
        return powers;
    }

    /// <summary>
    /// From each inner sample less the mean of its four neighbours, which removes a smooth scene and keeps 15/16 of the cumulant.
    /// </summary>
    private static double[] ThirdCumulants(NdArray blocks)
    {
        const int Inner = Side - 2;
        long[] cells = WindowSums.Box(new Run(Inner, Side), new Run(Inner, 1));
        long[] cross = [Side + 1, 1, Side, Side + 2, (2 * Side) + 1];
        var windows =
            new WindowSums(WindowSums.Box(new Run(blocks.Shape[0], Area)), cells, cross, [1, -0.25, -0.25, -0.25, -0.25]);
        using NdArray residuals = windows.Of(blocks);
        using NdArray squares = residuals * residuals;
        using NdArray sums = squares.SetProduct(squares, residuals).Sum(1);
        return Host.Read(sums.SetScaled(16.0 / 15 / (Inner * Inner), sums));
    }

    private static double[] MakeFilters()
    {
        var filters = new double[(1 + HighCount) * Area];
        Array.Fill(filters, 1.0 / Area, 0, Area);
        int at = Area;
        for (int k = 0; k < Area; k++)
        {
            (int down, int across) = Math.DivRem(k, Side);
            if (down + across < Side)
                continue;
            for (int i = 0; i < Area; i++)
                filters[at++] = Cosine(down, i / Side, Side) * Cosine(across, i % Side, Side);
        }

        return filters;
    }

    private readonly struct SquaredDifference : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => (x - t) * (x - t);
    }
}
