using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// Fits a description to a measured PSF by least squares. The numbers of the fit are the family's changes and then the shift
/// along each axis; the best scale and level have a formula.
/// </summary>
internal sealed class SampleFit
{
    /// <summary>A change is kept if it is at least so many standard errors, and large enough to matter.</summary>
    private const double Significance = 3.5, LeastChange = 2e-3;

    /// <summary>The most that a fit may leave of the measured PSF's shape, as a share of the squares that it explains.</summary>
    private const double MostMisfit = 0.3;

    private const double LongestChange = 0.08, LongestShift = 1.5;

    private readonly PsfFamily family;

    /// <summary>The measured samples less their mean, with a norm of 1.</summary>
    private readonly NdArray target;

    private SampleFit(PsfFamily family, NdArray samples)
    {
        this.family = family;
        target = Standardized(samples);
    }

    public static Psf Run(Psf described, Psf measured, Space pictures)
    {
        ArgumentNullException.ThrowIfNull(measured);
        ArgumentNullException.ThrowIfNull(pictures);
        if (described.Channels > 1 && measured.Channels > 1 && described.Channels != measured.Channels)
        {
            throw new ArgumentException(
                $"The description has {described.Channels} channels, but the measured PSF has {measured.Channels}.");
        }

        Space space = PsfFamily.FrameOf(pictures);
        return Psf.PerChannel([.. Enumerable.Range(0, Math.Max(described.Channels, measured.Channels))
            .Select(channel => OneChannel(described.ForChannel(channel), measured.ForChannel(channel), space))]);
    }

    private static Psf OneChannel(Psf described, Psf measured, Space space)
    {
        if (!described.HasNumbers)
            throw Refusal(described, "only a Gaussian, disk, motion or optical description has numbers to fit");
        NdArray kernel = measured.Lay(space);
        long[] own = described.ShapeIn(space), peak = PlaceOfMax(kernel);
        for (int axis = 0; axis < space.Rank; axis++)
        {
            if (own[axis] > 1 && kernel.Shape[axis] < 3)
                throw Refusal(described, $"it blurs axis {axis}, along which the measured PSF has fewer than 3 samples");
        }

        long[] shape = described.FamilyOn(PsfFamily.FrameOf(space, kernel.Shape)).Core;
        long[] corner = [.. shape.Select((length, a) => Math.Clamp(peak[a] - (length / 2), 0, kernel.Shape[a] - length))];
        Space frame = PsfFamily.FrameOf(space, shape);
        return new SampleFit(described.FamilyOn(frame), kernel.Slice(corner, shape).To(frame.Device).Reshape(frame)).Fit()
            ?? throw Refusal(described, "no PSF of its kind is like the measured one. Check the spacing and the description");
    }

    private static ArgumentException Refusal(Psf described, string cause) =>
        new($"The PSF {described} cannot be fitted: {cause}.");

    private static NdArray Standardized(NdArray samples)
    {
        NdArray centred = samples - samples.Mean();
        return centred.SetScaled(1 / Math.Max(centred.Norm(), 1e-100), centred);
    }

    private static long[] PlaceOfMax(NdArray array)
    {
        long index = TensorPrimitives.IndexOfMax<double>(array.AsSpan<double>());
        return [.. array.Shape.Select((length, axis) => index / array.Space.Stride(axis) % length)];
    }

    /// <summary>The best description; null if even that is unlike the samples.</summary>
    private Psf? Fit()
    {
        int[] shifts = [.. Enumerable.Range(0, target.Space.Rank).Where(a => target.Shape[a] > 1).Select(a => family.Count + a)];
        CurveFit fit = Descend([.. Enumerable.Range(0, family.Count), .. shifts], BestStart());
        double[] errors = fit.Errors(), numbers = fit.Numbers;
        int[] kept = [.. family.Groups.Where(group => group.Any(IsShown)).SelectMany(group => group)];
        if (kept.Length < family.Count)
        {
            double[] start = [.. numbers.Select((number, i) => i >= family.Count || kept.Contains(i) ? number : 0)];
            fit = Descend([.. kept, .. shifts], start);
        }

        // Noise is not shared by neighbours, and a wrong shape is.
        double misfit = TensorPrimitives.Dot<double>(fit.Residuals.AsSpan(1), fit.Residuals.AsSpan(..^1));
        double explained = target.Dot(target) - fit.Squares;
        return Math.Abs(misfit) < MostMisfit * explained ? family.Describe(fit.Numbers[..family.Count]) : null;

        bool IsShown(int change) => Math.Abs(numbers[change]) > Math.Max(LeastChange, Significance * errors[change]);
    }

    private CurveFit Descend(int[] free, double[] start) =>
        new CurveFit(Residuals, free, number => number < family.Count ? LongestChange : LongestShift).Descend(start);

    private double[] Residuals(double[] numbers)
    {
        using NdArray samples = family.Sample(numbers[..family.Count], numbers[family.Count..]);
        using NdArray model = Standardized(samples);
        return model.SetCombination(1, target, -Math.Max(0, model.Dot(target)), model).ToArray<double>();
    }

    /// <summary>The start and the shift in whole samples that correlate best with the measured samples.</summary>
    private double[] BestStart()
    {
        var transform = new FourierTransform(target.Space);
        using NdArray spectrum = transform.Apply(target);
        return family.Starts.Select(Placed).MaxBy(start => start.Likeness).Numbers;

        (double[] Numbers, double Likeness) Placed(double[] changes)
        {
            using NdArray model = transform.Apply(Standardized(family.Sample(changes)));
            using NdArray correlation = transform.Adjoint(model.SetProduct(spectrum, model, conjugate: true));
            IEnumerable<double> shift =
                PlaceOfMax(correlation).Zip(target.Shape, (lag, length) => (double)(2 * lag > length ? lag - length : lag));
            return ([.. changes, .. shift], correlation.Max());
        }
    }
}
