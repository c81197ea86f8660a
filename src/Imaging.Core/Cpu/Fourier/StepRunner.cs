using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Cpu;

/// <summary>Runs a program's steps on a buffer whose lanes are different lines, so no step needs a shuffle.</summary>
internal sealed unsafe class StepRunner<V, T>
    where V : unmanaged, IVector<V>
    where T : unmanaged, INumberBase<T>
{
    // A block of this size takes all its remaining stages while it is in the first-level cache.
    private const int CachedBytes = 16 * 1024;

    private readonly LineStep[] steps;
    private readonly T[] constants;
    private readonly int[] indices;
    private readonly delegate*<V*, nint, nint, T*, void>[] stages;

    public StepRunner(LineProgram program)
    {
        (steps, indices) = (program.Steps, program.Indices);
        constants = Array.ConvertAll(program.Constants, T.CreateTruncating);
        stages = new delegate*<V*, nint, nint, T*, void>[steps.Length];
        for (int s = 0; s < steps.Length; s++)
        {
            stages[s] = steps[s].Radix switch
            {
                2 => StageOf<Butterflies.Two>(steps[s]),
                3 => StageOf<Butterflies.Three>(steps[s]),
                4 => StageOf<Butterflies.Four>(steps[s]),
                5 => StageOf<Butterflies.Five>(steps[s]),
                7 => StageOf<Butterflies.Seven>(steps[s]),
                8 => StageOf<Butterflies.Eight>(steps[s]),
                _ => null,
            };
        }
    }

    private interface ITwiddles
    {
        static abstract bool Exist { get; }
    }

    [MethodImpl(AggressiveOptimization)]
    public void Run(V* buffer, bool conjugate)
    {
        fixed (T* numbers = constants)
        fixed (int* elements = indices)
        {
            for (int s = 0; s < steps.Length; s++)
            {
                LineStep step = steps[s];
                V* target = buffer + (2 * (nint)step.Target);
                if (step.Kind == StepKind.Blend)
                {
                    Blend(buffer, target, step.Count, numbers + (2 * (nint)step.Constants), elements + step.Indices);
                }
                else if (step.Kind == StepKind.Sums)
                {
                    Sums(
                        buffer + (2 * (nint)elements[step.Indices]),
                        target,
                        step.Count,
                        step.Radix,
                        numbers + (2 * (nint)step.Constants));
                }
                else if (step.Kind != StepKind.Butterflies)
                {
                    Multiply(step.Kind, buffer, target, step.Count, elements + step.Indices, conjugate);
                }
                else
                {
                    s = Descend(s, target, step.Count, numbers);
                }
            }
        }
    }

    private static delegate*<V*, nint, nint, T*, void> StageOf<B>(LineStep step)
        where B : struct, IButterfly => step.Stride > 1 ? &Stage<B> : &LastStage<B>;

    [MethodImpl(AggressiveOptimization)]
    private static void Stage<B>(V* block, nint count, nint stride, T* twiddles)
        where B : struct, IButterfly
    {
        for (V* end = block + (2 * count); block < end; block += 2 * stride * B.Radix)
        {
            var legs = new Legs<Twiddled>(block, stride * 2 * sizeof(V), twiddles);
            for (nint j = stride; j > 0; j--)
            {
                B.Apply<V, Legs<Twiddled>>(ref legs);
                legs.First += 2;
                legs.Twiddles += 2 * (B.Radix - 1);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void LastStage<B>(V* block, nint count, nint stride, T* twiddles)
        where B : struct, IButterfly
    {
        for (V* end = block + (2 * count); block < end; block += 2 * stride * B.Radix)
        {
            var legs = new Legs<Bare>(block, 2 * sizeof(V), twiddles);
            B.Apply<V, Legs<Bare>>(ref legs);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Blend(V* buffer, V* target, nint count, T* numbers, int* elements)
    {
        for (V* end = target + (2 * count); target < end; target += 2, numbers += 4, elements += 2)
        {
            Pair<V> a = new(V.Broadcast(numbers), V.Broadcast(numbers + 1));
            Pair<V> b = new(V.Broadcast(numbers + 2), V.Broadcast(numbers + 3));
            Pair<V> x = Load(buffer + (2 * (nint)elements[0])), y = Load(buffer + (2 * (nint)elements[1]));
            Store(target, LineFormulas.Blend(a, x, b, y));
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Sums(V* source, V* target, nint count, nint radix, T* roots)
    {
        for (V* end = target + (2 * count); target < end; source += 2 * radix, target += 2 * radix)
        {
            T* root = roots;
            for (nint k = 0; 2 * k < radix; k++)
            {
                var sum = new PrimeSum<V>(Load(source));
                for (V* leg = source + 2, mirror = source + (2 * (radix - 1)); leg < mirror; leg += 2, mirror -= 2, root += 2)
                    sum.Add(Load(leg), Load(mirror), new(V.Broadcast(root), V.Broadcast(root + 1)));
                Store(target + (k > 0 ? 2 * (radix - k) : 0), sum.Mirror);
                Store(target + (2 * k), sum.Output);
            }
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void Multiply(StepKind kind, V* buffer, V* target, nint count, int* elements, bool conjugate)
    {
        V sign = conjugate ? V.Of(-1) : V.Of(1);
        for (V* end = target + (2 * count); target < end; target += 2, elements++)
            Store(target, LineFormulas.Product(kind, Load(buffer + (2 * (nint)elements[0])), Load(target), sign));
    }

    [MethodImpl(AggressiveInlining)]
    private static Pair<V> Load(V* element) => new(V.Load((T*)element, 0), V.Load((T*)(element + 1), 0));

    [MethodImpl(AggressiveInlining)]
    private static void Store(V* element, Pair<V> value)
    {
        V.Store(element, 0, value.Real);
        V.Store(element + 1, 0, value.Imaginary);
    }

    /// <summary>Runs a stage and the rest of its DFT, depth first, and gives the number of the last stage.</summary>
    [MethodImpl(AggressiveOptimization)]
    private int Descend(int s, V* block, nint count, T* numbers)
    {
        nint stride = steps[s].Stride;
        stages[s](block, count, stride, numbers + (2 * (nint)steps[s].Constants));
        if (stride == 1 || steps[s + 1].Kind == StepKind.Sums)
            return s;
        int last = s;
        nint piece = Math.Max(1, CachedBytes / (2 * sizeof(V) * stride)) * stride;
        for (nint start = 0; start < count; start += piece)
            last = Descend(s + 1, block + (2 * start), Math.Min(piece, count - start), numbers);
        return last;
    }

    private readonly struct Twiddled : ITwiddles
    {
        public static bool Exist { [MethodImpl(AggressiveInlining)] get => true; }
    }

    private readonly struct Bare : ITwiddles
    {
        public static bool Exist { [MethodImpl(AggressiveInlining)] get => false; }
    }

    [method: MethodImpl(AggressiveInlining)]
    private struct Legs<W>(V* first, nint bytes, T* twiddles) : ILegs<V>
        where W : struct, ITwiddles
    {
        public V* First = first;
        public T* Twiddles = twiddles;

        [MethodImpl(AggressiveInlining)]
        public readonly Pair<V> Load(int leg) => StepRunner<V, T>.Load((V*)((byte*)First + (leg * bytes)));

        [MethodImpl(AggressiveInlining)]
        public readonly void Store(int leg, V real, V imaginary)
        {
            var element = (V*)((byte*)First + (leg * bytes));
            T* twiddle = Twiddles + (2 * (leg - 1));
            if (W.Exist && leg > 0)
            {
                StepRunner<V, T>.Store(
                    element, LineFormulas.Turn(real, imaginary, V.Broadcast(twiddle), V.Broadcast(twiddle + 1)));
            }
            else
            {
                StepRunner<V, T>.Store(element, new(real, imaginary));
            }
        }
    }
}
