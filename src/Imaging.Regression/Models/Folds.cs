namespace Imaging.Regression;

/// <summary>The parts of a cross-validation.</summary>
internal static class Folds
{
    /// <summary>
    /// Each sample's fold. Samples are dealt in the order of their targets, so that every fold has all classes and sizes.
    /// </summary>
    public static int[] Deal(double[] targets, int folds, int seed)
    {
        if (folds < 2 || folds > targets.Length)
        {
            throw new ArgumentException(
                $"Cross-validation needs from 2 folds to one for each of the {targets.Length} samples, not {folds}.");
        }

        var random = new Random(seed);
        int[] order = [.. Enumerable.Range(0, targets.Length)];
        var dealt = new int[targets.Length];
        random.Shuffle(order);
        foreach (int[] hand in order.OrderBy(i => targets[i]).Chunk(folds))
        {
            random.Shuffle(hand);
            foreach ((int fold, int sample) in hand.Index())
                dealt[sample] = fold;
        }

        return dealt;
    }

    /// <summary>The samples' weights, with zeros for those of one fold.</summary>
    public static double[] Without(int fold, int[] dealt, double[] weights) =>
        [.. weights.Select((weight, i) => dealt[i] == fold ? 0 : weight)];
}
