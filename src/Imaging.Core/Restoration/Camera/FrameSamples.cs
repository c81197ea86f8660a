using System.Numerics;
using System.Runtime.InteropServices;

namespace Imaging;

/// <summary>Converts a row of byte, ushort or float samples to float32 and back, each in one pass.</summary>
internal static class FrameSamples
{
    /// <summary>Beyond this size, squares and sums of samples could overflow float32.</summary>
    public const float Limit = 1e15f;

    // Adding 2²³ rounds to the nearest whole number, ties to even, and leaves that number in the lowest bits.
    private const float Rounder = 1 << 23;

    /// <summary>Says whether all samples are within the limit, which NaN is not.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static bool Decode<T>(ReadOnlySpan<T> samples, Span<float> values)
        where T : unmanaged
    {
        // The last vector overlaps those before it.
        int last = samples.Length - Vector<T>.Count;
        return last < 0 ? DecodeShort(samples, values)
            : DecodeVectors(samples, values) && DecodeVectors(samples[last..], values[last..]);
    }

    /// <summary>
    /// Integers are rounded, and clamped between zero and the lesser of their type's maximum and the one given.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Encode<T>(ReadOnlySpan<float> values, Span<T> samples, int maxValue)
        where T : unmanaged
    {
        int last = samples.Length - Vector<T>.Count;
        if (typeof(T) == typeof(float))
        {
            values.CopyTo(MemoryMarshal.Cast<T, float>(samples));
        }
        else if (last < 0)
        {
            EncodeShort(values, samples, maxValue);
        }
        else
        {
            EncodeVectors(values, samples, maxValue);
            EncodeVectors(values[last..], samples[last..], maxValue);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static bool DecodeVectors<T>(ReadOnlySpan<T> samples, Span<float> values)
        where T : unmanaged
    {
        ReadOnlySpan<Vector<T>> from = MemoryMarshal.Cast<T, Vector<T>>(samples);
        Span<Vector<float>> to = MemoryMarshal.Cast<float, Vector<float>>(values);
        Vector<int> usable = Vector<int>.AllBitsSet;
        for (int i = 0; i < from.Length; i++)
        {
            if (typeof(T) == typeof(byte))
            {
                Span<Vector<float>> four = to.Slice(4 * i, 4);
                Vector.Widen(from[i].As<T, byte>(), out Vector<ushort> low, out Vector<ushort> high);
                Widen(low, out four[0], out four[1]);
                Widen(high, out four[2], out four[3]);
            }
            else if (typeof(T) == typeof(ushort))
            {
                Widen(from[i].As<T, ushort>(), out to[2 * i], out to[(2 * i) + 1]);
            }
            else
            {
                Vector<float> read = from[i].As<T, float>();
                to[i] = read;
                usable &= Vector.LessThanOrEqual(Vector.Abs(read), new Vector<float>(Limit));
            }
        }

        return usable == Vector<int>.AllBitsSet;
    }

    [MethodImpl(AggressiveOptimization)]
    private static void EncodeVectors<T>(ReadOnlySpan<float> values, Span<T> samples, int maxValue)
        where T : unmanaged
    {
        ReadOnlySpan<Vector<float>> from = MemoryMarshal.Cast<float, Vector<float>>(values);
        Span<Vector<T>> to = MemoryMarshal.Cast<T, Vector<T>>(samples);
        var most = new Vector<float>(Math.Min(maxValue, typeof(T) == typeof(byte) ? byte.MaxValue : ushort.MaxValue));
        for (int i = 0; i < to.Length; i++)
        {
            if (typeof(T) == typeof(byte))
            {
                ReadOnlySpan<Vector<float>> four = from.Slice(4 * i, 4);
                to[i] = Vector.Narrow(Narrow(four[0], four[1], most), Narrow(four[2], four[3], most)).As<byte, T>();
            }
            else
            {
                to[i] = Narrow(from[2 * i], from[(2 * i) + 1], most).As<ushort, T>();
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Widen(Vector<ushort> samples, out Vector<float> first, out Vector<float> second)
    {
        Vector.Widen(samples, out Vector<uint> low, out Vector<uint> high);
        first = Vector.ConvertToSingle(low.As<uint, int>());
        second = Vector.ConvertToSingle(high.As<uint, int>());
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector<ushort> Narrow(Vector<float> first, Vector<float> second, Vector<float> most) =>
        Vector.Narrow(Rounded(first, most), Rounded(second, most));

    [MethodImpl(AggressiveInlining)]
    private static Vector<uint> Rounded(Vector<float> values, Vector<float> most) =>
        (Vector.ClampNative(values, Vector<float>.Zero, most) + new Vector<float>(Rounder)).As<float, uint>();

    /// <summary>A row that is shorter than a vector is lengthened with zeros.</summary>
    private static bool DecodeShort<T>(ReadOnlySpan<T> samples, Span<float> values)
        where T : unmanaged
    {
        Span<T> from = stackalloc T[Vector<T>.Count];
        Span<float> to = stackalloc float[from.Length];
        samples.CopyTo(from);
        bool usable = Decode<T>(from, to);
        to[..values.Length].CopyTo(values);
        return usable;
    }

    private static void EncodeShort<T>(ReadOnlySpan<float> values, Span<T> samples, int maxValue)
        where T : unmanaged
    {
        Span<T> to = stackalloc T[Vector<T>.Count];
        Span<float> from = stackalloc float[to.Length];
        values.CopyTo(from);
        Encode(from, to, maxValue);
        to[..samples.Length].CopyTo(samples);
    }
}
