namespace Imaging.Kernels;

/// <summary>One line of an array in each lane.</summary>
internal interface ILaneLines<V>
    where V : struct, ILanes<V>
{
    long Count { get; }

    V Load(long index);

    void Store(long index, V value);

    /// <summary>Whether a &lt; b in any lane.</summary>
    bool AnyLess(V a, V b);
}

/// <summary>The projection of a line on the simplex, max(x − θ, 0), by Michelot's (1986) method.</summary>
internal static class SimplexLine
{
    /// <summary>
    /// The level θ is held as an offset from the line's largest number, so x − θ keeps its digits however large x is. It rises
    /// by Newton steps until no further element drops out. A line with a number that is not finite becomes NaN.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static void Project<V, L>(ref L line, V total)
        where V : struct, ILanes<V>
        where L : struct, ILaneLines<V>
    {
        V top = V.Of(double.NegativeInfinity), one = V.Of(1);
        for (long i = 0; i < line.Count; i++)
            top = V.Max(top, line.Load(i));

        V level = -total, fewest = V.Of(double.PositiveInfinity), count = default;
        for (bool isRising = true; isRising;)
        {
            // No term of this sum is positive, so nothing cancels.
            V sum = -total, lost = default;
            count = default;
            for (long i = 0; i < line.Count; i++)
            {
                V offset = line.Load(i) - top;
                Add(ref sum, ref lost, V.IfLess(level, offset, offset, default));
                count += V.IfLess(level, offset, one, default);
            }

            // A lane that has ended keeps its level, so its result does not depend on its neighbours.
            isRising = line.AnyLess(count, fewest);
            level = V.IfLess(count, fewest, sum / V.Max(count, one), level);
            fewest = V.Min(count, fewest);
        }

        // What the level's rounding leaves of the total is shared out by itself.
        V surplus = -total, dropped = default;
        for (long i = 0; i < line.Count; i++)
        {
            V excess = line.Load(i) - top - level;
            Add(ref surplus, ref dropped, V.Of(0.5) * (excess + V.Abs(excess)));
        }

        V share = surplus / V.Max(count, one);
        for (long i = 0; i < line.Count; i++)
        {
            V excess = line.Load(i) - top - level;
            line.Store(i, V.IfLess(default, excess, V.Max(excess - share, default), default) + (default(V) * share));
        }
    }

    /// <summary>Kahan's compensated sum, which keeps a long line as exact as a short one.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void Add<V>(ref V sum, ref V lost, V term)
        where V : struct, ILanes<V>
    {
        V corrected = term - lost, next = sum + corrected;
        lost = next - sum - corrected;
        sum = next;
    }
}
