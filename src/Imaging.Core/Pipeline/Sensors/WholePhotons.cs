using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Recognises a detector that counts photons one by one. Its values are whole steps above a floor, so the gain can be read off
/// exactly, even in a scene so sparse or so sharp that no line can be fitted to its variance.
/// </summary>
internal static class WholePhotons
{
    /// <summary>At least this share of the samples must have caught no photon.</summary>
    private const double LeastDark = 0.02;

    /// <summary>A value may lie this share of a step from a whole number of them, and this share of the values further.</summary>
    private const double Rounding = 0.02, MostOff = 0.01;

    /// <summary>
    /// The quieter of the darkest blocks must have their photons' variance. One at a corner shows little of it.
    /// </summary>
    private const double LeastDarkRatio = 0.2, MostDarkRatio = 2.5;

    /// <summary>Detail only adds variance, so few of the blocks with many photons may have much less than theirs.</summary>
    private const double MostQuiet = 0.1, QuietRatio = 0.55, ManyPhotons = 32;

    /// <summary>The detector; null if the values are not such counts.</summary>
    /// <param name="values">With NaN where they say nothing.</param>
    /// <param name="rising">Their blocks that are not flat, by their means.</param>
    public static Sensor? Find(NdArray values, BlockPowers[] rising)
    {
        double floor = Masks.Least(values);
        Totals above = Launch.Reduce<LeastAbove>([values], floor);
        double step = -above.Largest - floor;
        if (above.First < LeastDark * values.Length || !double.IsFinite(step) || Masks.Greatest(values) < floor + (1.5 * step))
            return null;
        if (Launch.Reduce<OffTheSteps>([values], floor, step).First > MostOff * values.Length)
            return null;

        double darkest = Quantile.Of(Array.ConvertAll(rising[..(rising.Length / 4)], Ratio), 0.25);
        BlockPowers[] bright = Array.FindAll(rising, IsBrightAndEven);
        bool isTooQuiet = bright.Count(block => Ratio(block) < QuietRatio) > MostQuiet * (bright.Length + ManyPhotons);
        bool counts = darkest is > LeastDarkRatio and < MostDarkRatio && !isTooQuiet;
        return counts ? new(Digits.Round(step, 6), Digits.Round(floor, 6), 0) : null;

        // Light that lies along a block's edge shows little of its noise.
        bool IsBrightAndEven(BlockPowers block) => BlockPowers.Area * (block.Mean - floor) >= ManyPhotons * step
            && block.Low / BlockPowers.LowCount < 2 * step * (block.Mean - floor);

        double Ratio(BlockPowers block) => block.High / (step * (block.Mean - floor));
    }

    /// <summary>The number of values at p₀, and minus the least of those above it.</summary>
    private readonly struct LeastAbove : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V y = at.Load(0), none = V.Of(double.NegativeInfinity);
            at.Add(0, V.IfEqual(y, at.Parameter(0), V.Of(1), default));
            at.Offer(V.IfEqual(y, y, V.IfLess(at.Parameter(0), y, -y, none), none));
        }
    }

    /// <summary>The number of values that are not a whole number of steps p₁ above p₀.</summary>
    private readonly struct OffTheSteps : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V y = at.Load(0), steps = (y - at.Parameter(0)) / at.Parameter(1);
            V isOff = V.IfLess(V.Of(Rounding), V.Abs(steps - V.Floor(steps + V.Of(0.5))), V.Of(1), default);
            at.Add(0, V.IfEqual(y, y, isOff, default));
        }
    }
}
