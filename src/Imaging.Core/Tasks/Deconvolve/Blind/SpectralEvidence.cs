using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Imaging;

/// <summary>
/// Scores a blur by Whittle's likelihood of a picture's power spectrum, as that of a scene through the blur, plus noise. The
/// scene's power falls as a power of the frequency, at a level of its own in each direction. A kernel is estimated from edges,
/// so this is a second witness: the picture must be weak where the blur passes little.
/// </summary>
/// <remarks>
/// Scores are in nats for each frequency, and higher is better. The frequencies lie on spokes, so that each ring counts alike.
/// </remarks>
internal sealed class SpectralEvidence : IDisposable
{
    /// <summary>With a quarter of these sectors, the lines of a brick wall passed for a blur.</summary>
    private const int Sectors = 32, SpokesPerSector = 4, Rings = 96, PerSector = SpokesPerSector * Rings;

    /// <summary>In cycles per pixel. Above the band, JPEG and a camera's own filters shape the spectrum.</summary>
    private const double Lowest = 0.02, Highest = 0.3;

    /// <summary>JPEG hides noise at the finest scale, where it is measured, so it may have this many times the power.</summary>
    private const double MostNoise = 4;

    /// <summary>The power that any blur is taken to pass, since no kernel is exact.</summary>
    private const double Leak = 1e-3;

    /// <summary>The share of each side over which the picture is faded out.</summary>
    private const double Faded = 0.125;

    private const int FittingSteps = 6;

    /// <summary>The powers of the frequency with which the spectrum of a scene's gradient may go.</summary>
    private static readonly double[] Slopes = [0.4, 0, -0.4, -0.8];

    /// <summary>
    /// The sizes, and their shares, of a blur that differs from place to place as that of a turning camera does.
    /// </summary>
    private static readonly (double Zoom, double Share)[] Varied = [(0.8, 0.25), (1, 0.5), (1.25, 0.25)];

    private readonly PeriodicFrame frame;
    private readonly (int Index, double Up, double Right)[] places;
    private readonly float[] power;
    private readonly float[] noise;
    private readonly float[][] scenes;

    /// <param name="picture">Grey, in linear light.</param>
    public SpectralEvidence(NdArray picture)
    {
        frame = new PeriodicFrame(picture.Space, picture.Shape);
        places = [.. Enumerable.Range(0, Sectors * PerSector).Select(Place)];
        using NdArray scaled = picture / Math.Max(Observation.Contrast(picture), 1e-30);
        power = GradientPower(scaled);
        noise = Gather(frame.Laplacian);
        double sigma = NoiseLevel.Of(scaled, Patch.Whole(scaled.Space)).Sigma;
        TensorPrimitives.Multiply(noise, (float)Math.Max(sigma * sigma, 1e-12), noise);
        scenes = [.. Slopes.Select(slope => Each((up, right) => Math.Pow(double.Hypot(up, right), slope)))];
    }

    /// <summary>The score of a Gaussian blur of some standard deviation.</summary>
    public double OfGaussian(double sigma) =>
        Score(Each((up, right) => Math.Exp(-Math.Pow(Math.Tau * sigma * double.Hypot(up, right), 2))));

    /// <summary>The score of a kernel, whether the blur is the same everywhere or varies in size.</summary>
    public double Of(NdArray kernel) => Best(zoom =>
    {
        NdArray sized = zoom > 1 ? KernelShape.Enlarged(kernel, zoom, (int)frame.Space.Shape.Min() / 2 - 1) : kernel;
        using NdArray transfer = frame.Transfer(zoom < 1 ? KernelScaling.Shrink(kernel, zoom) : sized);
        return PowerOf(transfer);
    });

    /// <summary>The same for a steady motion.</summary>
    public double OfMotion(double length, double radians)
    {
        (double sine, double cosine) = Math.SinCos(radians);
        return Best(zoom => Each((up, right) => Math.Pow(Trig.Sinc(zoom * length * ((up * sine) + (right * cosine))), 2)));
    }

    public void Dispose() => frame.Dispose();

    private double Best(Func<double, float[]> passedAt)
    {
        float[] mixed = new float[places.Length], exact = mixed;
        foreach ((double zoom, double share) in Varied)
        {
            float[] passed = passedAt(zoom);
            TensorPrimitives.MultiplyAdd(passed, (float)share, mixed, mixed);
            exact = zoom == 1 ? passed : exact;
        }

        return Math.Max(Score(exact), Score(mixed));
    }

