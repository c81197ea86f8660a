using Imaging.Kernels;

namespace Imaging;

/// <summary>One level of a pyramid, on which sharp edges and the kernel are estimated in turn.</summary>
/// <remarks>
/// The picture lies in a periodic frame with a margin. What the margin holds is unknown, so after each prediction it is given the
/// blurred cartoon, and the frame's edges do not pass for the scene's.
/// </remarks>
internal sealed class BlindLevel : IDisposable
{
    /// <summary>The share of its last change by which a kernel is carried on. Without it, faint arms grow too slowly.</summary>
    private const double Momentum = 0.5;

    /// <summary>
    /// The penalties on a kernel for each pixel: on its size, and on its roughness for each unit of the noise's variance.
    /// </summary>
    private const double Ridge = 3e-5, Smoothness = 3;

    /// <summary>
    /// λ stays above these multiples of the noise's variance and of the mean square slope, so that edges stay few.
    /// </summary>
    private const double WeightPerNoise = 3, WeightPerSlope = 0.3;

    /// <summary>The weight of the linear inverse by which a kernel is judged.</summary>
    private const double JudgingWeight = 3e-3;

    /// <summary>If less than this share of a picture is far from clipped light, only the clipped pixels are left out.</summary>
    private const double LeastTrusted = 0.2;

    private readonly NdArray picture;
    private readonly double noise;
    private readonly PeriodicFrame frame;
    private readonly FiniteDifference gradient;
    private readonly SharpEdges sharp;
    private readonly NdArray blurred;

    /// <summary>1 where an edge shows the blur, and 0 near clipped light; null if there is none.</summary>
    private readonly NdArray? trusted;

    /// <param name="picture">Grey, at the usual contrast. It is borrowed.</param>
    /// <param name="clipped">1 at the pixels that are saturated, else 0; or null.</param>
    /// <param name="noise">The picture's standard deviation of noise.</param>
    /// <param name="kernel">The largest kernel that it must hold.</param>
    public BlindLevel(NdArray picture, NdArray? clipped, double noise, IReadOnlyList<long> kernel)
    {
        this.picture = picture;
        this.noise = noise;
        frame = new PeriodicFrame(picture.Space, picture.Shape.Zip(kernel, (length, reach) => length + reach + 3));
        gradient = new FiniteDifference(frame.Space, Boundary.Periodic);
        sharp = new SharpEdges(frame, gradient);
        blurred = NdArray.Uninitialized(frame.Space);
        trusted = clipped is null ? null : FarFrom(clipped, kernel);
    }

    /// <summary>Improves a kernel once for each weight; null if the picture has no edge to do that by.</summary>
    public NdArray? Improve(NdArray kernel, IEnumerable<double> weights, double lastCoupling, CancellationToken cancellation)
    {
        Bridge();
        using NdArray slopes = new FiniteDifference(picture.Space).Apply(picture);
        double least = Math.Max(WeightPerNoise * noise * noise, WeightPerSlope * slopes.Dot(slopes) / picture.Length);
        using var fit = new KernelFit(kernel.Space, Ridge * picture.Length, Smoothness * noise * noise * picture.Length);
        NdArray before = kernel;
        foreach (double weight in weights)
        {
            cancellation.ThrowIfCancellationRequested();
            NdArray ahead = (kernel + (Momentum * (kernel - before))).Clamp(0, double.PositiveInfinity);
            using NdArray transfer = frame.Transfer(ahead / ahead.Sum());
            FillMargin(sharp.Predict(blurred, transfer, Math.Max(weight, least), lastCoupling), transfer);
            (NdArray own, NdArray crossed) = Correlations(transfer, fit.Lags, kernel.Space);
            if (KernelShape.Tidied(fit.Solve(own, crossed, kernel)) is not { } better)
                return null;
            (before, kernel) = (kernel, better);
        }

        return kernel;
    }

