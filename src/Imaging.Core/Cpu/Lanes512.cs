using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Imaging.Cpu;

/// <summary>512-bit lanes. .NET's vector types share no public interface, so each width needs a wrapper of its own.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes512<T>(Vector512<T> value) : IVector<Lanes512<T>>
    where T : unmanaged, INumberBase<T>
{
    public readonly Vector512<T> Value = value;

    public static int Count { [MethodImpl(AggressiveInlining)] get => Vector512<T>.Count; }

    public static bool IsDouble { [MethodImpl(AggressiveInlining)] get => typeof(T) == typeof(double); }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator +(Lanes512<T> a, Lanes512<T> b) => From(a.Value + b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator -(Lanes512<T> a, Lanes512<T> b) => From(a.Value - b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator *(Lanes512<T> a, Lanes512<T> b) => From(a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator /(Lanes512<T> a, Lanes512<T> b) => From(a.Value / b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator &(Lanes512<T> a, Lanes512<T> b) => From(a.Value & b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator |(Lanes512<T> a, Lanes512<T> b) => From(a.Value | b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator -(Lanes512<T> a) => From(-a.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> operator ~(Lanes512<T> a) => From(~a.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Of(double value) =>
        typeof(T) == typeof(double) ? From(Vector512.Create(value)) : From(Vector512.Create((float)value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> MultiplyAdd(Lanes512<T> a, Lanes512<T> b, Lanes512<T> c) => typeof(T) == typeof(double)
        ? From(Vector512.MultiplyAddEstimate(a.Value.AsDouble(), b.Value.AsDouble(), c.Value.AsDouble()))
        : From(Vector512.MultiplyAddEstimate(a.Value.AsSingle(), b.Value.AsSingle(), c.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Min(Lanes512<T> a, Lanes512<T> b) => From(Vector512.MinNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Max(Lanes512<T> a, Lanes512<T> b) => From(Vector512.MaxNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Abs(Lanes512<T> a) => From(Vector512.Abs(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Sqrt(Lanes512<T> a) => From(Vector512.Sqrt(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Floor(Lanes512<T> a) =>
        typeof(T) == typeof(double) ? From(Vector512.Floor(a.Value.AsDouble())) : From(Vector512.Floor(a.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> IfLess(Lanes512<T> a, Lanes512<T> b, Lanes512<T> then, Lanes512<T> otherwise) =>
        From(Vector512.ConditionalSelect(Vector512.LessThan(a.Value, b.Value), then.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> IfEqual(Lanes512<T> a, Lanes512<T> b, Lanes512<T> then, Lanes512<T> otherwise) =>
        From(Vector512.ConditionalSelect(Vector512.Equals(a.Value, b.Value), then.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Less(Lanes512<T> a, Lanes512<T> b) => From(Vector512.LessThan(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Exponent(Lanes512<T> a) =>
        FloatBits.Unbias(new Lanes512<T>(a.Value >>> (typeof(T) == typeof(double) ? 52 : 23)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> PowerOfTwo(Lanes512<T> n) =>
        new(FloatBits.Bias(n).Value << (typeof(T) == typeof(double) ? 52 : 23));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Indices() => From(Vector512<T>.Indices);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> EvenLanes() => typeof(T) == typeof(double)
        ? From((Vector512<long>.Indices & Vector512<long>.One) - Vector512<long>.One)
        : From((Vector512<int>.Indices & Vector512<int>.One) - Vector512<int>.One);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Spread(Lanes512<T> value, bool doubled, int first)
    {
        if (typeof(T) == typeof(double))
        {
            Vector512<long> wide = (doubled ? Vector512<long>.Indices << 1 : Vector512<long>.Indices >>> 1)
                + Vector512.Create((long)first);
            return From(Vector512.Shuffle(value.Value.AsDouble(), wide & Vector512.Create(Count - 1L)));
        }

        Vector512<int> lanes = (doubled ? Vector512<int>.Indices << 1 : Vector512<int>.Indices >>> 1) + Vector512.Create(first);
        return From(Vector512.Shuffle(value.Value.AsSingle(), lanes & Vector512.Create(Count - 1)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Broadcast(void* source) => From(Vector512.Create(*(T*)source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> LoadBlocks(void* source, nint step) => From(Vector512.Create(
        Lanes256<T>.LoadBlocks(source, step).Value, Lanes256<T>.LoadBlocks((T*)source + (2 * step), step).Value));

    [MethodImpl(AggressiveInlining)]
    public static void StoreBlocks(void* target, nint step, Lanes512<T> value)
    {
        Lanes256<T>.StoreBlocks(target, step, new(value.Value.GetLower()));
        Lanes256<T>.StoreBlocks((T*)target + (2 * step), step, new(value.Value.GetUpper()));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> ZipLower(Lanes512<T> a, Lanes512<T> b) =>
        !Avx512F.IsSupported ? new(Vector512.Create(
            Lanes256<T>.ZipLower(new(a.Value.GetLower()), new(b.Value.GetLower())).Value,
            Lanes256<T>.ZipLower(new(a.Value.GetUpper()), new(b.Value.GetUpper())).Value))
        : typeof(T) == typeof(double) ? From(Avx512F.UnpackLow(a.Value.AsDouble(), b.Value.AsDouble()))
        : From(Avx512F.UnpackLow(a.Value.AsSingle(), b.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> ZipUpper(Lanes512<T> a, Lanes512<T> b) =>
        !Avx512F.IsSupported ? new(Vector512.Create(
            Lanes256<T>.ZipUpper(new(a.Value.GetLower()), new(b.Value.GetLower())).Value,
            Lanes256<T>.ZipUpper(new(a.Value.GetUpper()), new(b.Value.GetUpper())).Value))
        : typeof(T) == typeof(double) ? From(Avx512F.UnpackHigh(a.Value.AsDouble(), b.Value.AsDouble()))
        : From(Avx512F.UnpackHigh(a.Value.AsSingle(), b.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Lanes512<T> value) => double.CreateTruncating(Vector512.Sum(value.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Load<S>(S* source, long index)
        where S : unmanaged => typeof(S) == typeof(T)
        ? From(Vector512.Load((T*)source + index))
        : From(Vector512.WidenLower(Vector256.Load((float*)source + index).ToVector512Unsafe()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> LoadMasked<S>(S* source, Lanes512<T> mask)
        where S : unmanaged
    {
        if (typeof(S) != typeof(T))
        {
            Vector256<int> narrow = Vector256.Narrow(mask.Value.GetLower().AsInt64(), mask.Value.GetUpper().AsInt64());
            return From(Vector512.WidenLower(
                Lanes256<float>.LoadMasked((float*)source, new(narrow.AsSingle())).Value.ToVector512Unsafe()));
        }

        return new(Vector512.Create(
            Lanes256<T>.LoadMasked(source, new(mask.Value.GetLower())).Value,
            Lanes256<T>.LoadMasked(source + (Count / 2), new(mask.Value.GetUpper())).Value));
    }

    [MethodImpl(AggressiveInlining)]
    public static void Store(void* target, long index, Lanes512<T> value) => value.Value.Store((T*)target + index);

    [MethodImpl(AggressiveInlining)]
    public static void StoreMasked(void* target, Lanes512<T> value, Lanes512<T> mask)
    {
        Lanes256<T>.StoreMasked(target, new(value.Value.GetLower()), new(mask.Value.GetLower()));
        Lanes256<T>.StoreMasked((T*)target + (Count / 2), new(value.Value.GetUpper()), new(mask.Value.GetUpper()));
    }

    [MethodImpl(AggressiveInlining)]
    private static Lanes512<T> From<U>(Vector512<U> bits) => Unsafe.BitCast<Vector512<U>, Lanes512<T>>(bits);
}
