namespace Imaging.Kernels;

/// <summary>
/// How an <see cref="AxisMap"/> joins a target's samples t to a source's samples s. They come in adjoint pairs.
/// </summary>
internal enum AxisRule
{
    /// <summary>Target t takes source Start + Step·t.</summary>
    Take,

    /// <summary>Source s goes to target Start + Step·s, and the other targets are zero.</summary>
    Place,

    /// <summary>Target t takes sample Start + t of the source repeated without end, in laps.</summary>
    Wrap,

    /// <summary>Each target is the sum of the samples that <see cref="Wrap"/> makes of it.</summary>
    Fold,
}

/// <summary>
/// Which of a source's samples along one axis add up to each of a target's. It is a formula, not a table, and every target
/// finds its own sources, so no device needs atomics. No negative number is divided: GPUs get that wrong.
/// </summary>
internal readonly record struct AxisMap
{
    public AxisRule Rule { get; init; }

    /// <summary>1 if odd laps run backwards, else 0.</summary>
    public int Mirror { get; init; }

    public long Targets { get; init; }

    public long Sources { get; init; }

    /// <summary>With laps, it lies within the first two.</summary>
    public long Start { get; init; }

    public long Step { get; init; }

    /// <summary>The real numbers between neighbours in the target.</summary>
    public long TargetStride { get; init; }

    public long SourceStride { get; init; }

    /// <summary>Whether target t is source t.</summary>
    public bool IsPlain => Rule == AxisRule.Place && Targets == Sources;

    public static AxisMap Whole(long length) => Take(length, 0, length).Adjoint();

    public static AxisMap Take(long length, long start, long count, long step = 1) =>
        new() { Rule = AxisRule.Take, Sources = length, Targets = count, Start = start, Step = step };

    public static AxisMap Wrap(long length, long start, long count, bool mirror) => new()
    {
        Rule = AxisRule.Wrap,
        Mirror = mirror ? 1 : 0,
        Sources = length,
        Targets = count,
        Start = ((start % (2 * length)) + (2 * length)) % (2 * length),
        Step = 1,
    };

    public AxisMap Adjoint() => this with
    {
        Rule = (AxisRule)((int)Rule ^ 1),
        Targets = Sources,
        Sources = Targets,
        TargetStride = SourceStride,
        SourceStride = TargetStride,
    };

    /// <summary>The number of a target's sources. A <see cref="BoxMap"/> leaves no rule of Take, and no negative step.</summary>
    [MethodImpl(AggressiveInlining)]
    public long Terms(long target)
    {
        if (Rule == AxisRule.Fold)
        {
            long end = Start + Sources, last = (end - 1) / Targets;
            return last - FirstLap(target) + (InLap(last, target, Targets) + (last * Targets) < end ? 1L : 0L);
        }

        if (Rule == AxisRule.Wrap)
            return 1;
        long along = target - Start;
        return along < 0 || along >= Sources * Step || (Step > 1 && along % Step != 0) ? 0L : 1L;
    }

    /// <summary>One of the sources of a target that has some.</summary>
    [MethodImpl(AggressiveInlining)]
    public long Source(long target, long term)
    {
        if (Rule == AxisRule.Place)
            return Step > 1 ? (target - Start) / Step : target - Start;
        long lap = Rule == AxisRule.Wrap ? (Start + target) / Sources : FirstLap(target) + term;
        return Rule == AxisRule.Wrap
            ? InLap(lap, Start + target - (lap * Sources), Sources)
            : InLap(lap, target, Targets) + (lap * Targets) - Start;
    }

    [MethodImpl(AggressiveInlining)]
    public bool RunsBackwards(long lap) => (lap & Mirror) != 0;

    [MethodImpl(AggressiveInlining)]
    private long InLap(long lap, long place, long length) => RunsBackwards(lap) ? length - 1 - place : place;

    /// <summary>Each lap passes a target once, but the first may do so before the start.</summary>
    [MethodImpl(AggressiveInlining)]
    private long FirstLap(long target)
    {
        long lap = Start < Targets ? 0L : 1L;
        return InLap(lap, target, Targets) + (lap * Targets) < Start ? lap + 1 : lap;
    }
}
