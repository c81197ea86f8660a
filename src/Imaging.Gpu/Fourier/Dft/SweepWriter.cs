using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>Writes the steps of one sweep, with their items and constants.</summary>
/// <param name="layout">Where a strand lies in the buffer.</param>
/// <param name="scale">What the sweep multiplies by. It goes into the first twiddle factors.</param>
internal sealed class SweepWriter(BufferLayout layout, double scale)
{
    /// <summary>The digits of an element's index as the steps so far leave it, the most significant first.</summary>
    private Digit[] digits = layout.Digits;

    public List<SweepStep> Steps { get; } = [];

    public List<int> Items { get; } = [];

    public List<Complex> Constants { get; } = [];

    /// <summary>
    /// A decimation in frequency. It leaves the digits reversed in the buffer, so the next one takes them in the other order.
    /// </summary>
    /// <param name="direction">With <see cref="Direction.Filter"/>, it goes forward and then multiplies by the filter.</param>
    /// <param name="interleaved">
    /// The parts whose elements alternate in the line, if a later sweep is to combine them; otherwise 1.
    /// </param>
    public void Dft(Direction direction, int interleaved = 1)
    {
        int stride = layout.Length;
        for (int stage = 0; stage < digits.Length; stage++)
        {
            int radix = digits[stage].Radix, count = layout.Length / radix;
            bool isLast = stage == digits.Length - 1;
            stride /= radix;
            var step = new SweepStep
            {
                Kind = direction == Direction.Inverse ? SweepStepKind.Inverse : SweepStepKind.Forward,
                Radix = radix,
                Count = count,
                Items = Items.Count,
                PlaceStride = digits[stage].Stride,
                IndexStride = count,
                Constants = Constants.Count,
                ConstantsPerIndex = isLast ? 0 : interleaved,
                ConstantsPerPart = interleaved > 1 ? 1 : 0,
                ConstantsPerLeg = stride * interleaved,
            };
            Digit[] across = BufferLayout.Across(digits, stage);
            for (int i = 0; i < count; i++)
                Items.Add(SweepStep.Item(BufferLayout.Place(across, i), isLast ? i : i % stride));
            if (isLast && direction == Direction.Filter)
                step = step with { Kind = SweepStepKind.Filter };
            else
                AddTwiddles(radix, stride * interleaved, direction == Direction.Inverse);
            Steps.Add(step);
        }

        digits = [.. digits.Reverse()];
    }

    /// <summary>The step of <see cref="RealEnds{V}"/>. Packing gives half of what the inverse DFT needs.</summary>
    public void RealEnd(SweepStepKind kind, int pairs, int width)
    {
        Steps.Add(new SweepStep
        {
            Kind = kind,
            Count = pairs,
            Width = width,
            Items = Items.Count,
            Constants = Constants.Count,
            ConstantsPerIndex = 1,
        });
        Digit[] ascending = [.. digits.Reverse()];
        for (int k = 0; k <= pairs / 2; k++)
        {
            Items.Add(SweepStep.Item(BufferLayout.Place(ascending, k), BufferLayout.Place(ascending, pairs - k)));
            Complex a = LinePrograms.Unpacking(k, 2 * pairs);
            Constants.Add(kind == SweepStepKind.Unpack ? a : Complex.Conjugate(a));
        }
    }

    /// <summary>A step of <see cref="RealSamples{V}"/>, for samples that are a stride apart.</summary>
    public void Move(SweepStepKind kind, int stride)
    {
        Steps.Add(new SweepStep { Kind = kind, Count = layout.Length, Items = Items.Count, IndexStride = stride });
        Digit[] ascending = [.. digits.Reverse()];
        Items.AddRange(Enumerable.Range(0, layout.Length).Select(i => BufferLayout.Place(ascending, i)));
    }

    private void AddTwiddles(int radix, int perLeg, bool inverse)
    {
        for (int leg = 0; leg < radix; leg++)
        {
            for (long j = 0; j < perLeg; j++)
            {
                Complex root = scale * StepWriter.Root(j * leg, radix * perLeg);
                Constants.Add(inverse ? Complex.Conjugate(root) : root);
            }
        }

        scale = 1;
    }
}
