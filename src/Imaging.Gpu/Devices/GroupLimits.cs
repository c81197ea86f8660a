using ILGPU;

namespace Imaging.Gpu;

/// <summary>
/// How large a group of threads and a launch may be. A term is one trip of a kernel's inner loop, with its loads.
/// </summary>
/// <param name="Threads">The threads of a group.</param>
/// <param name="SharedBytes">The shared memory that a group may use.</param>
/// <param name="MostThreads">The most threads in a launch.</param>
/// <param name="MostTerms">The most terms in a launch, over all its threads.</param>
internal readonly record struct GroupLimits(int Threads, int SharedBytes, long MostThreads, long MostTerms)
{
    /// <summary>A card that sums only 10⁹ terms a second then stays well within a watchdog's two seconds.</summary>
    public const long WatchedTerms = 1L << 29;

    /// <summary>Without a watchdog, launches are large enough to fill the largest cards.</summary>
    public const long UnwatchedTerms = 1L << 36;

    /// <summary>The most threads in a launch, if each takes some terms.</summary>
    public long ThreadsFor(long terms) => Math.Min(MostThreads, Math.Max(Threads, MostTerms / Math.Max(1, terms)));

    /// <summary>The same in whole groups.</summary>
    public long GroupsFor(long terms) => Math.Max(1, ThreadsFor(terms) / Threads);

    /// <summary>
    /// The launches that give each of some numbered pieces of work a thread. The last may have threads to spare.
    /// </summary>
    public Launches Cover(long pieces, long terms) => new(pieces, Threads, GroupsFor(terms) * Threads);

    /// <summary>Each launch's first piece and its size, for a <c>foreach</c> that allocates nothing.</summary>
    internal struct Launches(long pieces, int threads, long step)
    {
        private long first = -step;

        public readonly (long First, KernelConfig Config) Current =>
            (first, new KernelConfig((int)Cpu.Blocks.Ceiling(Math.Min(step, pieces - first), threads), threads));

        public readonly Launches GetEnumerator() => this;

        public bool MoveNext() => (first += step) < pieces;
    }
}
