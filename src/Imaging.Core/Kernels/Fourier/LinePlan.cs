namespace Imaging.Kernels;

/// <summary>Passes that a device has made ready to run. It never changes, and is safe to share between threads.</summary>
internal abstract class LinePlan
{
    /// <summary>
    /// Runs the passes in turn. The first reads the source, the last writes the target, and all other reads and writes go to
    /// the middle. Arrays of one shape may be the same array. A pass from a half spectrum to real lines may destroy it.
    /// </summary>
    public abstract void Run(in LineArrays arrays, Workspace workspace);
}

/// <summary>What a <see cref="LinePlan"/> works on.</summary>
internal readonly record struct LineArrays(
    NdArray Source, NdArray Middle, NdArray Target, NdArray? Filter = null, bool Conjugate = false)
{
    public NdArray InputOf(int pass) => pass == 0 ? Source : Middle;

    public NdArray OutputOf(int pass, int passes) => pass == passes - 1 ? Target : Middle;

    /// <summary>Keeps the collector from freeing arrays whose memory was in use up to here.</summary>
    public void KeepAlive()
    {
        GC.KeepAlive(Source);
        GC.KeepAlive(Middle);
        GC.KeepAlive(Target);
        GC.KeepAlive(Filter);
    }
}
