using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// One channel's samples, less their background. Noise that falls below it is kept: clipping would leave a pedestal.
/// </summary>
internal sealed class MeasuredPsf : Psf
{
    // Spacings this close are the same one, rounded differently by two files.
    public const double SameSpacing = 1e-3;

    private const double FarthestCentre = 1;

    private readonly NdArray samples;
    private readonly double[]? spacing;

    /// <summary>The level of a pedestal that is still in the samples; null if none is evident.</summary>
    private readonly Lazy<double?> leftover;

    private MeasuredPsf(NdArray raw, double? background, double[]? spacing)
    {
        samples = raw - (background ?? new Pedestal(raw).Level);
        this.spacing = spacing;
        leftover = new(() => new Pedestal(samples) is { IsEvident: true } pedestal ? pedestal.Level : null);

        // A sum within the rounding of float32 samples has no meaning, not even a sign.
        double sum = samples.Sum();
        double rounding = ElementType.Float32.Epsilon * TensorPrimitives.SumOfMagnitudes<double>(raw.AsSpan<double>());
        if (!(sum > rounding))
        {
            string fault = sum < -rounding ? "a negative number" : "zero";
            string when = background == 0 ? "" : " once its background is subtracted";
            throw new ArgumentException($"The PSF sums to {fault}{when}, so it cannot be scaled to sum 1.");
        }
    }

    /// <summary>That of each of its axes; null if it is not known.</summary>
    public IReadOnlyList<double>? Spacing => spacing;

    public static Psf From(NdArray samples, double? background, IReadOnlyList<double>? spacing)
    {
        Space space = samples.RequireReal("A PSF").RequireFinite("The PSF").Space;
        if (background is { } level && !double.IsFinite(level))
            throw new ArgumentException(Invariant($"A PSF's background must be finite, unlike {level}."));
        if (samples.Length > MaxSamples)
            throw new ArgumentException($"The PSF is {space}, but may have at most {MaxSamples} samples.");
        int[] axes = space.AxesOf(AxisRole.Space), others = [.. Enumerable.Range(0, space.Rank).Except(axes)];
        if (axes.Length == 0 || !space.Blocks.IsEmpty || others.Count(a => space.Shape[a] > 1) > 1)
        {
            throw new ArgumentException(
                $"The PSF {space} has the wrong rank: it needs space axes, and at most one other for its channels.");
        }

        Space one = new(axes.Select(a => space.Axes[a]), ElementType.Float64);
        double[]? known = spacing is null ? SpacingOf(one) : [.. one.WithSpacing([.. spacing]).Axes.Select(axis => axis.Spacing)];
        NdArray channels = samples.To(Device.Cpu).To(ElementType.Float64).Transpose([.. others, .. axes]);
        return PerChannel([.. Enumerable.Range(0, (int)(samples.Length / one.Length))
            .Select(channel => new MeasuredPsf(channels.View(one, channel * one.Length), background, known))]);
    }

    public override string ToString() => $"of {string.Join("×", samples.Shape)} samples";

    internal override NdArray Lay(Space space)
    {
        // Leading axes of one sample do not count towards the rank.
        int spare = samples.Shape.SkipLast(1).TakeWhile(length => length == 1).Count();
        NdArray kernel = samples.Copy().Reshape(samples.Shape.AsSpan()[spare..]);
        foreach ((int fromEnd, double ratio) in Rescalings(space))
        {
            double[] shape = [.. kernel.Shape.Select(length => (double)length)];
            shape[^fromEnd] = Rebinning.LengthFor(kernel.Shape[^fromEnd], ratio);
            kernel = Rebinning.Run(kernel, Blank(shape), shape.Length - fromEnd, ratio);
        }

        return Place(kernel, space);
    }

    internal override IEnumerable<string> Doubts(Space space)
    {
        double sum = samples.Sum();
        if (leftover.Value is { } level)
        {
            double share = level * samples.Length / sum;
            yield return Invariant(
                $"The level at the PSF's border makes {100 * share:F0} % of its sum. If that is background, subtract it.");
        }

        double[] offsets = [.. Enumerable.Range(0, samples.Space.Rank).Select(axis => Moment(axis) / sum)];
        if (offsets.Any(offset => Math.Abs(offset) > FarthestCentre))
        {
            string text = PsfText.Join([.. offsets.Select(offset => Math.Round(offset, 1) + 0)]);
            yield return $"The PSF's centre of mass is ({text}) samples from its origin, sample n/2, "
                + "so the result is shifted as far.";
        }

        if (spacing is not null && Rescalings(space).Any())
        {
            yield return $"The PSF is resampled from a spacing of ({PsfText.Join(spacing)}) "
                + $"to ({PsfText.Join(SpacingOf(space)!)}).";
        }
    }

    /// <summary>The axes to resample, counted from the last, each with the picture's spacing over the PSF's.</summary>
    private IEnumerable<(int FromEnd, double Ratio)> Rescalings(Space space) =>
        spacing is not null && SpacingOf(space) is { } target
            ? Enumerable.Range(1, Math.Min(spacing.Length, target.Length))
                .Select(a => (FromEnd: a, Ratio: target[^a] / spacing[^a]))
                .Where(axis => samples.Shape[^axis.FromEnd] > 1 && Math.Abs(axis.Ratio - 1) > SameSpacing)
            : [];

    /// <summary>Σ (i − n/2)·h along an axis.</summary>
    private double Moment(int axis)
    {
        int length = (int)samples.Shape[axis], run = (int)samples.Shape.Skip(axis + 1).Aggregate(1L, (a, b) => a * b);
        ReadOnlySpan<double> values = samples.AsSpan<double>();
        double moment = 0;
        for (int i = 0; i < values.Length / run; i++)
            moment += ((i % length) - (length / 2)) * TensorPrimitives.Sum(values.Slice(i * run, run));
        return moment;
    }
}
