namespace Imaging;

/// <summary>
/// Fits the variance of a small specimen on an empty field. Blocks from all over such a picture are nearly all dark, and would
/// outvote the few that show the gain. So more are looked at, and only as many dark ones are kept as there are lit ones.
/// </summary>
internal static class SpecimenLine
{
    /// <summary>A specimen is small if it lights less than one block in this many.</summary>
    private const int SmallOneIn = 4;

    private const int FewestLit = 50, EnoughLit = 400, MostRounds = 8;

    /// <summary>The line; null if the specimen is not small, or too small.</summary>
    /// <param name="source">Gives further blocks.</param>
    /// <param name="first">Its first blocks, in the order in which it gave them.</param>
    /// <param name="samples">How many samples they were drawn from.</param>
    public static VarianceLine? Of(NoiseBlocks source, IReadOnlyList<BlockPowers> first, long samples)
    {
        double field = Quantile.Of([.. first.Select(block => block.Mean)], 0.5);
        double noise = Math.Sqrt(Quantile.Of([.. first.Select(block => block.High)], 0.5));
        List<BlockPowers> lit = [.. first.Where(IsLit)];
        if (lit.Count * SmallOneIn > first.Count || lit.Count * MostRounds < FewestLit)
            return null;

        int rounds = 1;
        while (lit.Count < EnoughLit && rounds < MostRounds && source.Further(rounds) is { } more)
        {
            lit.AddRange(more.Where(IsLit));
            rounds++;
        }

        if (lit.Count < FewestLit)
            return null;
        IEnumerable<BlockPowers> kept = lit.Concat(first.Where(block => !IsLit(block)).Take(lit.Count));
        BlockPowers[] rising = [.. kept.OrderBy(block => block.Mean)];
        return new VarianceLine(rising, samples * rising.Length / (rounds * first.Count)).Free();

        bool IsLit(BlockPowers block) => block.Mean > field + noise;
    }
}