    /// <summary>
    /// Σ|∇x| / ‖∇x‖ for the picture that a kernel's linear inverse gives (Krishnan, Tay and Fergus 2011). Blur raises it, and so
    /// does the ringing of a wrong kernel.
    /// </summary>
    public double Clutter(NdArray kernel)
    {
        Bridge();
        using NdArray transfer = frame.Transfer(kernel);
        for (int pass = 0; pass < 2; pass++)
            FillMargin(sharp.Predict(blurred, transfer, JudgingWeight, lastCoupling: 1), transfer);
        using NdArray edges = gradient.Apply(sharp.Inverted(blurred, transfer, JudgingWeight));
        Trust(edges);
        using NdArray inside = edges.Slice([0, 0, 0], [2, .. picture.Shape]);
        return new L21Norm().Value(inside) / inside.Norm();
    }

    public void Dispose()
    {
        sharp.Dispose();
        frame.Dispose();
        blurred.Dispose();
        trusted?.Dispose();
    }

    /// <summary>Starts the margins as straight ramps from each edge to the opposite one.</summary>
    private void Bridge()
    {
        NdArray grown = picture;
        for (int axis = 0; axis < 2; axis++)
        {
            long[] line = [.. grown.Shape.SetItem(axis, 1)], last = [.. grown.Shape.Zip(line, (all, one) => all - one)];
            long gap = frame.Space.Shape[axis] - grown.Shape[axis];
            Space margin = grown.Space.WithShape([.. grown.Shape.SetItem(axis, gap)]);
            using NdArray share = Masks.Along(margin, axis, at => (at + 1.0) / (gap + 1));
            using NdArray from = grown.Slice(last, line), to = grown.Slice([0, 0], line);
            using NdArray? earlier = grown == picture ? null : grown;
            grown = NdArray.Concatenate([grown, from + (share * (to - from))], axis);
        }

        using (grown)
            grown.CopyTo(blurred);
    }

    private void FillMargin(NdArray cartoon, NdArray transfer) =>
        frame.Filter(cartoon, transfer, blurred).SetSlice([0, 0], picture);

    /// <summary>Those of the predicted edges with themselves, and of the picture's edges with them.</summary>
    private (NdArray Own, NdArray Crossed) Correlations(NdArray transfer, Space lags, Space kernel)
    {
        using NdArray seen = gradient.Apply(blurred);
        using NdArray own = new(transfer.Space), crossed = new(transfer.Space), product = transfer.Like();
        for (int axis = 0; axis < 2; axis++)
        {
            NdArray predicted = Part(sharp.Edges, axis), target = Part(seen, axis);
            if (trusted is not null)
                LeaveOutClipped(predicted, target, transfer);
            using NdArray spectrum = frame.Spectrum(predicted);
            own.SetCombination(1, own, 1, product.SetProduct(spectrum, spectrum, conjugate: true));
            crossed.SetCombination(1, crossed, 1, product.SetProduct(frame.Spectrum(target, product), spectrum, conjugate: true));
        }

        return (frame.Correlation(own, lags), frame.Correlation(crossed, kernel));
    }

    /// <summary>Drops the edges near clipped light, and has the target agree there with the kernel so far.</summary>
    private void LeaveOutClipped(NdArray predicted, NdArray target, NdArray transfer)
    {
        using NdArray explained = frame.Filter(predicted, transfer);
        target.SetCombination(1, target, -1, explained).SetProduct(target, trusted!);
        predicted.SetProduct(predicted, trusted!);
        target.SetCombination(1, target, 1, frame.Filter(predicted, transfer, explained));
    }

    private void Trust(NdArray edges)
    {
        for (int axis = 0; axis < 2 && trusted is not null; axis++)
            Part(edges, axis).SetProduct(Part(edges, axis), trusted);
    }

    private NdArray Part(NdArray field, int axis) => field.View(frame.Space, axis * frame.Space.Length);

    private NdArray FarFrom(NdArray clipped, IReadOnlyList<long> kernel)
    {
        var marks = new NdArray(frame.Space);
        marks.SetSlice([0, 0], clipped);
        Space reach = new Space([.. kernel.Select(length => (length / 2) | 1)]).To(ElementType.Float64);
        using NdArray box = frame.Transfer(NdArray.Full(reach, 1));
        using NdArray near = frame.Filter(marks, box);
        bool leavesEnough = frame.Space.Length - near.Count<RealKernels.Below>(0.5) < (1 - LeastTrusted) * picture.Length;
        return marks.SetMapped<RealKernels.Below>(leavesEnough ? near : marks, 0.5);
    }
}
