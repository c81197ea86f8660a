using Imaging.Kernels;

namespace Imaging;

/// <summary>The convolution of two operators' results, as a product of spectra on a frame with room for the margins.</summary>
internal static class UnknownBlur
{
    /// <param name="picture">What is blurred.</param>
    /// <param name="kernel">What it is blurred by.</param>
    /// <param name="boundary">What lies beyond the edges.</param>
    /// <param name="multiply">Joins the picture's spectrum and the transfer function.</param>
    public static Operator Of(Operator picture, Operator kernel, Boundary boundary, Func<Operator, Operator, Operator> multiply)
    {
        string name = $"({picture} ∗ {kernel})";
        if (kernel.Range.IsComplex)
            picture = Repetition.Of(picture, picture.Range.To(picture.Range.Type.Complex));
        Space space = Rearrangement.Unblocked(picture.Range);
        if (space.IsComplex)
            kernel = Repetition.Of(kernel, kernel.Range.To(kernel.Range.Type.Complex));
        kernel.Range.To(space.Type).Require(kernel.Range, "The kernel");

        Axis[] laid = ConvolutionKernel.Lay(space, Rearrangement.Unblocked(kernel.Range));
        int[] axes = [.. space.AxesOf(AxisRole.Space).Where(a => laid[a].Length > 1)];
        Margins[] margins = [.. space.Shape.Select((n, a) => Margins.For(n, axes.Contains(a) ? laid[a].Length : 1, boundary))];
        if (margins.Any(margin => margin.Kept < 1))
        {
            throw new ArgumentException(
                $"A kernel of {kernel.Range} is larger than {space}, so it needs a boundary other than Valid.");
        }

        var pad = new Pad(
            space,
            [.. margins.Select(margin => margin.Before)],
            [.. margins.Select((margin, a) => margin.Frame - margin.Before - space.Shape[a])],
            boundary == Boundary.Valid ? Boundary.Zero : boundary);
        Space frame = pad.Range;
        var crop = new Crop(frame, [.. margins.Select(margin => margin.Start)], [.. margins.Select(margin => margin.Kept)]);
        LinearOperator transform = Spectra.Transform(frame, axes);

        Operator spectrum = transform * (frame.Fits(space) ? picture : pad * picture);
        Operator blurred = transform.H * multiply(spectrum, Transfer(kernel, laid, axes, transform));
        return Spectra.Hidden(name, crop.Range.Fits(frame) ? blurred : crop * blurred);
    }

    /// <summary>The spectrum of the kernel, with its origin at the frame's first sample and the rest wrapped round.</summary>
    private static Operator Transfer(Operator kernel, Axis[] laid, int[] axes, LinearOperator transform)
    {
        Space frame = transform.Domain;
        var wide = new Space(laid.Select((axis, a) => axes.Contains(a) ? frame.Axes[a] : axis), frame.Type, frame.Device);
        var moves = new Rearrangement(wide, [.. laid.Select((axis, a) => axes.Contains(a)
            ? AxisMap.Wrap(frame.Shape[a], -(axis.Length / 2), axis.Length, mirror: false)
            : AxisMap.Whole(axis.Length))]);
        var place = new DelegateLinearOperator(
            "a kernel on a frame",
            kernel.Range,
            wide,
            (h, result, _) => moves.Backward.Run(h, result),
            (y, result, _) => moves.Forward.Run(y, result));
        double scale = Math.Sqrt(axes.Aggregate(1.0, (product, a) => product * frame.Shape[a]));
        Operator placed = place * (scale * kernel);

        // The rows of a half spectrum are padded according to their stride, which the picture's channels can change.
        LinearOperator own = Spectra.Transform(wide, axes);
        return axes.All(a => own.Range.Shape[a] == transform.Range.Shape[a])
            ? own * placed
            : transform * Repetition.Of(placed, frame);
    }

    /// <summary>Along one axis: the frame's length, the margin before the picture, and the results that are kept.</summary>
    private readonly record struct Margins(long Frame, long Before, long Start, long Kept)
    {
        /// <summary>For a picture of n samples and a kernel of m. One margin of zeros serves both edges.</summary>
        public static Margins For(long n, long m, Boundary boundary)
        {
            long reach = (m - 1) / 2;
            return boundary switch
            {
                _ when m == 1 => new(n, 0, 0, n),
                Boundary.Periodic when Radices.Of(n) is not null => new(n, 0, 0, n),
                Boundary.Periodic or Boundary.Reflect => new(SpectralTransform.GoodLength(n + m - 1), reach, reach, n),
                Boundary.Zero => new(SpectralTransform.GoodLength(n + (m / 2)), 0, 0, n),
                Boundary.Valid => new(SpectralTransform.GoodLength(n), 0, reach, n - m + 1),
                _ => throw new ArgumentException($"{boundary} is not a boundary."),
            };
        }
    }
}
