using System.Numerics;
using System.Runtime.InteropServices;

namespace Imaging;

/// <summary>CRC-32C, and arrays as the bytes that it reads.</summary>
internal static class Checksum
{
    private const int Chunk = 1 << 24;

    [MethodImpl(AggressiveOptimization)]
    public static uint Add(uint sum, ReadOnlySpan<byte> bytes)
    {
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
            sum = BitOperations.Crc32C(sum, word);
        foreach (byte rest in bytes[(bytes.Length & ~7)..])
            sum = BitOperations.Crc32C(sum, rest);
        return sum;
    }

    /// <summary>A text that tells an array from any other that a user might confuse with it.</summary>
    public static string Of(NdArray array)
    {
        uint sum = uint.MaxValue;
        EachChunk(array.OnHost(), bytes => sum = Add(sum, bytes));
        return $"{string.Join('x', array.Shape)}:{array.Type}:{sum:x8}";
    }

    public static void EachChunk(NdArray host, Action<Span<byte>> visit)
    {
        for (long start = 0; start < host.Space.Bytes; start += Chunk)
            visit(host.AsSpan<byte>(start, (int)Math.Min(Chunk, host.Space.Bytes - start)));
    }
}
