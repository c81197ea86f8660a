using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>
/// Runs any <see cref="LineProgram"/>. A group of threads reads a few lines into its buffer, takes the steps with a barrier
/// after each, and writes the lines back, so a pass touches the device's memory twice whatever its length.
/// </summary>
internal static class LineKernel<V, T>
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged
{
    /// <summary>The size is fixed, because ILGPU's dynamic shared memory gave wrong answers now and then on PoCL.</summary>
    public static void InSharedMemory(LineFrame<V, T> frame) =>
        Run(frame, SharedMemory.Allocate<long>(StepTable.SharedBytes / sizeof(long)).Cast<T>());

    /// <summary>For lines that shared memory cannot hold.</summary>
    public static void InDeviceMemory(LineFrame<V, T> frame) =>
        Run(frame, frame.Scratch.SubView((long)Grid.IdxX * frame.Room, frame.Room));

    private static void Run(LineFrame<V, T> frame, ArrayView<T> buffer)
    {
        int team = Group.DimX >> frame.Shift, member = Group.IdxX >> frame.Shift;
        var line = new Line(buffer, frame.Shift, Group.IdxX & ((1 << frame.Shift) - 1));

        // Neighbouring threads move neighbouring numbers: along a line if it is a row, and else across lines.
        int mover = frame.Inner == 1 ? Group.IdxX % team : member;
        var moved = new Line(buffer, frame.Shift, frame.Inner == 1 ? Group.IdxX / team : line.Number);
        long number = frame.FirstLine + ((long)Grid.IdxX << frame.Shift) + moved.Number;

        // A place beyond the last line repeats its work, but writes nothing.
        long read = number < frame.Lines ? number : frame.Lines - 1, outer = read / frame.Inner;
        var place = new Place(outer, read - (outer * frame.Inner), frame.Inner, mover, team);
        Read(frame.Tables, frame.Input, frame.Source, place, moved, frame.Scale);
        Read(frame.Tables, frame.Factors, frame.Filter, place, moved, V.Of(1));
        Group.Barrier();
        for (int s = 0; s < frame.Steps; s++)
        {
            Take(frame, StepTable.Read(frame.Tables, s), line, member, team);
            Group.Barrier();
        }

        PortFrame port = frame.Output;
        for (int i = mover; i < (number < frame.Lines ? port.Samples * port.Parts : 0); i += team)
            frame.Target[place.Of(port, i)] = V.Write(moved.Get(frame.Tables[port.Slots + i]));
    }

    private static void Read(ArrayView<int> tables, PortFrame port, ArrayView<T> array, Place place, Line line, V scale)
    {
        // Loading several numbers before storing any keeps more loads under way.
        for (int i = place.Member, team = place.Team; i < port.Samples * port.Parts; i += 4 * team)
        {
            Arrival first = new(tables, port, array, place, i), second = new(tables, port, array, place, i + team);
            Arrival third = new(tables, port, array, place, i + (2 * team));
            Arrival fourth = new(tables, port, array, place, i + (3 * team));
            first.Store(line, scale);
            second.Store(line, scale);
            third.Store(line, scale);
            fourth.Store(line, scale);
        }

        if (port.Blank >= 0 && place.Member == 0)
            line.Set(port.Blank, default);
    }

    private static void Take(LineFrame<V, T> frame, LineStep step, Line line, int member, int team)
    {
        int indices = frame.Indices + step.Indices, items = step.Count / step.Radix;
        if (step.Kind == StepKind.Sums)
            items *= (step.Radix / 2) + 1;
        for (int i = member; i < items; i += team)
        {
            if (step.Kind == StepKind.Butterflies)
            {
                Butterfly(frame.Constants, step, line, i);
            }
            else if (step.Kind == StepKind.Sums)
            {
                Sum(frame.Constants, step, frame.Tables[indices], line, i);
            }
            else if (step.Kind == StepKind.Blend)
            {
                line.Store(step.Target + i, LineFormulas.Blend(
                    Constant(frame.Constants, step.Constants + (2 * i)), line.Load(frame.Tables[indices + (2 * i)]),
                    Constant(frame.Constants, step.Constants + (2 * i) + 1), line.Load(frame.Tables[indices + (2 * i) + 1])));
            }
            else
            {
                line.Store(
                    step.Target + i,
                    LineFormulas.Product(
                        step.Kind, line.Load(frame.Tables[indices + i]), line.Load(step.Target + i), frame.Sign));
            }
        }
    }

    private static void Butterfly(ArrayView<T> constants, LineStep step, Line line, int number)
    {
        int j = number % step.Stride;
        var legs = new Legs(
            line, step.Target + ((number - j) * step.Radix) + j, step.Stride, constants, step.Constants + (j * (step.Radix - 1)));
        if (step.Radix == 8)
            Apply<Butterflies.Eight>(ref legs);
        else if (step.Radix == 4)
            Apply<Butterflies.Four>(ref legs);
        else if (step.Radix == 3)
            Apply<Butterflies.Three>(ref legs);
        else if (step.Radix == 5)
            Apply<Butterflies.Five>(ref legs);
        else if (step.Radix == 7)
            Apply<Butterflies.Seven>(ref legs);
        else
            Apply<Butterflies.Two>(ref legs);
    }

    private static void Sum(ArrayView<T> constants, LineStep step, int source, Line line, int number)
    {
        int half = step.Radix / 2, k = number % (half + 1), block = number / (half + 1) * step.Radix;
        var sum = new PrimeSum<V>(line.Load(source + block));
        for (int j = 1; j <= half; j++)
        {
            sum.Add(
                line.Load(source + block + j),
                line.Load(source + block + step.Radix - j),
                Constant(constants, step.Constants + (k * half) + j - 1));
        }

        line.Store(step.Target + block + ((step.Radix - k) % step.Radix), sum.Mirror);
        line.Store(step.Target + block + k, sum.Output);
    }

    private static void Apply<B>(ref Legs legs)
        where B : struct, IButterfly => B.Apply<V, Legs>(ref legs);

    private static Pair<V> Constant(ArrayView<T> constants, int index) =>
        new(V.Read(constants[2 * index]), V.Read(constants[(2 * index) + 1]));

    /// <summary>Where a line lies in the arrays, and which of the threads that move it this one is.</summary>
    private readonly record struct Place(long Outer, long Column, long Inner, int Member, int Team)
    {
        /// <summary>The index of one of the line's real numbers.</summary>
        public long Of(PortFrame port, int i) =>
            (((((Outer * port.Samples) + (i >> (port.Parts - 1))) * Inner) + Column) * port.Parts) + (i & (port.Parts - 1));
    }

    /// <summary>A real number on its way into the buffer. One beyond the line's end loads the last, and stores nothing.</summary>
    private readonly struct Arrival
    {
        private readonly V value;
        private readonly int slot;
        private readonly bool isWanted;

        public Arrival(ArrayView<int> tables, PortFrame port, ArrayView<T> array, Place place, int wanted)
        {
            int i = Math.Min(wanted, (port.Samples * port.Parts) - 1);
            value = V.Read(array[place.Of(port, i)]);
            slot = tables[port.Slots + i];

            // Several numbers may be bound for the slot that nothing reads, and their threads would race to write it.
            isWanted = i == wanted && slot != port.Unread;
        }

        public void Store(Line line, V scale)
        {
            if (isWanted)
                line.Set(slot, scale * value);
        }
    }

    /// <summary>One of the lines that are interleaved in a buffer.</summary>
    private readonly struct Line(ArrayView<T> buffer, int shift, int number)
    {
        public int Number => number;

        public V Get(int slot) => V.Read(buffer[StepTable.Skewed((slot << shift) + number)]);

        public void Set(int slot, V value) => buffer[StepTable.Skewed((slot << shift) + number)] = V.Write(value);

        public Pair<V> Load(int element) => new(Get(2 * element), Get((2 * element) + 1));

        public void Store(int element, Pair<V> value)
        {
            Set(2 * element, value.Real);
            Set((2 * element) + 1, value.Imaginary);
        }
    }

    private readonly struct Legs(Line line, int first, int stride, ArrayView<T> constants, int twiddles) : ILegs<V>
    {
        public Pair<V> Load(int leg) => line.Load(first + (leg * stride));

        public void Store(int leg, V real, V imaginary)
        {
            var value = new Pair<V>(real, imaginary);
            if (leg > 0)
            {
                Pair<V> twiddle = Constant(constants, twiddles + leg - 1);
                value = LineFormulas.Turn(real, imaginary, twiddle.Real, twiddle.Imaginary);
            }

            line.Store(first + (leg * stride), value);
        }
    }
}
