namespace Imaging;

/// <summary>The refusal of a job that does not fit its memory. A program can ask it how much the job needs.</summary>
public static class MemoryRefusal
{
    private const string Key = "neededBytes";

    /// <summary>Makes the exception.</summary>
    /// <param name="needed">The bytes that the job's arrays would take.</param>
    /// <param name="limit">The bytes that they may take.</param>
    /// <param name="cure">Sentences that say why it cannot take less, or what the user can do.</param>
    public static InsufficientMemoryException Of(long needed, long limit, string cure) =>
        new($"It needs about {Mebibytes(needed)} for its arrays, but may use {Mebibytes(limit)}. {cure}")
        {
            Data = { [Key] = needed },
        };

    /// <summary>The bytes that a refused job needs; null if the exception is about something else, such as one array.</summary>
    public static long? NeededBytes(InsufficientMemoryException refusal) => refusal.Data[Key] as long?;

    internal static string Mebibytes(long bytes) => $"{Math.Max(0, bytes) >> 20} MiB";
}
