using System.Numerics;
using Imaging.Kernels;

namespace Imaging;

/// <summary>The unitary transforms of one line.</summary>
/// <remarks>
/// A real line of even length is transformed as a complex one of half the length, so that no line shares rounding errors
/// with another. Its spectrum is packed: element k holds X[k], and element 0 the real numbers X[0] and X[n/2].
/// </remarks>
internal static class LinePrograms
{
    private static readonly Complex I = Complex.ImaginaryOne;

    /// <summary>The DFT of a complex line.</summary>
    public static LineProgram Fourier(int n, Direction direction)
    {
        var writer = new StepWriter(n, n);
        LinePort input = ComplexPort(Enumerable.Range(0, n));
        LinePort? factors = null;
        int[] output = writer.Locate(n, writer.Dft(null, direction == Direction.Inverse));
        if (direction == Direction.Filter)
        {
            writer.Multiply(StepKind.Product, output);
            factors = ComplexPort(Enumerable.Range(writer.Current, n));
            output = writer.Locate(n, writer.Dft(null, inverse: true));
        }

        return writer.Finish(input, factors, ComplexPort(output), Scale(n, direction));
    }

    /// <summary>The DFT of a real line for k ≤ n/2, followed by zeros up to a width. It has no filter.</summary>
    public static LineProgram HalfFourier(int n, int width, Direction direction)
    {
        StepWriter writer = RealWriter(n);
        int spare = (n / 2) + 1;
        if (direction == Direction.Forward)
        {
            Func<int, PendingValue> x = RealDft(writer, n);
            int[] elements = writer.Locate(spare + 1, k => k < spare ? x(k) : 0 * x(0));
            LinePort output = ComplexPort(Enumerable.Range(0, width).Select(k => elements[Math.Min(k, spare)]));
            return writer.Finish(RealPort(n, j => j, n), null, output, Scale(n, direction));
        }

        // The padding, and the imaginary parts that a real line cannot have, go to an element that nothing reads.
        int[] slots = [.. Enumerable.Range(0, 2 * width).Select(s => s == n && n % 2 == 0 ? 1 : s == 1 || s > n ? 2 * spare : s)];
        var input = new LinePort(slots, 2, n % 2 == 0 ? -1 : 1, Unread: 2 * spare);
        return writer.Finish(input, null, RealPort(n, InverseRealDft(writer, n, PendingValue.Of)), Scale(n, direction));
    }

    /// <summary>
    /// The DCT-II of a real line, by Makhoul's method: with X the DFT of the even samples followed by the odd ones
    /// backwards, C[k] − i·C[n − k] = √2·exp(−iπk/2n)·X[k].
    /// </summary>
    public static LineProgram Cosine(int n, Direction direction)
    {
        StepWriter writer = RealWriter(n);
        LinePort input = direction == Direction.Inverse ? RealPort(n, Packed, 1) : RealPort(n, Shuffled, n);
        LinePort? factors = null;
        if (direction != Direction.Inverse)
        {
            Func<int, PendingValue> x = RealDft(writer, n);
            int[] elements = writer.Locate(
                (n + 1) / 2, k => k > 0 ? (Shift(k) * x(k)).Conjugate() : n % 2 == 0 ? x(0) + (I * x(n / 2)) : x(0));
            if (direction == Direction.Forward)
                return writer.Finish(input, null, RealPort(n, k => SlotIn(elements, Packed(k))), Scale(n, direction));
            writer.Multiply(StepKind.ProductOfParts, elements);
            factors = RealPort(n, k => (2 * writer.Current) + Packed(k), (2 * writer.Current) + 1);
        }

        int start = writer.Current;
        Func<int, int> slotOf =
            InverseRealDft(writer, n, k => Complex.Conjugate(Shift(k)) / 2 * PendingValue.Of(start + k).Conjugate());
        return writer.Finish(input, factors, RealPort(n, j => slotOf(Shuffled(j))), Scale(n, direction));

        int Shuffled(int j) => j % 2 == 0 ? j / 2 : n - 1 - (j / 2);
        int Packed(int k) => 2 * k < n ? 2 * k : 2 * k == n ? 1 : (2 * (n - k)) + 1;
        Complex Shift(int k) => Math.Sqrt(2) * StepWriter.Root(k, 4L * n);
    }

    /// <summary>What makes a transform of n samples unitary.</summary>
    public static double Scale(int n, Direction direction) => direction == Direction.Filter ? 1.0 / n : 1 / Math.Sqrt(n);

    /// <summary>
    /// The a in X[k] = a·Z[k] + (1 − a)·conj Z[n/2 − k], where Z is the DFT of the pairs of samples of a real line of n.
    /// </summary>
    public static Complex Unpacking(int k, int n) => (1 - (I * StepWriter.Root(k, n))) / 2;

    private static StepWriter RealWriter(int n) => new(n % 2 == 0 ? n / 2 : n, (n / 2) + 2);

    /// <summary>X[k] for k ≤ n/2, of the real line in the first n slots.</summary>
    private static Func<int, PendingValue> RealDft(StepWriter writer, int n)
    {
        if (n % 2 == 1)
            return writer.Dft(PendingValue.OfSlot, inverse: false);
        Func<int, PendingValue> z = writer.Dft(null, inverse: false);
        int half = n / 2;
        return k =>
        {
            Complex a = Unpacking(k, n);
            return (a * z(k % half)) + ((1 - a) * z((half - k) % half).Conjugate());
        };
    }

    /// <summary>The slot of each sample of the real line whose packed spectrum is in the current region.</summary>
    /// <param name="writer">The program so far.</param>
    /// <param name="n">The line's length.</param>
    /// <param name="inside">X[k] for 0 &lt; k &lt; n/2.</param>
    private static Func<int, int> InverseRealDft(StepWriter writer, int n, Func<int, PendingValue> inside)
    {
        int ends = 2 * writer.Current;
        if (n % 2 == 1)
        {
            int[] samples = writer.Locate(n, writer.Dft(X, inverse: true));
            return j => 2 * samples[j];
        }

        int[] pairs = writer.Locate(n / 2, writer.Dft(Z, inverse: true));
        return j => SlotIn(pairs, j);

        PendingValue X(int k) =>
            k == 0 ? PendingValue.OfSlot(ends)
            : 2 * k == n ? PendingValue.OfSlot(ends + 1)
            : 2 * k < n ? inside(k)
            : inside(n - k).Conjugate();

        PendingValue Z(int k)
        {
            Complex turn = I * Complex.Conjugate(StepWriter.Root(k, n));
            return ((1 + turn) * X(k)) + ((1 - turn) * X(k + (n / 2)));
        }
    }

    private static int SlotIn(int[] elements, int part) => (2 * elements[part / 2]) + (part % 2);

    private static LinePort ComplexPort(IEnumerable<int> elements)
    {
        int[] places = [.. elements];
        return new([.. Enumerable.Range(0, 2 * places.Length).Select(part => SlotIn(places, part))], 2);
    }

    private static LinePort RealPort(int n, Func<int, int> slotOf, int blankIfOdd = -1) =>
        new([.. Enumerable.Range(0, n).Select(slotOf)], 1, n % 2 == 0 ? -1 : blankIfOdd);
}
