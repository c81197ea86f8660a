namespace Imaging.Cpu;

/// <summary>
/// Counts the bytes of a device's arrays from when they are made until they are disposed. One that is left to the collector
/// counts to the end, so the same work always gives the same count.
/// </summary>
internal sealed class MemoryMeter
{
    private readonly Lock gate = new();

    /// <summary>Hears the size of each array just after it is made.</summary>
    public Action<long>? Made { get; init; }

    public long Held { get; private set; }

    /// <summary>The most that was held since the last <see cref="Restart"/>.</summary>
    public long Peak { get; private set; }

    /// <summary>The largest array since then.</summary>
    public long Largest { get; private set; }

    public void Restart()
    {
        Peak = Held;
        Largest = 0;
    }

    /// <summary>Counts an array that is made, or with a negative size one that is disposed.</summary>
    public void Add(long bytes)
    {
        lock (gate)
        {
            Held += bytes;
            Peak = Math.Max(Peak, Held);
            Largest = Math.Max(Largest, bytes);
        }

        if (bytes > 0)
            Made?.Invoke(bytes);
    }
}
