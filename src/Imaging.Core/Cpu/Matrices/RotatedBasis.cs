namespace Imaging.Cpu;

/// <summary>
/// Real vectors that start as the unit vectors, and take sweeps of rotations between neighbours. They are kept in narrow strips.
/// Many sweeps are noted and then applied to one strip after another, so a strip stays in the cache and threads can share them.
/// </summary>
internal unsafe struct RotatedBasis<V> : ISharedWork
    where V : unmanaged, IVector<V>
{
    private const int MostSweepsNoted = 64;

    // Fewer vectors are not worth another thread's while.
    private const int LeastShared = 96;

    private readonly CpuDevice device;
    private readonly int count;
    private readonly double* strips;

    /// <summary>For each sweep: its first and last vector, and then each cosine and sine.</summary>
    private readonly double* notes;
    private double* end;
    private int sweeps;

    /// <param name="device">Whose threads to use.</param>
    /// <param name="count">The number of vectors, and their length.</param>
    /// <param name="room">As many numbers as <see cref="RoomFor"/> says.</param>
    public RotatedBasis(CpuDevice device, int count, double* room)
    {
        this.device = device;
        this.count = count;
        strips = room;
        end = notes = room + (Strips(count) * count * Width);
        new Span<double>(strips, (int)(notes - strips)).Clear();
        for (int i = 0; i < count; i++)
            *Place(i, i) = 1;
    }

    private static int Width { [MethodImpl(AggressiveInlining)] get => 2 * V.Count; }

    public static int RoomFor(int count) => count * ((Strips(count) * Width) + (2 * MostSweepsNoted));

    /// <summary>Where the caller must note the rotations of vectors i and i + 1, for each i from first up to last.</summary>
    [MethodImpl(AggressiveOptimization)]
    public double* Reserve(int first, int last)
    {
        if (sweeps == MostSweepsNoted)
            CatchUp();
        double* sweep = end;
        sweep[0] = first;
        sweep[1] = last;
        end += 2 * (last - first + 1);
        sweeps++;
        return sweep + 2;
    }

    /// <summary>Applies the sweeps that have been noted.</summary>
    public void CatchUp()
    {
        device.Share(Strips(count), this, worthwhile: count >= LeastShared);
        end = notes;
        sweeps = 0;
    }

    /// <summary>Writes a multiple of one vector to places that are a step apart.</summary>
    [MethodImpl(AggressiveOptimization)]
    public readonly void Copy(int vector, double factor, double* target, int step)
    {
        for (int j = 0; j < count; j++)
            target[j * step] = factor * *Place(vector, j);
    }

    [MethodImpl(AggressiveOptimization)]
    public readonly void Run(int part)
    {
        for (double* note = notes; note < end;)
        {
            V* at = (V*)Place((int)note[0], part * Width), last = (V*)Place((int)note[1], part * Width);
            V a = at[0], b = at[1];
            for (note += 2; at < last; at += 2, note += 2)
            {
                V c = V.Broadcast(note), s = V.Broadcast(note + 1), nextA = at[2], nextB = at[3], minus = -s;
                at[0] = V.MultiplyAdd(c, a, s * nextA);
                at[1] = V.MultiplyAdd(c, b, s * nextB);
                a = V.MultiplyAdd(minus, a, c * nextA);
                b = V.MultiplyAdd(minus, b, c * nextB);
            }

            at[0] = a;
            at[1] = b;
        }
    }

    private static int Strips(int count) => (count + Width - 1) / Width;

    [MethodImpl(AggressiveInlining)]
    private readonly double* Place(int vector, int entry) =>
        strips + ((((nint)(entry / Width) * count) + vector) * Width) + (entry % Width);
}
