namespace Imaging;

/// <summary>Why a run ended.</summary>
public enum StopReason
{
    /// <summary>The tolerance was met.</summary>
    Converged,

    /// <summary>The iteration limit came first.</summary>
    IterationLimit,

    /// <summary>The time limit came first.</summary>
    TimeLimit,

    /// <summary>The caller cancelled it.</summary>
    Cancelled,

    /// <summary>The iterate became infinite or NaN, and is of no use.</summary>
    Diverged,

    /// <summary>The error stopped falling short of the tolerance, usually because the precision allows no better.</summary>
    Stalled,

    /// <summary>The caller's own rule held.</summary>
    Rule,

    /// <summary>
    /// The method came to its own end, such as that of a schedule. This says nothing of the distance from a minimum.
    /// </summary>
    Finished,
}
