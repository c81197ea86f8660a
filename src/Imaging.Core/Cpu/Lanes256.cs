using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Imaging.Cpu;

/// <summary>256-bit lanes. .NET's vector types share no public interface, so each width needs a wrapper of its own.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes256<T>(Vector256<T> value) : IVector<Lanes256<T>>
    where T : unmanaged, INumberBase<T>
{
    public readonly Vector256<T> Value = value;

    public static int Count { [MethodImpl(AggressiveInlining)] get => Vector256<T>.Count; }

    public static bool IsDouble { [MethodImpl(AggressiveInlining)] get => typeof(T) == typeof(double); }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator +(Lanes256<T> a, Lanes256<T> b) => From(a.Value + b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator -(Lanes256<T> a, Lanes256<T> b) => From(a.Value - b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator *(Lanes256<T> a, Lanes256<T> b) => From(a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator /(Lanes256<T> a, Lanes256<T> b) => From(a.Value / b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator &(Lanes256<T> a, Lanes256<T> b) => From(a.Value & b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator |(Lanes256<T> a, Lanes256<T> b) => From(a.Value | b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator -(Lanes256<T> a) => From(-a.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> operator ~(Lanes256<T> a) => From(~a.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Of(double value) =>
        typeof(T) == typeof(double) ? From(Vector256.Create(value)) : From(Vector256.Create((float)value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> MultiplyAdd(Lanes256<T> a, Lanes256<T> b, Lanes256<T> c) => typeof(T) == typeof(double)
        ? From(Vector256.MultiplyAddEstimate(a.Value.AsDouble(), b.Value.AsDouble(), c.Value.AsDouble()))
        : From(Vector256.MultiplyAddEstimate(a.Value.AsSingle(), b.Value.AsSingle(), c.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Min(Lanes256<T> a, Lanes256<T> b) => From(Vector256.MinNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Max(Lanes256<T> a, Lanes256<T> b) => From(Vector256.MaxNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Abs(Lanes256<T> a) => From(Vector256.Abs(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Sqrt(Lanes256<T> a) => From(Vector256.Sqrt(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Floor(Lanes256<T> a) =>
        typeof(T) == typeof(double) ? From(Vector256.Floor(a.Value.AsDouble())) : From(Vector256.Floor(a.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> IfLess(Lanes256<T> a, Lanes256<T> b, Lanes256<T> then, Lanes256<T> otherwise) =>
        From(Vector256.ConditionalSelect(Vector256.LessThan(a.Value, b.Value), then.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> IfEqual(Lanes256<T> a, Lanes256<T> b, Lanes256<T> then, Lanes256<T> otherwise) =>
        From(Vector256.ConditionalSelect(Vector256.Equals(a.Value, b.Value), then.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Less(Lanes256<T> a, Lanes256<T> b) => From(Vector256.LessThan(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Exponent(Lanes256<T> a) =>
        FloatBits.Unbias(new Lanes256<T>(a.Value >>> (typeof(T) == typeof(double) ? 52 : 23)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> PowerOfTwo(Lanes256<T> n) =>
        new(FloatBits.Bias(n).Value << (typeof(T) == typeof(double) ? 52 : 23));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Indices() => From(Vector256<T>.Indices);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> EvenLanes() => typeof(T) == typeof(double)
        ? From((Vector256<long>.Indices & Vector256<long>.One) - Vector256<long>.One)
        : From((Vector256<int>.Indices & Vector256<int>.One) - Vector256<int>.One);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Spread(Lanes256<T> value, bool doubled, int first)
    {
        if (typeof(T) == typeof(double))
        {
            Vector256<long> wide = (doubled ? Vector256<long>.Indices << 1 : Vector256<long>.Indices >>> 1)
                + Vector256.Create((long)first);
            return From(Vector256.Shuffle(value.Value.AsDouble(), wide & Vector256.Create(Count - 1L)));
        }

        Vector256<int> lanes = (doubled ? Vector256<int>.Indices << 1 : Vector256<int>.Indices >>> 1) + Vector256.Create(first);
        return From(Vector256.Shuffle(value.Value.AsSingle(), lanes & Vector256.Create(Count - 1)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Broadcast(void* source) => From(Vector256.Create(*(T*)source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> LoadBlocks(void* source, nint step) =>
        From(Vector256.Create(Lanes128<T>.LoadBlocks(source, step).Value, Lanes128<T>.LoadBlocks((T*)source + step, step).Value));

    [MethodImpl(AggressiveInlining)]
    public static void StoreBlocks(void* target, nint step, Lanes256<T> value)
    {
        Lanes128<T>.StoreBlocks(target, step, new(value.Value.GetLower()));
        Lanes128<T>.StoreBlocks((T*)target + step, step, new(value.Value.GetUpper()));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> ZipLower(Lanes256<T> a, Lanes256<T> b) =>
        !Avx.IsSupported ? new(Vector256.Create(
            Lanes128<T>.ZipLower(new(a.Value.GetLower()), new(b.Value.GetLower())).Value,
            Lanes128<T>.ZipLower(new(a.Value.GetUpper()), new(b.Value.GetUpper())).Value))
        : typeof(T) == typeof(double) ? From(Avx.UnpackLow(a.Value.AsDouble(), b.Value.AsDouble()))
        : From(Avx.UnpackLow(a.Value.AsSingle(), b.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> ZipUpper(Lanes256<T> a, Lanes256<T> b) =>
        !Avx.IsSupported ? new(Vector256.Create(
            Lanes128<T>.ZipUpper(new(a.Value.GetLower()), new(b.Value.GetLower())).Value,
            Lanes128<T>.ZipUpper(new(a.Value.GetUpper()), new(b.Value.GetUpper())).Value))
        : typeof(T) == typeof(double) ? From(Avx.UnpackHigh(a.Value.AsDouble(), b.Value.AsDouble()))
        : From(Avx.UnpackHigh(a.Value.AsSingle(), b.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Lanes256<T> value) => double.CreateTruncating(Vector256.Sum(value.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Load<S>(S* source, long index)
        where S : unmanaged => typeof(S) == typeof(T)
        ? From(Vector256.Load((T*)source + index))
        : From(Vector256.WidenLower(Vector128.Load((float*)source + index).ToVector256Unsafe()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> LoadMasked<S>(S* source, Lanes256<T> mask)
        where S : unmanaged
    {
        if (typeof(S) != typeof(T))
        {
            Vector128<int> narrow = Vector128.Narrow(mask.Value.GetLower().AsInt64(), mask.Value.GetUpper().AsInt64());
            return From(Vector256.WidenLower(
                Lanes128<float>.LoadMasked((float*)source, new(narrow.AsSingle())).Value.ToVector256Unsafe()));
        }

        if (Avx.IsSupported)
        {
            return typeof(T) == typeof(double)
                ? From(Avx.MaskLoad((double*)source, mask.Value.AsDouble()))
                : From(Avx.MaskLoad((float*)source, mask.Value.AsSingle()));
        }

        return new(Vector256.Create(
            Lanes128<T>.LoadMasked(source, new(mask.Value.GetLower())).Value,
            Lanes128<T>.LoadMasked(source + (Count / 2), new(mask.Value.GetUpper())).Value));
    }

    [MethodImpl(AggressiveInlining)]
    public static void Store(void* target, long index, Lanes256<T> value) => value.Value.Store((T*)target + index);

    [MethodImpl(AggressiveInlining)]
    public static void StoreMasked(void* target, Lanes256<T> value, Lanes256<T> mask)
    {
        if (Avx.IsSupported)
        {
            if (typeof(T) == typeof(double))
                Avx.MaskStore((double*)target, mask.Value.AsDouble(), value.Value.AsDouble());
            else
                Avx.MaskStore((float*)target, mask.Value.AsSingle(), value.Value.AsSingle());
            return;
        }

        Lanes128<T>.StoreMasked(target, new(value.Value.GetLower()), new(mask.Value.GetLower()));
        Lanes128<T>.StoreMasked((T*)target + (Count / 2), new(value.Value.GetUpper()), new(mask.Value.GetUpper()));
    }

    [MethodImpl(AggressiveInlining)]
    private static Lanes256<T> From<U>(Vector256<U> bits) => Unsafe.BitCast<Vector256<U>, Lanes256<T>>(bits);
}
