namespace Imaging;

/// <summary>
/// The exact minimiser of cost·(the number of jumps of x) + ½‖x − v‖² along one line, by dynamic programming over where the last
/// piece begins (Jackson et al., 2005).
/// </summary>
/// <remarks>
/// A beginning stays a candidate only while there is a level at which it may beat the others (Maidstone et al., 2017). On
/// noisy pieces a handful remain, so the time is nearly linear. On a smooth ramp it is quadratic.
/// </remarks>
internal static class PottsLine
{
    /// <summary>Replaces v by the minimiser.</summary>
    /// <param name="real">The real parts of v.</param>
    /// <param name="imaginary">Its imaginary parts, or nothing.</param>
    /// <param name="cost">The cost of a jump.</param>
    [MethodImpl(AggressiveOptimization)]
    public static void Fit(Span<double> real, Span<double> imaginary, double cost)
    {
        using Pooled<Piece> loan = new(real.Length);
        using Pooled<Ending> record = new(real.Length);
        Span<Piece> candidates = loan.Span;
        Span<Ending> best = record.Span;
        int count = 0;
        double least = -cost;
        Disc beaten = default;
        for (int end = 0; end < real.Length; end++)
        {
            candidates[count++] = new Piece(end, least + cost, beaten);
            int winner = 0;
            for (int c = 0; c < count; c++)
            {
                candidates[c].Extend(end, real[end], imaginary.IsEmpty ? 0 : imaginary[end]);
                winner = candidates[c].Cost < candidates[winner].Cost ? c : winner;
            }

            least = candidates[winner].Cost;
            best[end] = new(candidates[winner].Start, candidates[winner].Real.Mean, candidates[winner].Imaginary.Mean);
            beaten = new(best[end].Real, best[end].Imaginary, 2 * cost / (end - best[end].Start + 1));
            int kept = 0;
            for (int c = 0; c < count; c++)
            {
                if (!candidates[c].Survives(least + cost, !imaginary.IsEmpty))
                    continue;
                if (kept < c)
                    candidates[kept] = candidates[c];
                kept++;
            }

            count = kept;
        }

        for (int end = real.Length; end > 0; end = best[end - 1].Start)
        {
            Ending piece = best[end - 1];
            real[piece.Start..end].Fill(piece.Real);
            if (!imaginary.IsEmpty)
                imaginary[piece.Start..end].Fill(piece.Imaginary);
        }
    }

    /// <summary>The last piece of the best fit up to some sample.</summary>
    private readonly record struct Ending(int Start, double Real, double Imaginary);

    /// <summary>Some levels, around a centre.</summary>
    private readonly record struct Disc(double Real, double Imaginary, double SquaredRadius);

    /// <summary>A candidate for the last piece.</summary>
    /// <param name="start">Its first sample.</param>
    /// <param name="cost">The cost of the best fit before that, and of a jump.</param>
    /// <param name="beaten">The levels at which that fit's last piece had better go on, whatever follows.</param>
    private struct Piece(int start, double cost, Disc beaten)
    {
        public readonly int Start = start;
        public double Cost = cost;
        public Level Real = new();
        public Level Imaginary = new();

        /// <summary>One over its length.</summary>
        private double share;

        [MethodImpl(AggressiveInlining)]
        public void Extend(int end, double real, double imaginary)
        {
            share = 1.0 / (end - Start + 1);
            Cost += Real.Add(real, share) + Imaginary.Add(imaginary, share);
        }

        /// <summary>Whether any level is left at which it may be best, now that a next piece begins at some cost.</summary>
        [MethodImpl(AggressiveInlining)]
        public bool Survives(double rival, bool isComplex)
        {
            if (Cost >= rival)
                return false;
            double radius = Math.Sqrt(2 * (rival - Cost) * share);
            if (!Real.Narrow(radius) || (isComplex && !Imaginary.Narrow(radius)))
                return false;
            double across = Real.Farthest(beaten.Real), up = isComplex ? Imaginary.Farthest(beaten.Imaginary) : 0;
            return (across * across) + (up * up) >= beaten.SquaredRadius;
        }
    }

    /// <summary>A running mean, and the levels at which its piece may yet be best.</summary>
    private struct Level()
    {
        public double Mean;
        private double lowest = double.NegativeInfinity;
        private double highest = double.PositiveInfinity;

        /// <summary>Takes in a sample, and returns the rise of half the squared deviations, in Welford's form.</summary>
        [MethodImpl(AggressiveInlining)]
        public double Add(double sample, double share)
        {
            double deviation = sample - Mean;
            Mean += share * deviation;
            return 0.5 * deviation * (sample - Mean);
        }

        [MethodImpl(AggressiveInlining)]
        public bool Narrow(double radius)
        {
            lowest = double.MaxNative(lowest, Mean - radius);
            highest = double.MinNative(highest, Mean + radius);
            return lowest <= highest;
        }

        [MethodImpl(AggressiveInlining)]
        public readonly double Farthest(double from) => double.MaxNative(highest - from, from - lowest);
    }
}
