using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>One thread's site. Its small integer arguments are constants, so the selections among fields compile away.</summary>
internal struct GpuSite<V, T> : ISite<V>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    public Sums<V> Sums;

    private readonly Frame<V, T> frame;
    private readonly int grouped;
    private long index;
    private int row, column;
    private V held0, held1, held2;

    public GpuSite(Frame<V, T> frame, bool grouped, int axes)
    {
        Axes = axes;
        this.frame = frame;
        this.grouped = grouped ? 1 : 0;
        Sums = Sums<V>.None;
    }

    public int Axes { get; }

    /// <summary>Runs a kernel on the group at a place in the frame's tile.</summary>
    public void Visit<K>(int row, int column)
        where K : struct, IGroupKernel
    {
        long number = frame.Tile.FirstRow + row;
        long start = grouped == 0 ? number * frame.RowLength : RowLayout.Start(number, frame.RowLength, frame.Near, frame.Far);
        this.row = row;
        this.column = column;
        index = start + ((frame.Tile.FirstColumn + column) * (grouped == 0 ? 1 : frame.Adjacent));
        if (grouped == 0)
        {
            K.Apply(ref this, K.Gather<V, GpuSite<V, T>>(ref this));
            return;
        }

        long first = index, members = frame.Adjacent * frame.Near.Count * frame.Far.Count;
        V total = default;
        Member member = default;
        for (long m = 0; m < members; m++)
        {
            index = first + member.Advance(frame.Adjacent, frame.Near, frame.Far);
            total += K.Gather<V, GpuSite<V, T>>(ref this);
        }

        member = default;
        for (long m = 0; m < members; m++)
        {
            index = first + member.Advance(frame.Adjacent, frame.Near, frame.Far);
            K.Apply(ref this, total);
        }
    }

    public readonly V Parameter(int i) => i < 3
        ? Pick(i, frame.Parameter0, frame.Parameter1, frame.Parameter2)
        : Pick(i - 3, frame.Parameter3, frame.Parameter4, frame.Parameter5);

    public readonly bool Has(int array) => (frame.Given & (1 << array)) != 0;

    public readonly V Load(int array) => Read(array, index);

    public readonly void Store(int array, V value) => Write(array, index, value);

    public readonly Pair<V> LoadPair(int array) => new(Read(array, 2 * index), Read(array, (2 * index) + 1));

    public readonly void StorePair(int array, Pair<V> value)
    {
        Write(array, 2 * index, value.Real);
        Write(array, (2 * index) + 1, value.Imaginary);
    }

    public readonly V Load(int field, int axis) => Read(field, index + Axis(axis).Plane);

    public readonly void Store(int field, int axis, V value) => Write(field, index + Axis(axis).Plane, value);

    public void Hold(int field, int axis, V value)
    {
        if (grouped != 0)
            Store(field, axis, value);
        else if (axis == 0)
            held0 = value;
        else if (axis == 1)
            held1 = value;
        else
            held2 = value;
    }

    public readonly V Held(int field, int axis) => grouped != 0 ? Load(field, axis) : Pick(axis, held0, held1, held2);

    public readonly V Next(int array, int axis) =>
        Neighbour(array, index, 1, Axis(axis), Axis(axis).IsLast(row), AtRowEnd(axis));

    public readonly V Previous(int field, int axis) =>
        Neighbour(field, index + Axis(axis).Plane, -1, Axis(axis), Axis(axis).IsFirst(row), AtRowStart(axis));

    public readonly V WeightAfter(int axis) =>
        Axis(axis).IsLast(row) | AtRowEnd(axis) ? Axis(axis).WrapWeight : Axis(axis).Weight;

    public readonly V WeightBefore(int axis) =>
        Axis(axis).IsFirst(row) | AtRowStart(axis) ? Axis(axis).WrapWeight : Axis(axis).Weight;

    public void Add(int sum, V value) => Sums.Add(sum, value);

    public void Offer(V value) => Sums.Largest = V.Max(Sums.Largest, value);

    private static U Pick<U>(int i, U a, U b, U c) => i == 0 ? a : i == 1 ? b : c;

    private readonly FrameAxis<V> Axis(int axis) => Pick(axis, frame.Axis0, frame.Axis1, frame.Axis2);

    private readonly ArrayView<T> View(int i) =>
        i < 3 ? Pick(i, frame.Array0, frame.Array1, frame.Array2) : Pick(i - 3, frame.Array3, frame.Array4, frame.Array5);

    private readonly V Read(int array, long place) => V.Read(View(array)[place]);

    private readonly void Write(int array, long place, V value) => View(array)[place] = V.Write(value);

    private readonly bool AtRowStart(int axis) => column < Axis(axis).InsideFrom;

    private readonly bool AtRowEnd(int axis) => column >= Axis(axis).InsideTo;

    /// <summary>Each load's offset is the same for the whole row, so that a CPU driver can make it one vector load.</summary>
    private readonly V Neighbour(int array, long place, int direction, FrameAxis<V> axis, bool rowWraps, bool siteWraps)
    {
        V value = default;
        if (!siteWraps)
            value = Read(array, place + (direction * (rowWraps ? -axis.Span : axis.Stride)));
        if (siteWraps & (frame.Periodic != 0))
            value += Read(array, place - (direction * axis.RowSpan));
        return value;
    }

    /// <summary>Counts through the members of a group.</summary>
    private struct Member
    {
        private long adjacent, near, far;

        /// <summary>Gives this member's offset, and moves to the next.</summary>
        public long Advance(long count, Run nearRun, Run farRun)
        {
            long offset = adjacent + (near * nearRun.Stride) + (far * farRun.Stride);
            adjacent = adjacent + 1 == count ? 0 : adjacent + 1;
            near += adjacent == 0 ? 1 : 0;
            far += near == nearRun.Count ? 1 : 0;
            near = near == nearRun.Count ? 0 : near;
            return offset;
        }
    }
}
