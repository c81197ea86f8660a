using ILGPU;

namespace Imaging.Gpu;

/// <summary>A real array of either precision as its bits, for kernels that only compare or move numbers.</summary>
internal readonly struct Words(NdArray array)
{
    private readonly ArrayView<int> words = GpuStorage.ViewOf<int>(array);

    /// <summary>1 if a number has two words, the less significant first; else 0.</summary>
    private readonly int wide = array.Type.IsDouble ? 1 : 0;

    public int Bits => 32 << wide;

    public long Length => words.Length >> wide;

    /// <summary>A number's bits, from the top down.</summary>
    public long Read(long index) => ((long)words[(index << wide) + wide] << 32) | (words[index << wide] & (wide * 0xFFFF_FFFFL));

    public void Write(long index, long bits)
    {
        words[index << wide] = (int)bits;
        words[(index << wide) + wide] = (int)(bits >> 32);
    }
}
