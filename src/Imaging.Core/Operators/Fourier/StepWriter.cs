using System.Numerics;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Writes the steps of a <see cref="LineProgram"/>. Steps that cannot work in place go between regions of the buffer.
/// </summary>
internal sealed class StepWriter
{
    private readonly List<LineStep> steps = [];
    private readonly List<double> constants = [];
    private readonly List<int> indices = [];
    private readonly int length;
    private readonly int region;
    private int room;

    /// <param name="length">The length of the program's complex DFTs.</param>
    /// <param name="elements">The most elements that anything else needs.</param>
    public StepWriter(int length, int elements)
    {
        this.length = length;
        room = region = Math.Max(Radices.Of(length) is null ? ChirpLength : length, elements) | 1;
    }

    /// <summary>The first element of the region that holds the line now.</summary>
    public int Current { get; private set; }

    /// <summary>Where a step that cannot work in place writes.</summary>
    private int Other => Current == 0 ? region : 0;

    private int ChirpLength => (int)Radices.GoodLength((2 * length) - 1);

    /// <summary>exp(−2πi·k/n).</summary>
    public static Complex Root(long k, long n)
    {
        k %= n;
        (double sin, double cos) = double.SinCosPi(2.0 * (2 * k > n ? k - n : k) / n);
        return new Complex(cos, -sin);
    }

    /// <summary>The unscaled DFT of some values, or of the current region. The inverse is the same with k reversed.</summary>
    public Func<int, PendingValue> Dft(Func<int, PendingValue>? input, bool inverse)
    {
        int start = Current;
        Func<int, PendingValue> output;
        if (Radices.Of(length) is null)
        {
            output = Bluestein(input ?? (j => PendingValue.Of(start + j)));
        }
        else
        {
            if (input is not null)
                Compute(length, input);
            output = Stages(length);
        }

        return inverse ? k => output((length - k) % length) : output;
    }

    /// <summary>The elements that hold some values, which are first computed if need be.</summary>
    public int[] Locate(int count, Func<int, PendingValue> value)
    {
        if (Enumerable.Range(0, count).All(i => value(i).IsPlain))
            return [.. Enumerable.Range(0, count).Select(i => value(i).P)];
        Compute(count, value);
        return [.. Enumerable.Range(Current, count)];
    }

    /// <summary>Multiplies elements by a filter that waits in a region of its own, which becomes the current one.</summary>
    public void Multiply(StepKind kind, int[] elements)
    {
        Begin(kind, room, elements.Length);
        indices.AddRange(elements);
    }

    public LineProgram Finish(LinePort input, LinePort? factors, LinePort output, double scale) =>
        new(input, factors, output, scale, [.. steps], [.. constants], [.. indices], room);

    private void Compute(int count, Func<int, PendingValue> value)
    {
        Begin(StepKind.Blend, Other, count);
        for (int i = 0; i < count; i++)
        {
            PendingValue blend = value(i);
            indices.AddRange(blend.P, blend.Q);
            constants.AddRange(blend.A.Real, blend.A.Imaginary, blend.B.Real, blend.B.Imaginary);
        }
    }

    /// <summary>Decimation in frequency, which leaves the digits of k reversed.</summary>
    private Func<int, PendingValue> Stages(int n)
    {
        int[] places = [0];
        int stride = n;
        foreach (int radix in Radices.Of(n)!)
        {
            stride /= radix;
            if (Radices.IsSummed(radix))
            {
                int source = Current;
                Begin(StepKind.Sums, Other, n, radix);
                indices.Add(source);
                AddRoots((radix / 2) + 1, radix / 2, radix);
            }
            else
            {
                Begin(StepKind.Butterflies, Current, n, radix, stride);
                AddRoots(stride, radix - 1, radix * stride);
            }

            int[] coarser = places;
            places = new int[radix * coarser.Length];
            for (int k = 0; k < places.Length; k++)
                places[k] = coarser[k % coarser.Length] + (k / coarser.Length * stride);
        }

        int start = Current;
        return k => PendingValue.Of(start + places[k]);
    }

    /// <summary>exp(−2πi·jk/n), for j from 0 and k from 1.</summary>
    private void AddRoots(int rows, int columns, int n)
    {
        for (int j = 0; j < rows; j++)
        {
            for (int k = 1; k <= columns; k++)
            {
                Complex root = Root(j * k, n);
                constants.AddRange(root.Real, root.Imaginary);
            }
        }
    }

    /// <summary>jk = (j² + k² − (k − j)²)/2 makes the DFT a convolution with a chirp, done at a good length.</summary>
    private Func<int, PendingValue> Bluestein(Func<int, PendingValue> input)
    {
        int m = ChirpLength;
        Complex[] chirp = [.. Enumerable.Range(0, length).Select(j => Root((long)j * j, 2L * length))];
        var response = new Complex[m];
        for (int j = 0; j < length; j++)
            response[j] = response[(m - j) % m] = Complex.Conjugate(chirp[j]) / Math.Sqrt(m);
        using (var workspace = new Workspace())
        using (NdArray wrapped = NdArray.Wrap(response))
            new SpectralTransform(wrapped.Space, [Basis.Fourier]).Forward(wrapped, wrapped, workspace);

        Compute(m, j => j < length ? chirp[j] * input(j) : 0 * input(0));
        Func<int, PendingValue> spectrum = Stages(m);
        Compute(m, k => response[k] * spectrum(k));
        Func<int, PendingValue> reversed = Stages(m);
        return k => chirp[k] * reversed((m - k) % m);
    }

    private void Begin(StepKind kind, int target, int count, int radix = 1, int stride = 1)
    {
        steps.Add(new LineStep(kind, target, count, constants.Count / 2, indices.Count, radix, stride));
        (Current, room) = (target, Math.Max(room, target + region));
    }
}
