using System.Numerics;
using System.Runtime.InteropServices;
using Imaging.Kernels;

namespace Imaging.Cpu;

// Each step of these depends on the one before, so their loops are scalar.
internal sealed partial class CpuDevice
{
    internal override void SortSizes(NdArray sizes, NdArray order)
    {
        if (sizes.Type.IsDouble)
            SortSizes(sizes.AsSpan<double>(), Integers(order));
        else
            SortSizes(sizes.AsSpan<float>(), Integers(order));
    }

    internal override void Scatter(NdArray source, NdArray order, NdArray target)
    {
        if (source.Type.IsDouble)
            Scatter(source.AsSpan<double>(), Integers(order), target.AsSpan<double>());
        else
            Scatter(source.AsSpan<float>(), Integers(order), target.AsSpan<float>());
    }

    internal override void Accumulate(NdArray x)
    {
        if (x.Type.IsDouble)
            Accumulate(x.AsSpan<double>());
        else
            Accumulate(x.AsSpan<float>());
    }

    internal override Marked Enumerate(NdArray marks)
    {
        NdArray places = Marked.Table(marks.Length, this), numbers = Marked.Table(marks.Length, this);
        int count = marks.Type.IsDouble
            ? Enumerate(marks.AsSpan<double>(), Integers(places), Integers(numbers))
            : Enumerate(marks.AsSpan<float>(), Integers(places), Integers(numbers));
        return new(count, places, numbers);
    }

    private static Span<int> Integers(NdArray table) => MemoryMarshal.Cast<float, int>(table.AsSpan<float>());

    /// <summary>Most sizes are often zero. They go to the end at once, and only the others are sorted.</summary>
    private static void SortSizes<T>(Span<T> sizes, Span<int> order)
        where T : INumber<T>
    {
        int positive = 0, end = sizes.Length;
        for (int i = 0; i < sizes.Length; i++)
        {
            if (T.IsZero(sizes[i]))
            {
                order[--end] = i;
                continue;
            }

            sizes[positive] = sizes[i];
            order[positive++] = i;
        }

        sizes[positive..].Clear();
        sizes[..positive].Sort(order[..positive]);
        sizes[..positive].Reverse();
        order[..positive].Reverse();
    }

    private static void Scatter<T>(ReadOnlySpan<T> source, ReadOnlySpan<int> order, Span<T> target)
    {
        for (int i = 0; i < source.Length; i++)
            target[order[i]] = source[i];
    }

    private static void Accumulate<T>(Span<T> values)
        where T : INumberBase<T>
    {
        double sum = 0;
        foreach (ref T value in values)
            value = T.CreateTruncating(sum += double.CreateTruncating(value));
    }

    [MethodImpl(AggressiveOptimization)]
    private static int Enumerate<T>(ReadOnlySpan<T> marks, Span<int> places, Span<int> numbers)
        where T : INumberBase<T>
    {
        int count = 0;
        for (int i = 0; i < marks.Length; i++)
        {
            int marked = T.IsZero(marks[i]) ? 0 : 1;
            places[count] = i;
            numbers[i] = marked * count;
            count += marked;
        }

        return count;
    }
}
