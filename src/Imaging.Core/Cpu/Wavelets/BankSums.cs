using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>
/// The loop for a <see cref="FilterBank"/>. Vectors lie along a sample's run where that is long. Where it is short they
/// lie along the axis, in a copy of a piece of each sequence that has its periodic margins. <typeparamref name="W"/> is
/// as wide, with lanes of 8 bytes.
/// </summary>
internal unsafe struct BankSums<V, W, T> : ISharedWork
    where V : unmanaged, IVector<V>
    where W : unmanaged, IVector<W>
    where T : unmanaged, INumberBase<T>
{
    // All in real numbers. The taps of a strip stay in the second cache, and the copies of a piece in the first.
    private const int Strip = 4096, Piece = 1024, ShortRun = 64, TaskSize = 1 << 15;

    private FilterBank bank;
    private T* first, second, firstTarget, secondTarget, weights;
    private long* table;
    private long strips, pieces, samplesPerPiece, units, unitsPerTask;
    private bool alongAxis;

    public static void Start(CpuDevice device, FilterBank bank, ReadOnlySpan<Band> bands)
    {
        bool alongAxis = bank.Run == bank.Stride && bank.Run < ShortRun && (bank.MostShift - bank.LeastShift) * bank.Run <= Piece;
        long width = Math.Min(bank.Run, Strip);
        var job = new BankSums<V, W, T>
        {
            bank = bank,
            first = Address(bands[0]),
            second = Address(bands[1]),
            firstTarget = Address(bands[2]),
            secondTarget = Address(bands[3]),
            weights = (T*)HostStorage.AddressOf(bank.Weights),
            table = (long*)HostStorage.AddressOf(bank.Table),
            alongAxis = alongAxis,
            strips = Blocks.Ceiling(bank.Run, Strip),
            samplesPerPiece = Math.Min(bank.Length, alongAxis ? Piece / width : Math.Max(32, TaskSize / width)),
        };
        job.pieces = Blocks.Ceiling(bank.Length, job.samplesPerPiece);
        (job.units, job.unitsPerTask) =
            (bank.Lines * job.strips * job.pieces, Blocks.Ceiling(TaskSize, job.samplesPerPiece * width));
        device.Share(checked((int)Blocks.Ceiling(job.units, job.unitsPerTask)), job);

        static T* Address(Band band) => (T*)HostStorage.AddressOf(band.Array) + band.Offset;
    }

    [MethodImpl(AggressiveOptimization)]
    [SkipLocalsInit]
    public readonly void Run(int part)
    {
        T** rows = stackalloc T*[bank.Taps];
        T* copies = stackalloc T[(6 * Piece) + 16];
        copies = (T*)(((nint)copies + 63) & ~63);
        for (long unit = part * unitsPerTask, end = Math.Min(units, unit + unitsPerTask); unit < end; unit++)
        {
            (long rest, long piece) = Math.DivRem(unit, pieces);
            (long line, long strip) = Math.DivRem(rest, strips);
            long offset = strip * Strip, start = piece * samplesPerPiece, count = Math.Min(samplesPerPiece, bank.Length - start);
            for (long* axis = table + (2 * bank.Taps); line > 0; axis += 2)
            {
                (line, long place) = Math.DivRem(line, axis[0]);
                offset += place * axis[1];
            }

            if (alongAxis)
                AlongAxis(offset, start, count, rows, copies);
            else
                AlongRuns(offset, start, count, rows, Math.Min(Strip, bank.Run - (strip * Strip)));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private readonly void AlongRuns(long offset, long start, long count, T** rows, long width)
    {
        for (long k = start; k < start + count; k++)
        {
            for (int t = 0; t < bank.Taps; t++)
                rows[t] = (table[2 * t] == 0 ? first : second) + offset + (Wrapped(k + table[(2 * t) + 1]) * bank.SourceStep);
            long at = offset + (k * bank.TargetStep);
            Sum(rows, firstTarget + at, secondTarget + at, width);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private readonly void AlongAxis(long offset, long start, long count, T** rows, T* copies)
    {
        long run = bank.Run, needed = count + bank.MostShift - bank.LeastShift, bytes = run * sizeof(T);
        for (long done = 0, k = Wrapped(start + bank.LeastShift); done < needed; k = 0)
        {
            long some = Math.Min(needed - done, bank.Length - k), from = offset + (k * bank.SourceStep);
            T* to = copies + (done * run);
            if (bank.SourceStep > run)
            {
                Alternation<V, W>.Split((byte*)(first + from), (byte*)to, (byte*)(to + (2 * Piece)), some, bytes);
            }
            else
            {
                for (int source = 0; source < bank.Sources; source++)
                {
                    Unsafe.CopyBlockUnaligned(
                        to + (source * 2 * Piece), (source == 0 ? first : second) + from, (uint)(some * bytes));
                }
            }

            done += some;
        }

        for (int t = 0; t < bank.Taps; t++)
            rows[t] = copies + (table[2 * t] * 2 * Piece) + ((table[(2 * t) + 1] - bank.LeastShift) * run);
        long at = offset + (start * bank.TargetStep);
        if (bank.TargetStep == run)
        {
            Sum(rows, firstTarget + at, secondTarget + at, count * run);
            return;
        }

        T* even = copies + (4 * Piece), odd = even + Piece;
        Sum(rows, even, odd, count * run);
        Alternation<V, W>.Merge((byte*)even, (byte*)odd, (byte*)(firstTarget + at), count, bytes);
    }

    [MethodImpl(AggressiveInlining)]
    private readonly long Wrapped(long k) => k < 0 ? k + bank.Length : k >= bank.Length ? k - bank.Length : k;

    /// <summary>
    /// Two weighted sums of the same rows. The first is stored last, so it is what a target that is given twice keeps.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly void Sum(T** rows, T* one, T* other, long count)
    {
        long p = 0;
        int taps = bank.Taps;
        for (; p + (4 * V.Count) <= count; p += 4 * V.Count)
        {
            V a = default, b = default, c = default, d = default, e = default, f = default, g = default, h = default;
            T* weight = weights;
            for (int t = 0; t < taps; t++, weight += 2)
            {
                T* at = rows[t] + p;
                V u = V.Broadcast(weight), v = V.Broadcast(weight + 1), x = V.Load(at, 0), y = V.Load(at, V.Count);
                (a, b, e, f) = (V.MultiplyAdd(u, x, a), V.MultiplyAdd(u, y, b), V.MultiplyAdd(v, x, e), V.MultiplyAdd(v, y, f));
                (x, y) = (V.Load(at, 2 * V.Count), V.Load(at, 3 * V.Count));
                (c, d, g, h) = (V.MultiplyAdd(u, x, c), V.MultiplyAdd(u, y, d), V.MultiplyAdd(v, x, g), V.MultiplyAdd(v, y, h));
            }

            V* to = (V*)(other + p);
            (to[0], to[1], to[2], to[3]) = (e, f, g, h);
            to = (V*)(one + p);
            (to[0], to[1], to[2], to[3]) = (a, b, c, d);
        }

        for (; p < count; p += V.Count)
        {
            // The last vector overlaps the one before it, if there is one.
            long at = Math.Max(0, Math.Min(p, count - V.Count));
            V a = default, e = default, mask = V.Less(V.Indices(), V.Of(count));
            for (int t = 0; t < taps; t++)
            {
                V x = count < V.Count ? V.LoadMasked(rows[t], mask) : V.Load(rows[t], at);
                (a, e) = (
                    V.MultiplyAdd(V.Broadcast(weights + (2 * t)), x, a),
                    V.MultiplyAdd(V.Broadcast(weights + (2 * t) + 1), x, e));
            }

            V.StoreMasked(other + at, e, mask);
            V.StoreMasked(one + at, a, mask);
        }
    }
}
