using System.Runtime.Intrinsics;

namespace Imaging.Cpu;

/// <summary>
/// Similar 8×8 blocks, a power of two of them, and their 3-D spectrum: a transform of each block, then Haar's across the blocks.
/// A vector is a row of a block.
/// </summary>
/// <remarks>
/// The filters keep what BM3D would remove, which is the noise. So large coefficients never go through an inverse transform, and
/// their rounding errors stay out of the result. The group's mean is never noise, which makes the result follow any offset.
/// </remarks>
internal readonly unsafe ref struct BlockGroup(BlockTransform down, BlockTransform across, nint pitch, nint* offsets, int count)
{
    /// <summary>The numbers in a block.</summary>
    public const int Area = Side * Side;

    private const int Side = BlockTransform.Side;

    /// <summary>Takes the blocks around a reference's first sample to their spectrum.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Analyze(float* reference, float* spectrum)
    {
        fixed (float* left = down.Forward, right = across.ForwardTransposed)
        {
            for (int k = 0; k < count; k++)
                Multiply(left, reference + offsets[k], pitch, spectrum + (k * Area));
            MultiplyRows(spectrum, right);
        }

        for (int gap = 1; gap < count; gap *= 2)
            HaarLevel(spectrum, gap);
    }

    /// <summary>Keeps the coefficients that are under a threshold, and returns the number of the others.</summary>
    [MethodImpl(AggressiveOptimization)]
    public float KeepSmall(float* spectrum, float threshold)
    {
        Vector256<float> large = default, limit = Vector256.Create(threshold);
        spectrum[0] = threshold;
        for (Vector256<float>* at = (Vector256<float>*)spectrum, end = at + (count * Side); at < end; at++)
        {
            var small = Vector256.LessThan(Vector256.Abs(*at), limit);
            large += Vector256.AndNot(Vector256<float>.One, small);
            *at &= small;
        }

        return Vector256.Sum(large);
    }

    /// <summary>
    /// Keeps what Wiener's filter for a pilot's spectrum removes, and returns the sum of that filter's squared gains.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public float KeepRejected(float* spectrum, float* pilot)
    {
        Vector256<float> squares = default, one = Vector256<float>.One;
        (spectrum[0], pilot[0]) = (0, 0);
        for (int i = 0; i < count * Area; i += Side)
        {
            var signal = Vector256.Load(pilot + i);
            Vector256<float> rejected = one / Vector256.MultiplyAddEstimate(signal, signal, one), gain = one - rejected;
            squares = Vector256.MultiplyAddEstimate(gain, gain, squares);
            (Vector256.Load(spectrum + i) * rejected).Store(spectrum + i);
        }

        return 1 + Vector256.Sum(squares);
    }

    /// <summary>
    /// Takes a spectrum, which is overwritten, back to blocks. Adds them to sums with a windowed weight, and that to weights.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void Aggregate(float* spectrum, float weight, float* sums, float* weights)
    {
        for (int gap = count / 2; gap > 0; gap /= 2)
            HaarLevel(spectrum, gap);
        Vector256<float> scale = Vector256.Create(weight), window = scale * Vector256.Create(across.Window);
        fixed (float* left = down.Inverse, right = across.InverseTransposed, taper = down.Window)
        {
            MultiplyRows(spectrum, right);
            for (int k = 0; k < count; k++, spectrum += Area)
            {
                Multiply(left, spectrum, Side, spectrum);
                float* sum = sums + offsets[k], total = weights + offsets[k];
                for (int row = 0; row < Side; row++, sum += pitch, total += pitch)
                {
                    Vector256.MultiplyAddEstimate(scale, Vector256.Load(spectrum + (row * Side)), Vector256.Load(sum)).Store(sum);
                    Vector256.MultiplyAddEstimate(window, Vector256.Create(taper[row]), Vector256.Load(total)).Store(total);
                }
            }
        }
    }

    /// <summary>
    /// c = a·b, for <paramref name="rows"/> rows of a and an 8×8 b whose rows are a pitch apart. c may be either of them.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    private static void Multiply(float* a, float* b, nint pitch, float* c, int rows = Side)
    {
        Vector256<float> b0 = Vector256.Load(b), b1 = Vector256.Load(b + pitch), b2 = Vector256.Load(b + (2 * pitch));
        Vector256<float> b3 = Vector256.Load(b + (3 * pitch));
        Vector256<float> b4 = Vector256.Load(b + (4 * pitch));
        Vector256<float> b5 = Vector256.Load(b + (5 * pitch));
        Vector256<float> b6 = Vector256.Load(b + (6 * pitch)), b7 = Vector256.Load(b + (7 * pitch));
        for (float* end = a + (rows * Side); a < end; a += Side, c += Side)
        {
            Vector256<float> sum = Add(Add(Add(Vector256.Create(a[0]) * b0, a + 1, b1), a + 2, b2), a + 3, b3);
            Add(Add(Add(Add(sum, a + 4, b4), a + 5, b5), a + 6, b6), a + 7, b7).Store(c);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector256<float> Add(Vector256<float> sum, float* factor, Vector256<float> row) =>
        Vector256.MultiplyAddEstimate(Vector256.Create(*factor), row, sum);

    [MethodImpl(AggressiveInlining)]
    private void MultiplyRows(float* blocks, float* matrix) => Multiply(blocks, matrix, Side, blocks, count * Side);

    /// <summary>Turns pairs of blocks, a gap apart, into their sum and difference over √2. It is its own inverse.</summary>
    [MethodImpl(AggressiveInlining)]
    private void HaarLevel(float* blocks, int gap)
    {
        var scale = Vector256.Create(0.70710678f);
        for (int k = 0; k < count; k += 2 * gap)
        {
            Vector256<float>* first = (Vector256<float>*)(blocks + (k * Area)), second = first + (gap * Side);
            for (Vector256<float>* end = first + Side; first < end; first++, second++)
            {
                Vector256<float> a = *first, b = *second;
                *first = scale * (a + b);
                *second = scale * (a - b);
            }
        }
    }
}