    private double Score(float[] passed)
    {
        var signal = new float[passed.Length];
        return scenes.Max(scene =>
        {
            TensorPrimitives.AddMultiply(passed, (float)Leak, scene, signal);
            return Likelihood(signal);
        });
    }

    /// <summary>Fits each sector's level and the noise's, by the multiplicative steps of Févotte et al. (2009).</summary>
    private double Likelihood(Span<float> signal)
    {
        Span<float> inverse = new float[signal.Length], excess = new float[signal.Length];
        TensorPrimitives.Multiply(signal, TensorPrimitives.Sum<float>(power) / TensorPrimitives.Sum<float>(signal), signal);
        float noiseShare = 1;
        for (int step = 0; ; step++)
        {
            TensorPrimitives.MultiplyAdd(noise, noiseShare, signal, inverse);
            TensorPrimitives.Divide(1, inverse, inverse);
            TensorPrimitives.Multiply(power, inverse, excess);
            if (step == FittingSteps)
                break;
            TensorPrimitives.Multiply(excess, inverse, excess);
            for (int start = 0; start < signal.Length; start += PerSector)
            {
                Span<float> sector = signal.Slice(start, PerSector);
                float growth = Growth(sector, excess.Slice(start, PerSector), inverse.Slice(start, PerSector));
                TensorPrimitives.Multiply(sector, growth, sector);
            }

            noiseShare = Math.Min((float)MostNoise, noiseShare * Growth(noise, excess, inverse));
        }

        TensorPrimitives.Log(inverse, inverse);
        return (TensorPrimitives.Sum<float>(inverse) - TensorPrimitives.Sum<float>(excess)) / signal.Length;

        static float Growth(ReadOnlySpan<float> part, ReadOnlySpan<float> excess, ReadOnlySpan<float> inverse) =>
            TensorPrimitives.Dot(part, excess) / Math.Max(TensorPrimitives.Dot(part, inverse), 1e-30f);
    }

    /// <summary>
    /// The nearest frequency of the half spectrum to a point of the spokes, which run from straight down to up.
    /// </summary>
    private (int Index, double Up, double Right) Place(int sample)
    {
        (int spoke, int ring) = Math.DivRem(sample, Rings);
        double radius = Lowest + ((Highest - Lowest) * (ring + 0.5) / Rings);

        // The picture's axes lie in the middle of a sector each, since scenes have much of their power along them.
        double angle = Math.PI * (spoke + 0.5 - (SpokesPerSector / 2.0)) / (Sectors * SpokesPerSector);
        (double down, double right) = (radius * Math.Cos(angle), radius * Math.Sin(angle));
        long rows = frame.Space.Shape[0], columns = frame.Space.Shape[1];
        long row = (long)Math.Round(double.CopySign(1, right) * down * rows);
        long column = (long)Math.Round(Math.Abs(right) * columns);
        column = (row, column) == (0, 0) ? 1 : column;
        long index = ((row + rows) % rows * frame.Laplacian.Shape[1]) + column;
        return ((int)index, -row / (double)rows, column / (double)columns);
    }

    private float[] GradientPower(NdArray picture)
    {
        using NdArray edges = new FiniteDifference(picture.Space).Apply(picture);
        using NdArray window = Fade(0) * Fade(1);
        using var laid = new NdArray(frame.Space);
        var sum = new float[places.Length];
        for (int axis = 0; axis < 2; axis++)
        {
            NdArray part = edges.View(picture.Space, axis * picture.Length);
            laid.SetSlice([0, 0], part.SetProduct(part, window));
            using NdArray spectrum = frame.Spectrum(laid);
            TensorPrimitives.MultiplyAdd(PowerOf(spectrum), (float)(frame.Space.Length / window.Dot(window)), sum, sum);
        }

        return sum;

        NdArray Fade(int axis) => Masks.Along(picture.Space, axis, at =>
        {
            double inside = Math.Min(at + 0.5, picture.Shape[axis] - at - 0.5) / (Faded * picture.Shape[axis]);
            return Math.Pow(Math.Sin(Math.PI / 2 * Math.Min(1, inside)), 2);
        });
    }

    private float[] PowerOf(NdArray spectrum)
    {
        using NdArray sizes = spectrum.Abs();
        return Gather(sizes.SetProduct(sizes, sizes));
    }

    private float[] Gather(NdArray spectrum)
    {
        float[] all = spectrum.OnHost().On(ElementType.Float32).ToArray<float>();
        return Array.ConvertAll(places, place => all[place.Index]);
    }

    private float[] Each(Func<double, double, double> valueAt) =>
        Array.ConvertAll(places, place => (float)valueAt(place.Up, place.Right));
}
