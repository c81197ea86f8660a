using MathNet.Numerics.LinearAlgebra;

namespace Imaging;

/// <summary>
/// How skewed a whitened picture is once a PSF's phase has been taken out of its spectrum. Fluorescence is bright on dark, and
/// its peaks are highest when every frequency is back in its place. No trial changes the picture's power, so none gains by
/// blurring less, and the scene's own spectrum need not be known.
/// </summary>
internal sealed class PhaseContrast : IDisposable
{
    /// <summary>The share of an axis over which the picture fades, in depth and across, and over which a kernel does.</summary>
    private const double AxialFade = 0.15, LateralFade = 0.08, KernelFade = 0.2;

    /// <summary>The standard deviation, in samples, of the window on the lags that smooths the picture's power.</summary>
    private const double Lags = 7;

    /// <summary>
    /// The standard deviation, in samples, of the neighbourhood that holds a detail and its lobes. Among simulated solid bodies,
    /// 3 to 4.5 let puncta be heard, and 2 did not.
    /// </summary>
    private const double Near = 4;

    /// <summary>Evidence is summed in about this many blocks, of at least this side.</summary>
    private const int Blocks = 64, ShortestBlock = 12;

    private readonly FittingFrame frame;
    private readonly Func<double[], NdArray> sample;
    private readonly NdArray kernelWindow;
    private readonly NdArray lags;
    private readonly NdArray neighbourhood;

    /// <summary>The picture's window on the frame, its whitened spectrum, and the smooth size of that.</summary>
    private readonly NdArray window;
    private readonly NdArray whitened;
    private readonly NdArray envelope;

    /// <summary>The power below which a trial's transfer function counts as zero.</summary>
    private readonly NdArray floor;

    /// <summary>How many frequencies of the whole spectrum each one of the half stands for.</summary>
    private readonly NdArray multiplicity;

    /// <param name="picture">In float32 on the host, with two or three axes.</param>
    /// <param name="family">On a frame no larger than the picture.</param>
    /// <param name="cancellation">It is asked before each trial PSF.</param>
    public PhaseContrast(NdArray picture, PsfFamily family, CancellationToken cancellation)
    {
        int rank = picture.Space.Rank;
        int[] plane = [rank - 2, rank - 1];
        using NdArray edges = FittingFrame.Sharpened(picture, plane);
        using NdArray fade = FittingFrame.Window(edges.Space, axis => axis < plane[0] ? AxialFade : LateralFade);
        edges.SetProduct(edges, fade).SetScaled(1 / Math.Max(edges.Abs().Max(), 1e-30), edges);
        long[] shape = [.. picture.Shape.Select((n, a) => SpectralTransform.GoodLength(a < plane[0] ? n + (n / 4) : n))];
        frame = new FittingFrame(PsfFamily.FrameOf(picture.Space, shape).To(ElementType.Float32));
        multiplicity = FittingFrame.Separable(frame.Frequencies, (axis, k) => axis == plane[1] && k > 0 ? 2 : 1);
        window = new NdArray(frame.Space);
        window.SetSlice(new long[rank], fade);
        lags = FittingFrame.Separable(frame.Space, (axis, lag) => Math.Exp(-Math.Pow(frame.Signed(axis, lag) / Lags, 2) / 2));
        neighbourhood = FittingFrame.Separable(
            frame.Frequencies, (axis, k) => Math.Exp(-Math.Pow(Math.Tau * Near * frame.Signed(axis, k) / shape[axis], 2) / 2));
        kernelWindow = FittingFrame.Window(family.Frame, _ => KernelFade);
        sample = changes =>
        {
            cancellation.ThrowIfCancellationRequested();
            return family.Sample(changes);
        };

        // Every kernel lies off the frame's origin by the same amount, which only moves the result.
        using NdArray described = Transfer(sample(new double[family.Count])), size = described.Abs();
        floor = (UsableBand.Weak * UsableBand.Weak * size * size) + 1e-12;
        using NdArray powers = AboveRounding(frame.Power(edges, lags));
        envelope = UsableBand.OfData(frame, powers, plane) * UsableBand.OfPsf(size);
        whitened = Weighted(frame.Spectrum(edges), envelope / powers.Sqrt());
        double power = Weighted(whitened, multiplicity).Dot(whitened);
        HasDetail = power > 0;
        whitened.SetScaled(HasDetail ? Math.Sqrt(edges.Length / power) : 0, whitened);
    }

    /// <summary>Whether any frequency that the PSF passes stands above the noise.</summary>
    public bool HasDetail { get; }

