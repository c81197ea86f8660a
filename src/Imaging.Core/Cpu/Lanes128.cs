using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Imaging.Cpu;

/// <summary>128-bit lanes. .NET's vector types share no public interface, so each width needs a wrapper of its own.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Lanes128<T>(Vector128<T> value) : IVector<Lanes128<T>>
    where T : unmanaged, INumberBase<T>
{
    public readonly Vector128<T> Value = value;

    public static int Count { [MethodImpl(AggressiveInlining)] get => Vector128<T>.Count; }

    public static bool IsDouble { [MethodImpl(AggressiveInlining)] get => typeof(T) == typeof(double); }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator +(Lanes128<T> a, Lanes128<T> b) => From(a.Value + b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator -(Lanes128<T> a, Lanes128<T> b) => From(a.Value - b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator *(Lanes128<T> a, Lanes128<T> b) => From(a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator /(Lanes128<T> a, Lanes128<T> b) => From(a.Value / b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator &(Lanes128<T> a, Lanes128<T> b) => From(a.Value & b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator |(Lanes128<T> a, Lanes128<T> b) => From(a.Value | b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator -(Lanes128<T> a) => From(-a.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> operator ~(Lanes128<T> a) => From(~a.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Of(double value) =>
        typeof(T) == typeof(double) ? From(Vector128.Create(value)) : From(Vector128.Create((float)value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> MultiplyAdd(Lanes128<T> a, Lanes128<T> b, Lanes128<T> c) => typeof(T) == typeof(double)
        ? From(Vector128.MultiplyAddEstimate(a.Value.AsDouble(), b.Value.AsDouble(), c.Value.AsDouble()))
        : From(Vector128.MultiplyAddEstimate(a.Value.AsSingle(), b.Value.AsSingle(), c.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Min(Lanes128<T> a, Lanes128<T> b) => From(Vector128.MinNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Max(Lanes128<T> a, Lanes128<T> b) => From(Vector128.MaxNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Abs(Lanes128<T> a) => From(Vector128.Abs(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Sqrt(Lanes128<T> a) => From(Vector128.Sqrt(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Floor(Lanes128<T> a) =>
        typeof(T) == typeof(double) ? From(Vector128.Floor(a.Value.AsDouble())) : From(Vector128.Floor(a.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> IfLess(Lanes128<T> a, Lanes128<T> b, Lanes128<T> then, Lanes128<T> otherwise) =>
        From(Vector128.ConditionalSelect(Vector128.LessThan(a.Value, b.Value), then.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> IfEqual(Lanes128<T> a, Lanes128<T> b, Lanes128<T> then, Lanes128<T> otherwise) =>
        From(Vector128.ConditionalSelect(Vector128.Equals(a.Value, b.Value), then.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Less(Lanes128<T> a, Lanes128<T> b) => From(Vector128.LessThan(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Exponent(Lanes128<T> a) =>
        FloatBits.Unbias(new Lanes128<T>(a.Value >>> (typeof(T) == typeof(double) ? 52 : 23)));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> PowerOfTwo(Lanes128<T> n) =>
        new(FloatBits.Bias(n).Value << (typeof(T) == typeof(double) ? 52 : 23));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Indices() => From(Vector128<T>.Indices);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> EvenLanes() => typeof(T) == typeof(double)
        ? From((Vector128<long>.Indices & Vector128<long>.One) - Vector128<long>.One)
        : From((Vector128<int>.Indices & Vector128<int>.One) - Vector128<int>.One);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Spread(Lanes128<T> value, bool doubled, int first)
    {
        if (typeof(T) == typeof(double))
        {
            Vector128<long> wide = (doubled ? Vector128<long>.Indices << 1 : Vector128<long>.Indices >>> 1)
                + Vector128.Create((long)first);
            return From(Vector128.Shuffle(value.Value.AsDouble(), wide & Vector128.Create(Count - 1L)));
        }

        Vector128<int> lanes = (doubled ? Vector128<int>.Indices << 1 : Vector128<int>.Indices >>> 1) + Vector128.Create(first);
        return From(Vector128.Shuffle(value.Value.AsSingle(), lanes & Vector128.Create(Count - 1)));
    }

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Broadcast(void* source) => From(Vector128.Create(*(T*)source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> LoadBlocks(void* source, nint step) => From(Vector128.Load((T*)source));

    [MethodImpl(AggressiveInlining)]
    public static void StoreBlocks(void* target, nint step, Lanes128<T> value) => value.Value.Store((T*)target);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> ZipLower(Lanes128<T> a, Lanes128<T> b) =>
        AdvSimd.Arm64.IsSupported && typeof(T) == typeof(double)
            ? From(AdvSimd.Arm64.ZipLow(a.Value.AsDouble(), b.Value.AsDouble()))
        : AdvSimd.Arm64.IsSupported ? From(AdvSimd.Arm64.ZipLow(a.Value.AsSingle(), b.Value.AsSingle()))
        : !Sse2.IsSupported ? ZipEach(a, b, 0)
        : typeof(T) == typeof(double) ? From(Sse2.UnpackLow(a.Value.AsDouble(), b.Value.AsDouble()))
        : From(Sse.UnpackLow(a.Value.AsSingle(), b.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> ZipUpper(Lanes128<T> a, Lanes128<T> b) =>
        AdvSimd.Arm64.IsSupported && typeof(T) == typeof(double)
            ? From(AdvSimd.Arm64.ZipHigh(a.Value.AsDouble(), b.Value.AsDouble()))
        : AdvSimd.Arm64.IsSupported ? From(AdvSimd.Arm64.ZipHigh(a.Value.AsSingle(), b.Value.AsSingle()))
        : !Sse2.IsSupported ? ZipEach(a, b, Count / 2)
        : typeof(T) == typeof(double) ? From(Sse2.UnpackHigh(a.Value.AsDouble(), b.Value.AsDouble()))
        : From(Sse.UnpackHigh(a.Value.AsSingle(), b.Value.AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static double Sum(Lanes128<T> value) => double.CreateTruncating(Vector128.Sum(value.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Load<S>(S* source, long index)
        where S : unmanaged => typeof(S) == typeof(T)
        ? From(Vector128.Load((T*)source + index))
        : From(Vector128.WidenLower(Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<double>(source + index)).AsSingle()));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> LoadMasked<S>(S* source, Lanes128<T> mask)
        where S : unmanaged
    {
        if (typeof(S) != typeof(T))
        {
            Vector128<int> narrow = Vector128.Narrow(mask.Value.AsInt64(), Vector128<long>.Zero);
            return From(Vector128.WidenLower(Lanes128<float>.LoadMasked((float*)source, new(narrow.AsSingle())).Value));
        }

        return !Avx.IsSupported ? LoadEach((T*)source, mask)
            : typeof(T) == typeof(double) ? From(Avx.MaskLoad((double*)source, mask.Value.AsDouble()))
            : From(Avx.MaskLoad((float*)source, mask.Value.AsSingle()));
    }

    [MethodImpl(AggressiveInlining)]
    public static void Store(void* target, long index, Lanes128<T> value) => value.Value.Store((T*)target + index);

    [MethodImpl(AggressiveInlining)]
    public static void StoreMasked(void* target, Lanes128<T> value, Lanes128<T> mask)
    {
        if (!Avx.IsSupported)
            StoreEach((T*)target, value, mask);
        else if (typeof(T) == typeof(double))
            Avx.MaskStore((double*)target, mask.Value.AsDouble(), value.Value.AsDouble());
        else
            Avx.MaskStore((float*)target, mask.Value.AsSingle(), value.Value.AsSingle());
    }

    [MethodImpl(AggressiveInlining)]
    private static Lanes128<T> From<U>(Vector128<U> bits) => Unsafe.BitCast<Vector128<U>, Lanes128<T>>(bits);

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static Lanes128<T> ZipEach(Lanes128<T> a, Lanes128<T> b, int first)
    {
        Vector128<T> zipped = default;
        for (int lane = 0; lane < Count; lane++)
            zipped = zipped.WithElement(lane, (lane % 2 == 0 ? a : b).Value[first + (lane / 2)]);
        return new(zipped);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static Lanes128<T> LoadEach(T* source, Lanes128<T> mask)
    {
        Vector128<T> loaded = default;
        for (uint lanes = mask.Value.ExtractMostSignificantBits(); lanes != 0; lanes &= lanes - 1)
            ((T*)&loaded)[BitOperations.TrailingZeroCount(lanes)] = source[BitOperations.TrailingZeroCount(lanes)];
        return new(loaded);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private static void StoreEach(T* target, Lanes128<T> value, Lanes128<T> mask)
    {
        for (uint lanes = mask.Value.ExtractMostSignificantBits(); lanes != 0; lanes &= lanes - 1)
            target[BitOperations.TrailingZeroCount(lanes)] = value.Value[BitOperations.TrailingZeroCount(lanes)];
    }
}
