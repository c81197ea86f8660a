using System.Numerics.Tensors;

namespace Imaging;

/// <summary>Some frequencies of a picture: the mean logarithm of their powers, and the power that a PSF passes at each.</summary>
internal sealed class SpectralBand(double meanLog, double[] transfer, int count)
{
    /// <summary>Euler's constant, by which the mean logarithm of a random power lies below that of its mean.</summary>
    private const double LogBias = 0.5772;

    public double MeanTransfer { get; } = TensorPrimitives.Average<double>(transfer);

    /// <summary>The standard error of <see cref="Excess"/>. The window leaves one frequency in two independent.</summary>
    public double Error => Math.PI / Math.Sqrt(6) / Math.Sqrt(count / 2.0);

    /// <summary>The logarithm of its power over what a scene and noise would give. A few bright lines hardly move it.</summary>
    public double Excess(double scene, double noise)
    {
        Span<double> expected = stackalloc double[transfer.Length];
        TensorPrimitives.Multiply(transfer, scene, expected);
        TensorPrimitives.Add(expected, noise, expected);
        TensorPrimitives.Log(expected, expected);
        return meanLog + LogBias - TensorPrimitives.Average<double>(expected);
    }
}

/// <summary>The frequencies of about one size.</summary>
/// <param name="Frequency">That size, in radians per sample while it is small.</param>
/// <param name="Strong">The half of them that the PSF passes best.</param>
/// <param name="Weak">The fifth that it passes worst.</param>
/// <param name="Scene">The scene's power that would explain the strong ones.</param>
internal sealed record SpectralRing(double Frequency, SpectralBand Strong, SpectralBand Weak, double Scene);

/// <summary>A picture's power spectrum beside that of its PSF, in rings.</summary>
internal sealed class PlaneSpectrum
{
    private const double LowestFrequency = 0.18, RingRatio = 1.187, NoiseFrequency = 2.45;
    private const int RingCount = 16, FewestInRing = 10;

    /// <summary>Below this share of the contrast, a kernel's truncation and the window's leaks would pass for a misfit.</summary>
    private const double LeastNoise = 3e-3;

    /// <summary>A band's transfer function is thinned to this many values.</summary>
    private const int MostKept = 64;

    /// <param name="picture">In float64 on the host, like the kernel.</param>
    /// <param name="kernel">It is no larger than the picture.</param>
    public PlaneSpectrum(NdArray picture, NdArray kernel)
    {
        // The Laplacian flattens the spectrum, so that the window cannot leak the strong low frequencies into the others.
        NdArray laplacian = NdArray.Wrap<double>([0, -1, 0, -1, 4, -1, 0, -1, 0], 3, 3);
        NdArray edges = new Convolution(picture.Space, laplacian, Boundary.Valid).Apply(picture);
        Space space = picture.Space;
        NdArray window = Window(edges.Shape[0], edges.Shape[1]);
        double[] squares = Host.Read(Power(laplacian, space).Sqrt());
        double[] powers = Host.Read(Power(edges * window, space) / window.Dot(window));

        // The window blurs the transfer function as it blurs the data's spectrum.
        NdArray leak = Power(window, space);
        double[] transfer = Host.Read(Circular(Power(kernel / kernel.Sum(), space), leak / leak.Sum()));

        // A real picture's spectrum is symmetric, so half of it is enough.
        List<int>[] members = [.. Enumerable.Range(0, RingCount).Select(_ => new List<int>())];
        List<double> finest = [];
        for (int k = 1; k < powers.Length / 2; k++)
        {
            powers[k] = Math.Max(powers[k] / (squares[k] * squares[k]), double.Epsilon);
            double frequency = Math.Sqrt(squares[k]);
            if (frequency > NoiseFrequency)
                finest.Add(powers[k]);
            if (frequency >= LowestFrequency)
                members[Math.Min(RingCount - 1, (int)Math.Log(frequency / LowestFrequency, RingRatio))].Add(k);
        }

        Noise = Math.Max(Quantile.Of([.. finest], 0.5) / Math.Log(2), Math.Pow(LeastNoise * Observation.Contrast(picture), 2));
        Noise = Noise > 1e-290 ? Noise : 0;
        Rings = Noise == 0 ? [] : [.. members.Index().Where(ring => ring.Item.Count >= FewestInRing).Select(RingOf)];

        SpectralRing RingOf((int Index, List<int> Members) ring)
        {
            int[] rising = [.. ring.Members];
            Array.Sort(Array.ConvertAll(rising, k => transfer[k]), rising);
            SpectralBand strong = BandOf(rising[(rising.Length / 2)..]);
            double scene = Solve(power => strong.Excess(power, Noise), Noise);
            double frequency = LowestFrequency * Math.Pow(RingRatio, ring.Index + 0.5);
            return new(frequency, strong, BandOf(rising[..(rising.Length / 5)]), scene);
        }

        SpectralBand BandOf(int[] band)
        {
            int kept = Math.Min(MostKept, band.Length);
            double[] some = [.. Enumerable.Range(0, kept).Select(i => transfer[band[((2 * i) + 1) * band.Length / (2 * kept)]])];
            return new(band.Average(k => Math.Log(powers[k])), some, band.Length);
        }
    }

    /// <summary>The power at the finest frequencies; zero if there is none.</summary>
    public double Noise { get; }

    public SpectralRing[] Rings { get; }

    /// <summary>The root of a falling function of a positive number, within a factor of 10¹² of a guess.</summary>
    public static double Solve(Func<double, double> falling, double guess)
    {
        double low = guess * 1e-12, high = guess * 1e12;
        while (high > 1.001 * low)
        {
            double middle = Math.Sqrt(low) * Math.Sqrt(high);
            if (falling(middle) > 0)
                low = middle;
            else
                high = middle;
        }

        return low;
    }

    private static NdArray Window(long height, long width)
    {
        var values = new double[height * width];
        double[] across = [.. Enumerable.Range(0, (int)width).Select(x => Math.Sin(Math.PI * (x + 0.5) / width))];
        for (int y = 0; y < height; y++)
            TensorPrimitives.Multiply(across, Math.Sin(Math.PI * (y + 0.5) / height), values.AsSpan(y * across.Length));
        return NdArray.Wrap(values, height, width);
    }

    /// <summary>The squared sizes of an array's discrete Fourier transform, after zeros have filled it up to a space.</summary>
    private static NdArray Power(NdArray values, Space space)
    {
        var padded = new NdArray(space);
        padded.SetSlice([0, 0], values);
        NdArray sizes = Transform(space).Apply(padded.To(ElementType.Complex128)).Abs();
        return space.Length * sizes * sizes;
    }

    private static NdArray Circular(NdArray a, NdArray b)
    {
        FourierTransform transform = Transform(a.Space);
        NdArray product = transform.Apply(a.To(ElementType.Complex128)) * transform.Apply(b.To(ElementType.Complex128));
        return Math.Sqrt(a.Length) * transform.Adjoint(product).Abs();
    }

    private static FourierTransform Transform(Space space) => new(space.To(ElementType.Complex128));
}
