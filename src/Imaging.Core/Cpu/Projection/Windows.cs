using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Imaging.Cpu;

/// <summary>
/// Fetches numbers from nearby places by permuting two vectors. On most processors that is several times faster than a gather
/// instruction. It moves 32-bit words, of which a double is two.
/// </summary>
internal unsafe interface IWindow<V>
    where V : struct, IVector<V>
{
    /// <summary>The lesser of the first words of the first lane and the last.</summary>
    static abstract int Least(V words);

    static abstract V Subtract(V words, int amount);

    /// <summary>Each word is the one of two vectors in memory that the low bits of its index name.</summary>
    static abstract V Pick(void* window, V indices);
}

internal readonly unsafe struct Window512<T> : IWindow<Lanes512<T>>
    where T : unmanaged, INumberBase<T>
{
    [MethodImpl(AggressiveInlining)]
    public static int Least(Lanes512<T> words) => Math.Min(
        words.Value.AsInt32().ToScalar(),
        Vector512.Shuffle(words.Value.AsInt32(), Vector512.Create(typeof(T) == typeof(double) ? 14 : 15)).ToScalar());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Subtract(Lanes512<T> words, int amount) =>
        new((words.Value.AsInt32() - Vector512.Create(amount)).As<int, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes512<T> Pick(void* window, Lanes512<T> indices)
    {
        Vector512<float> lower = Vector512.Load((float*)window), upper = Vector512.Load((float*)window + 16);
        Vector512<int> index = indices.Value.AsInt32();
        if (Avx512F.IsSupported)
            return new(Avx512F.PermuteVar16x32x2(lower, index, upper).As<float, T>());
        return new(Vector512.ConditionalSelect(
            (index << 27 >> 31).AsSingle(),
            Vector512.Shuffle(upper, index & Vector512.Create(15)),
            Vector512.Shuffle(lower, index & Vector512.Create(15))).As<float, T>());
    }
}

internal readonly unsafe struct Window256<T> : IWindow<Lanes256<T>>
    where T : unmanaged, INumberBase<T>
{
    [MethodImpl(AggressiveInlining)]
    public static int Least(Lanes256<T> words) =>
        Math.Min(words.Value.AsInt32().ToScalar(), words.Value.AsInt32().GetElement(typeof(T) == typeof(double) ? 6 : 7));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Subtract(Lanes256<T> words, int amount) =>
        new((words.Value.AsInt32() - Vector256.Create(amount)).As<int, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes256<T> Pick(void* window, Lanes256<T> indices)
    {
        Vector256<float> lower = Vector256.Load((float*)window), upper = Vector256.Load((float*)window + 8);
        Vector256<int> index = indices.Value.AsInt32();
        if (Avx2.IsSupported)
        {
            return new(Avx.BlendVariable(
                Avx2.PermuteVar8x32(lower, index), Avx2.PermuteVar8x32(upper, index), (index << 28).AsSingle()).As<float, T>());
        }

        return new(Vector256.ConditionalSelect(
            (index << 28 >> 31).AsSingle(),
            Vector256.Shuffle(upper, index & Vector256.Create(7)),
            Vector256.Shuffle(lower, index & Vector256.Create(7))).As<float, T>());
    }
}

internal readonly unsafe struct Window128<T> : IWindow<Lanes128<T>>
    where T : unmanaged, INumberBase<T>
{
    [MethodImpl(AggressiveInlining)]
    public static int Least(Lanes128<T> words) =>
        Math.Min(words.Value.AsInt32().ToScalar(), words.Value.AsInt32().GetElement(typeof(T) == typeof(double) ? 2 : 3));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Subtract(Lanes128<T> words, int amount) =>
        new((words.Value.AsInt32() - Vector128.Create(amount)).As<int, T>());

    [MethodImpl(AggressiveInlining)]
    public static Lanes128<T> Pick(void* window, Lanes128<T> indices)
    {
        Vector128<int> index = indices.Value.AsInt32(), within = index & Vector128.Create(3);
        return new(Vector128.ConditionalSelect(
            (index << 29 >> 31).AsSingle(),
            Vector128.ShuffleNative(Vector128.Load((float*)window + 4), within),
            Vector128.ShuffleNative(Vector128.Load((float*)window), within)).As<float, T>());
    }
}
