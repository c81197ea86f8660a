using System.Numerics;
using System.Numerics.Tensors;
using static System.Runtime.InteropServices.MemoryMarshal;

namespace Imaging.IO;

/// <summary>Turns elements into stored samples, and counts those that the type cannot hold.</summary>
/// <param name="type">The stored type.</param>
/// <param name="window">The values to map to the ends of the type's range; null keeps the scale.</param>
internal sealed class SampleEncoder(SampleType type, (double Low, double High)? window = null)
{
    /// <summary>More than the buffers of an encoder and of the file that it writes to.</summary>
    public const long Bytes = 3 << 19;

    private const int Capacity = 1 << 15;

    private readonly double[] work = new double[2 * Capacity];
    private readonly byte[] samples = new byte[Capacity * type.Bytes];
    private long clipped, undefined, total;
    private bool tookMagnitude;

    public IEnumerable<string> Warnings
    {
        get
        {
            (double low, double high) = type.Range;
            if (tookMagnitude)
                yield return "Complex values were written as their magnitude.";
            if (clipped > 0)
            {
                yield return Invariant(
                    $"{clipped} of {total} values were clipped to {type.Name}'s range, {low:G10} to {high:G10}.");
            }

            if (undefined > 0)
                yield return Invariant($"{undefined} of {total} values are NaN, and were written as 0.");
        }
    }

