namespace Imaging;

/// <summary>A real, periodic frame on the host and its half spectrum, in which a picture is compared with PSFs.</summary>
internal sealed class FittingFrame(Space space) : IDisposable
{
    private readonly SpectralTransform transform = SpectralTransform.Along(space, Basis.Fourier, null);
    private readonly Workspace workspace = new();

    public Space Space => space;

    /// <summary>The space of real functions of the frequency.</summary>
    public Space Frequencies => transform.SpectrumSpace.To(space.Type);

    /// <summary>An array that is the product of a function of the place along each axis.</summary>
    public static NdArray Separable(Space space, Func<int, long, double> factor)
    {
        NdArray product = NdArray.Full(PsfFamily.FrameOf(space, [1, 1, 1]), 1);
        for (int axis = 0; axis < space.Rank; axis++)
        {
            double[] values = [.. Enumerable.Range(0, (int)space.Shape[axis]).Select(place => factor(axis, place))];
            NdArray line = NdArray.Wrap(values, [.. space.Shape.Select((length, a) => a == axis ? length : 1)]);
            product *= line.To(space.Device);
        }

        return product.To(space.Type).Reshape(space);
    }

    /// <summary>A window that rises as sin² over a share of each axis, and falls likewise.</summary>
    public static NdArray Window(Space space, Func<int, double> share) => Separable(space, (axis, place) =>
    {
        double length = space.Shape[axis], inside = Math.Min(place + 0.5, length - 0.5 - place);
        return Math.Pow(double.SinPi(Math.Min(1, inside / (share(axis) * length)) / 2), 2);
    });

    /// <summary>
    /// Minus the Laplacian along some axes, without the samples at their ends. It flattens the spectrum, so that a window cannot
    /// leak the strong low frequencies into the others, and it removes the camera's offset.
    /// </summary>
    public static NdArray Sharpened(NdArray picture, int[] axes)
    {
        long[] shape = [.. picture.Shape.Select((length, a) => axes.Contains(a) ? length - 2 : length)];
        NdArray middle = Moved(0, 0), sum = middle * (2 * axes.Length);
        foreach (int axis in axes)
        {
            using NdArray before = Moved(axis, -1), after = Moved(axis, 1);
            sum.SetCombination(1, sum, -1, before).SetCombination(1, sum, -1, after);
        }

        return sum;

        NdArray Moved(int axis, int by) =>
            picture.Slice([.. shape.Select((_, a) => (axes.Contains(a) ? 1L : 0) + (a == axis ? by : 0))], shape);
    }

    /// <summary>A place on an axis as a signed distance from place 0, the shorter way round.</summary>
    public long Signed(int axis, long place) => 2 * place > space.Shape[axis] ? place - space.Shape[axis] : place;

    /// <summary>The frequency along an axis, in cycles per sample.</summary>
    public NdArray Frequency(int axis) =>
        Separable(Frequencies, (a, place) => a == axis ? (double)Signed(a, place) / space.Shape[a] : 1);

    /// <summary>The factor by which <see cref="Sharpened"/> multiplies each frequency.</summary>
    public NdArray Sharpening(int[] axes) => axes
        .Select(axis => 2 - (2 * (Math.Tau * Frequency(axis)).Cos()))
        .Aggregate((sum, part) => sum + part);

    /// <summary>The unitary transform of an array, which zeros fill up to the frame.</summary>
    public NdArray Spectrum(NdArray values)
    {
        using Workspace.Lease lease = workspace.Rent(space, out NdArray padded);
        padded.Fill(0);
        padded.SetSlice(new long[space.Rank], values);
        return transform.Forward(padded, NdArray.Uninitialized(transform.SpectrumSpace), workspace);
    }

    /// <summary>Undoes <see cref="Spectrum"/>, and destroys its argument.</summary>
    public NdArray Picture(NdArray spectrum) => transform.Inverse(spectrum, NdArray.Uninitialized(space), workspace);

    /// <summary>The squared sizes of <see cref="Spectrum"/>, smoothed by a window on the lags if there is one.</summary>
    public NdArray Power(NdArray values, NdArray? lags = null)
    {
        using NdArray spectrum = Spectrum(values);
        spectrum.SetProduct(spectrum, spectrum, conjugate: true);
        return lags is null ? spectrum.Real() : Smoothed(spectrum, lags);
    }

    /// <summary>The real part of a spectrum, smoothed by a window on the lags. It destroys the spectrum.</summary>
    public NdArray Smoothed(NdArray spectrum, NdArray lags)
    {
        using NdArray correlation = Picture(spectrum), smooth = Spectrum(correlation.SetProduct(correlation, lags));
        return smooth.Real();
    }

    public void Dispose() => workspace.Dispose();
}
