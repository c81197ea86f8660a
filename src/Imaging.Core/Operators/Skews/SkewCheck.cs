namespace Imaging;

/// <summary>
/// Tests a skew's sign and axis against the data. A PSF is longest along the detection's axis, so whatever the specimen, its
/// finest detail is seen again in the next planes, moved back by the shear.
/// </summary>
internal static class SkewCheck
{
    /// <summary>The planes, and the pixels along each side, of the middle part that is tested.</summary>
    private const int MostPlanes = 32, LongestSide = 256;

    /// <summary>
    /// Detail is a mixed difference over this many pixels. It leaves out lines along either axis, such as the coverslip's glow.
    /// </summary>
    private const int Span = 2;

    /// <summary>Planes are compared so far apart that the detail moves by at least this many pixels.</summary>
    private const double LeastShift = 2;

    /// <summary>By how much one correlation must pass all others: at least, and in units of 1/√samples.</summary>
    private const double LeastLead = 0.05, Significance = 12;

    public static string? Doubt(Skew skew, ArraySource raw)
    {
        var grid = new SkewedGrid(skew, raw.Space);
        using NdArray detail = DetailOf(raw);
        double lag = Math.Ceiling(LeastShift / Math.Abs(grid.Shear));
        if (lag >= detail.Shape[0])
            return null;

        int shift = (int)Math.Round(lag * grid.Shear);
        int axis = skew.Axis == SkewAxis.X ? 2 : 1;
        (int Axis, int Shift)[] moves = [(axis, shift), (axis, -shift), (3 - axis, shift), (3 - axis, -shift)];
        double[] scores = [.. moves.Select(move => Correlation(detail, (int)lag, move.Axis, move.Shift))];
        int best = Array.IndexOf(scores, scores.Max());
        double others = Math.Max(0, scores.Where((_, move) => move != best).Max());
        if (best == 0 || !(scores[best] - others > Math.Max(LeastLead, Significance / Math.Sqrt(detail.Length))))
            return null;

        double degrees = moves[best].Shift == shift ? skew.Degrees : -skew.Degrees;
        var likely = new Skew(degrees, moves[best].Axis == 2 ? SkewAxis.X : SkewAxis.Y);
        return $"A skew of {skew} does not fit the stack, whose detail moves from plane to plane as with {likely}. "
            + "The result is then sheared.";
    }

    /// <summary>The middle of the first picture, less its smooth part.</summary>
    private static NdArray DetailOf(ArraySource raw)
    {
        int[] axes = raw.Space.AxesOf(AxisRole.Space);
        long[] start = new long[raw.Space.Rank], shape = [.. start.Select(_ => 1L)];
        foreach (int axis in axes)
        {
            shape[axis] = Math.Min(raw.Space.Shape[axis], axis == axes[0] ? MostPlanes : LongestSide);
            start[axis] = (raw.Space.Shape[axis] - shape[axis]) / 2;
        }

        using NdArray read = raw.Read(start, shape);
        NdArray middle = read.Real().OnHost().Reshape([.. axes.Select(axis => shape[axis])]);
        if (Math.Min(middle.Shape[1], middle.Shape[2]) <= Span)
            return new NdArray(new Space(1, 1, 1));
        using NdArray across = Difference(middle[.., .., Span..], middle[.., .., ..^Span]);
        return Difference(across[.., Span.., ..], across[.., ..^Span, ..]);

        static NdArray Difference(NdArray a, NdArray b) => a.SetCombination(1, a, -1, b);
    }

    /// <summary>That of each plane with a later one, in which the detail is looked for a shift earlier along an axis.</summary>
    private static double Correlation(NdArray detail, int lag, int axis, int shift)
    {
        long[] shape = [.. detail.Shape], early = [0, 0, 0], late = [lag, 0, 0];
        shape[0] -= lag;
        shape[axis] -= Math.Abs(shift);
        if (shape[axis] < 1)
            return 0;
        early[axis] = Math.Max(shift, 0);
        late[axis] = Math.Max(-shift, 0);
        using NdArray first = detail.Slice(early, shape), second = detail.Slice(late, shape);
        double correlation = first.Dot(second) / (first.Norm() * second.Norm());
        return double.IsFinite(correlation) ? correlation : 0;
    }
}
