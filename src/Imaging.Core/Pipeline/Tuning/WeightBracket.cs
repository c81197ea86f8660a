namespace Imaging;

/// <summary>
/// The scores of weights, by their octaves from the first. The bracket grows toward its better end, in longer strides the further
/// it has gone, and is then narrowed.
/// </summary>
/// <param name="firstStride">The first stride, with its sign. No later one is shorter.</param>
internal sealed class WeightBracket(double firstStride = WeightBracket.UsualStride)
{
    public const double UsualStride = 0.7;

    /// <summary>The best score's neighbours may be this many octaves from it.</summary>
    private const double WidestGap = 1.5;

    /// <summary>Scores within this share of the best tie with it. On random projections, that cost about 0.1 dB.</summary>
    private const double Tie = 0.03;

    /// <summary>A score this many times the best is beyond the ripples of a plateau.</summary>
    private const double ClearlyWorse = 1.5;

    private readonly SortedList<double, double> scores = [];

    public IEnumerable<KeyValuePair<double, double>> All => scores;

    /// <summary>The place of the best score.</summary>
    public double BestPlace => scores.Keys[Best];

    private int Best => scores.IndexOfValue(scores.Values.Min());

    public void Add(double place, double score) => scores[place] = double.IsNaN(score) ? double.PositiveInfinity : score;

    /// <summary>The place to try next; null once the best is closely bracketed.</summary>
    public double? Next()
    {
        int best = Best;
        double at = scores.Keys[best];
        if (scores.Count == 1)
            return at + firstStride;

        double stride = Math.Max(Math.Abs(firstStride), Math.Abs(at) / 2);
        if (best == scores.Count - 1)
            return at + stride;
        if (best == 0)
            return at - stride;

        double below = scores.Keys[best - 1];
        double above = scores.Keys[best + 1];
        if (at - below > WidestGap)
            return Math.Max((at + below) / 2, at - 1);
        return above - at > WidestGap ? Math.Min((at + above) / 2, at + 1) : null;
    }

    /// <summary>An octave above the highest place; null once the positive score there is clearly worse than the best.</summary>
    public double? Above() => scores.Values[^1] < ClearlyWorse * scores.Values[Best] ? scores.Keys[^1] + 1 : null;

    /// <summary>The highest place whose score ties with the best.</summary>
    public double HighestOfTheBest()
    {
        double best = scores.Values[Best];
        return scores.Last(trial => trial.Value <= best + (Tie * Math.Abs(best))).Key;
    }

    /// <summary>The bottom of the parabola through the best score and its neighbours.</summary>
    public double Lowest()
    {
        int i = Best;
        IList<double> x = scores.Keys;
        IList<double> y = scores.Values;
        if (i == 0 || i == x.Count - 1)
            return x[i];

        double left = (y[i] - y[i - 1]) / (x[i] - x[i - 1]);
        double right = (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
        bool curvesUp = double.IsFinite(right - left) && right > left;
        return curvesUp ? ((x[i - 1] + x[i]) / 2) - (left * (x[i + 1] - x[i - 1]) / (2 * (right - left))) : x[i];
    }
}