    /// <summary>The contrast of a PSF, and its derivatives by some of the changes.</summary>
    public ContrastExpansion Expand(double[] changes, int[] along)
    {
        using NdArray kernel = sample(changes), transfer = Transfer(kernel), size = transfer.Abs();
        using NdArray power = (size * size) + floor, phase = Weighted(transfer, 1 / power.Sqrt());
        using NdArray restored = whitened.Like().SetProduct(whitened, phase, conjugate: true);
        using NdArray u = frame.Picture(restored.Copy()), values = u.Map<Skewness.Value>(Skewness.Knee);
        using NdArray slopes = u.Map<Skewness.Slope>(Skewness.Knee), bends = u.Map<Skewness.Curvature>(Skewness.Knee);
        bool isBright = values.Sum() > 0;
        using NdArray trust = Trust(values);
        foreach (NdArray map in new[] { values, slopes, bends })
            map.SetProduct(map, trust);

        // A change turns each frequency of u by its own angle.
        NdArray[] turns = WithoutShifts(Array.ConvertAll(along, Turn), restored);
        using NdArray quarter = -System.Numerics.Complex.ImaginaryOne * restored;
        NdArray[] moves = Array.ConvertAll(turns, turn => frame.Picture(Weighted(quarter, turn)));
        using NdArray pull = frame.Spectrum(slopes), twin = Twin(pull, restored, phase);
        using NdArray bias = twin.SetProduct(twin, pull, conjugate: true).Imaginary() * multiplicity;
        using NdArray stiffness = pull.SetProduct(pull, restored, conjugate: true).Real() * multiplicity;
        Matrix<double> hessian = Matrix<double>.Build.Dense(along.Length, along.Length);
        for (int i = 0; i < along.Length; i++)
        {
            using NdArray bent = bends * moves[i], stiff = stiffness * turns[i];
            for (int j = 0; j <= i; j++)
                hessian[i, j] = hessian[j, i] = bent.Dot(moves[j]) - stiff.Dot(turns[j]);
        }

        double[] parts = BlockSums(values);
        return new(isBright, parts, [.. moves.Zip(turns, Slope)], hessian);

        // Each block bears its share of the bias.
        double[] Slope(NdArray move, NdArray turn)
        {
            double share = bias.Dot(turn) / parts.Sum();
            return [.. BlockSums(move.SetProduct(move, slopes)).Zip(parts, (slope, part) => slope - (share * part))];
        }

        NdArray Turn(int change)
        {
            double[] moved = [.. changes];
            moved[change] += PsfFamily.Step;
            using NdArray difference = Transfer((sample(moved) - kernel) / PsfFamily.Step);
            using NdArray turn = difference.SetProduct(difference, transfer, conjugate: true).Imaginary();
            return turn / power;
        }
    }

    public void Dispose() => frame.Dispose();

    /// <summary>
    /// About 1 near a bright detail, and 0 where bright and dark lobes cancel, as along the edge of a solid body. Such an edge
    /// tells nothing, but is strong enough to drown the details that do.
    /// </summary>
    private NdArray Trust(NdArray values)
    {
        using NdArray net = Nearby(values), gross = AboveRounding(Nearby(values.Abs())), share = (net / gross).Clamp(0, 1);
        return share * share * share;

        NdArray Nearby(NdArray map) => frame.Picture(Weighted(frame.Spectrum(map), neighbourhood));
    }

    private static NdArray Weighted(NdArray spectrum, NdArray weights)
    {
        NdArray product = weights.To(spectrum.Type);
        return product.SetProduct(spectrum, product);
    }

    /// <summary>It is about 1 at the frequency 0.</summary>
    private NdArray Transfer(NdArray kernel)
    {
        using NdArray faded = (kernel * kernelWindow).To(ElementType.Float32);
        NdArray spectrum = frame.Spectrum(faded);
        return spectrum.SetScaled(Math.Sqrt(frame.Space.Length), spectrum);
    }

    /// <summary>
    /// The spectrum that the window would leave of the peaks alone, if the trial PSF were right. The window cuts off the PSF's
    /// tails, so a PSF with shorter tails seems better than it is. This shows by how much.
    /// </summary>
    /// <param name="peaks">The spectrum of the contrast's slope, which is large at the peaks and stands for the scene.</param>
    /// <param name="restored">The whitened spectrum without the PSF's phase.</param>
    /// <param name="phase">That phase.</param>
    private NdArray Twin(NdArray peaks, NdArray restored, NdArray phase)
    {
        using NdArray shaped = Weighted(peaks, envelope), product = peaks.Like();
        using NdArray shared = frame.Smoothed(product.SetProduct(restored, peaks, conjugate: true), lags);
        using NdArray own = AboveRounding(frame.Smoothed(product.SetProduct(shaped, peaks, conjugate: true), lags));
        using NdArray scene = Weighted(shaped, shared / own), blurred = frame.Picture(scene.SetProduct(scene, phase));
        NdArray twin = frame.Spectrum(blurred.SetProduct(blurred, window));
        twin.SetProduct(twin, phase, conjugate: true);
        using NdArray probe = Weighted(peaks, multiplicity);
        return twin.SetScaled(restored.Dot(probe) / twin.Dot(probe), twin);
    }

    private static NdArray AboveRounding(NdArray powers) => powers.Clamp((1e-6 * powers.Max()) + 1e-30, double.MaxValue);

    /// <summary>Takes the ramps out of some turns. Moving the picture changes nothing, but would stir the blocks' sums.</summary>
    private NdArray[] WithoutShifts(NdArray[] turns, NdArray restored)
    {
        using NdArray size = restored.Abs(), weight = size * size * multiplicity;
        foreach (int axis in Enumerable.Range(0, frame.Space.Rank).Where(a => frame.Space.Shape[a] > 1))
        {
            using NdArray ramp = frame.Frequency(axis), weighted = ramp * weight;
            double norm = weighted.Dot(ramp) + 1e-30;
            foreach (NdArray turn in turns)
                turn.SetCombination(1, turn, -turn.Dot(weighted) / norm, ramp);
        }

        return turns;
    }

    /// <summary>The sums over columns that run through all planes.</summary>
    private static double[] BlockSums(NdArray values)
    {
        int rows = (int)values.Shape[^2], columns = (int)values.Shape[^1];
        int side = Math.Max(ShortestBlock, (int)Math.Sqrt((double)rows * columns / Blocks));
        int down = Math.Max(1, rows / side), across = Math.Max(1, columns / side);
        double[] flat = Host.Read(values.Space.Rank == 3 ? values.Sum(0) : values), sums = new double[down * across];
        for (int i = 0; i < flat.Length; i++)
            sums[(i / columns * down / rows * across) + (i % columns * across / columns)] += flat[i];
        return sums;
    }
}
