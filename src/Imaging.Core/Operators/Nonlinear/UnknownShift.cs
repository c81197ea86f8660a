using Imaging.Kernels;

namespace Imaging;

/// <summary>One operator's result moved by another's, through the phase ramp exp(−2πi·ks/n) along each space axis.</summary>
internal static class UnknownShift
{
    /// <param name="picture">What is moved.</param>
    /// <param name="shift">The distances.</param>
    /// <param name="boundary">What lies beyond the edges.</param>
    /// <param name="multiply">Joins the picture's spectrum and the ramp.</param>
    public static Operator Of(Operator picture, Operator shift, Boundary boundary, Func<Operator, Operator, Operator> multiply)
    {
        Space space = Rearrangement.Unblocked(picture.Range), shifts = Rearrangement.Unblocked(shift.Range);
        int[] spatial = space.AxesOf(AxisRole.Space), axes = [.. spatial.Where(a => space.Shape[a] > 1)];
        Models.RequireReal(shift, "A shift");
        shifts.To(space.Type.Real).Require(shifts, "The shift");
        if (axes.Length == 0)
            throw new ArgumentException($"{space} has no space axis to shift along.");
        if (shifts.Shape[^1] != spatial.Length)
        {
            throw new ArgumentException(
                $"{space} has {spatial.Length} space axes, so a shift's last axis needs that length, unlike {shifts}.");
        }
        if (boundary is not (Boundary.Periodic or Boundary.Reflect))
            throw new ArgumentException($"An unknown shift needs a Periodic or Reflect boundary, not {boundary}.");

        // A picture and its mirror image together are periodic.
        bool mirrors = boundary == Boundary.Reflect;
        long[] after = [.. space.Shape.Select((n, a) => mirrors && axes.Contains(a) ? n : 0)];
        var pad = new Pad(space, new long[space.Rank], after, boundary);
        LinearOperator transform = Spectra.Transform(pad.Range, axes);
        Operator spectrum = transform * (mirrors ? pad * picture : picture);

        Axis[] copies = [.. shifts.Axes.SkipLast(1).Select(axis => new Axis(axis.Length, AxisRole.Batch))];
        var frames = new Space([.. copies, .. pad.Range.Axes], space.Type, space.Device);
        int[] moved = [.. axes.Select(a => a + copies.Length)];
        LinearOperator back = Spectra.Transform(frames, moved).H;
        Operator ramp = axes
            .Select(a => Ramp(Component(shift, Array.IndexOf(spatial, a), space.Rank), back, a + copies.Length))
            .Aggregate(Junction.Product);
        if (!space.IsComplex)
            ramp = Spectra.Entrance(ramp.Range, moved[^1], frames.Shape[moved[^1]]) * ramp;

        Operator shifted = back * multiply(spectrum, ramp);
        var crop = new Crop(frames, new long[frames.Rank], [.. copies.Select(axis => axis.Length), .. space.Shape]);
        return Spectra.Hidden($"({picture} moved by {shift})", mirrors ? crop * shifted : shifted);
    }

    /// <summary>The shifts along one axis, followed by an axis of one sample for each of the picture's.</summary>
    private static Operator Component(Operator shift, int component, int rank)
    {
        long[] rows = [.. shift.Range.Shape.SkipLast(1)];
        var column = new Crop(shift.Range, [.. new long[rows.Length], component], [.. rows, 1]);
        return new Reshape(column.Range, [.. rows, .. Enumerable.Repeat(1L, rank)]) * column * shift;
    }

    /// <summary>The factors along one axis of the spectra that an inverse transform takes.</summary>
    private static Operator Ramp(Operator distance, LinearOperator back, int axis)
    {
        long n = back.Range.Shape[axis];
        NdArray slopes = Spectra.Line(back.Domain, axis, k => -Math.Tau * (2 * k > n ? k - n : k) / n);
        Operator ramp = Models.Phasor(Models.Product(slopes, distance));
        if (n % 2 == 1)
            return ramp;

        // The highest frequency is both positive and negative. It takes the mean of their factors, so real arrays stay real.
        NdArray kept = Spectra.Line(back.Domain, axis, k => 2 * k == n ? 0 : 1);
        NdArray parts = Repetition.Of(NdArray.FromParts(NdArray.Full(kept.Space, 1), kept), ramp.Range, "The mask");
        return new DelegateLinearOperator("a real highest frequency", ramp.Range, ramp.Range, Mask, Mask) * ramp;

        void Mask(NdArray x, NdArray result, Workspace _) => Launch.Map<Pointwise<RealKernels.Multiply>>([result, x, parts]);
    }
}
