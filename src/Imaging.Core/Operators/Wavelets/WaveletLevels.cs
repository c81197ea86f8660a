namespace Imaging;

/// <summary>How many levels a wavelet transform has, and which axes each splits.</summary>
internal static class WaveletLevels
{
    private const int UsualLevels = 4, CoarsestLength = 16;

    /// <summary>For each level, finest first, the space axes that still have two samples or more.</summary>
    public static int[][] Axes(Space space, int? levels)
    {
        int[] axes = space.AxesOf(AxisRole.Space);
        if (axes.Length == 0 || !space.Blocks.IsEmpty)
            throw new ArgumentException($"A wavelet transform acts along the space axes of one array, and {space} has none.");
        long longest = axes.Max(axis => space.Shape[axis]);
        int most = longest == 1 ? 0 : (int)long.Log2(longest - 1) + 1;
        if (levels < 1 || levels > most)
        {
            throw new ArgumentException(
                $"A wavelet transform of {space} cannot have {levels} levels: it has at least one, and room for {most}.");
        }
        int count = levels ?? Math.Min(most, Math.Clamp((int)long.Log2(longest / CoarsestLength), 1, UsualLevels));
        return [.. Enumerable.Range(0, count).Select(level => axes.Where(axis => space.Shape[axis] > 1L << level).ToArray())];
    }
}