    /// <summary>The least and greatest finite value, or magnitude if complex; zeros if there is none.</summary>
    public static (double Low, double High) FiniteRange(NdArray array)
    {
        var encoder = new SampleEncoder(SampleType.UInt8);
        (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
        for (long start = 0; start < array.Space.Length; start += Capacity)
        {
            Span<double> values = encoder.Load(array, start, (int)Math.Min(Capacity, array.Space.Length - start));
            if (!TensorPrimitives.IsFiniteAll<double>(values))
                values = values.ToArray().Where(double.IsFinite).ToArray();
            if (!values.IsEmpty)
            {
                (low, high) =
                    (Math.Min(low, TensorPrimitives.Min<double>(values)), Math.Max(high, TensorPrimitives.Max<double>(values)));
            }
        }

        return low <= high ? (low, high) : (0, 0);
    }

    /// <summary>Writes a run of elements as little-endian samples.</summary>
    public void Write(NdArray array, long start, long count, Stream stream)
    {
        for (long done = 0; done < count; done += Capacity)
            stream.Write(Encode(array, start + done, (int)Math.Min(Capacity, count - done)));
    }

    public byte[] Encode(NdArray array)
    {
        var bytes = new byte[array.Length * type.Bytes];
        Write(array, 0, array.Length, new MemoryStream(bytes));
        return bytes;
    }

    private ReadOnlySpan<byte> Encode(NdArray array, long start, int count)
    {
        total += count * type.Parts;
        if (type == SampleTypes.Of(array.Space.Type))
            return array.Bytes(start, count);

        Span<double> values = Load(array, start, count);
        if (window is var (low, high))
        {
            TensorPrimitives.Subtract(values, low, values);
            TensorPrimitives.Multiply(values, type.Range.High / (high - low), values);
        }

        Fit(values.Length);
        Span<byte> bytes = samples.AsSpan(0, count * type.Bytes);
        switch (type.Scalar)
        {
            case SampleType.Float64: AsBytes(values).CopyTo(bytes); break;
            case SampleType.Float32: TensorPrimitives.ConvertTruncating(values, Cast<byte, float>(bytes)); break;
            case SampleType.Float16: TensorPrimitives.ConvertTruncating(values, Cast<byte, Half>(bytes)); break;
            case SampleType.UInt64: TensorPrimitives.ConvertSaturating(values, Cast<byte, ulong>(bytes)); break;
            case SampleType.Int64: TensorPrimitives.ConvertSaturating(values, Cast<byte, long>(bytes)); break;
            default: PackIntegers(values.Length, bytes); break;
        }

        return bytes;
    }

    /// <summary>Drops the upper half of each integer, in place. It reads up to two vectors past the count.</summary>
    private static void Halve<TWide, TNarrow>(
        Span<double> buffer, int count, Func<Vector<TWide>, Vector<TWide>, Vector<TNarrow>> narrow)
    {
        Span<Vector<TWide>> wide = Cast<double, Vector<TWide>>(buffer);
        Span<Vector<TNarrow>> halved = Cast<double, Vector<TNarrow>>(buffer);
        for (int i = 0; i * Vector<TNarrow>.Count < count; i++)
            halved[i] = narrow(wide[2 * i], wide[2 * i + 1]);
    }

    /// <summary>The elements as doubles: real and imaginary parts for a complex type, else values or magnitudes.</summary>
    private Span<double> Load(NdArray array, long start, int count)
    {
        SampleType element = SampleTypes.Of(array.Space.Type);
        Span<double> values = work.AsSpan(0, count * element.Parts);
        if (element.Scalar == SampleType.Float32)
            TensorPrimitives.ConvertTruncating<float, double>(Cast<byte, float>(array.Bytes(start, count)), values);
        else
            Cast<byte, double>(array.Bytes(start, count)).CopyTo(values);

        if (element.IsComplex && !type.IsComplex)
        {
            tookMagnitude = true;
            for (int i = 0; i < count; i++)
                work[i] = Complex.Abs(new Complex(work[2 * i], work[2 * i + 1]));
        }
        else if (type.IsComplex && !element.IsComplex)
        {
            for (int i = count - 1; i >= 0; i--)
                (work[2 * i], work[2 * i + 1]) = (work[i], 0);
        }

        return work.AsSpan(0, count * type.Parts);
    }

    /// <summary>Rounds and clips the work buffer. Floating-point types keep their infinities and NaNs.</summary>
    private void Fit(int count)
    {
        Span<Vector<double>> vectors =
            Cast<double, Vector<double>>(work.AsSpan())[..(int)Shapes.CeilingDivide(count, Vector<double>.Count)];
        work.AsSpan(count..(vectors.Length * Vector<double>.Count)).Clear();
        (Vector<double> low, Vector<double> high) = (new(type.Range.Low), new(type.Range.High));
        (Vector<long> outside, Vector<long> nans, bool integer) = (default, default, type.IsInteger);

        // Adding 1.5 · 2⁵² leaves an integer of up to 32 bits, in two's complement, in the low bits of the double.
        (bool packed, Vector<double> shift) = (integer && type.Bytes <= 4, new(1.5 * (1L << 52)));
        foreach (ref Vector<double> vector in vectors)
        {
            Vector<double> value = integer ? Vector.Round(vector) : vector;
            Vector<long> clip = Vector.LessThan(value, low) | Vector.GreaterThan(value, high);
            if (integer)
            {
                Vector<double> nan = Vector.IsNaN(value);
                nans -= Vector.AsVectorInt64(nan);
                value = Vector.AndNot(value, nan);
            }
            else
            {
                clip &= Vector.AsVectorInt64(Vector.IsFinite(value));
            }

            outside -= clip;
            value = Vector.ConditionalSelect(clip, Vector.ClampNative(value, low, high), value);
            vector = packed ? value + shift : value;
        }

        clipped += Vector.Sum(outside);
        undefined += Vector.Sum(nans);
    }

    private void PackIntegers(int count, Span<byte> bytes)
    {
        Halve<ulong, uint>(work, count, Vector.Narrow);
        if (type.Bytes <= 2)
            Halve<uint, ushort>(work, count, Vector.Narrow);
        if (type.Bytes == 1)
            Halve<ushort, byte>(work, count, Vector.Narrow);
        AsBytes(work.AsSpan())[..bytes.Length].CopyTo(bytes);
    }
}
