using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// A picture's power spectrum, averaged over tiles as in Welch's method, and a model of it: a scene whose power falls as a power
/// of the frequency and changes smoothly with the direction, times the power that a PSF passes, plus white noise.
/// </summary>
internal sealed class PictureSpectrum : IDisposable
{
    /// <summary>The window mixes the frequencies below this many cycles in a tile.</summary>
    private const double FewestCycles = 2.5;

    /// <summary>A frequency's squared error counts as this power of it, or the many fine ones would decide alone.</summary>
    private const double Emphasis = -1.4;

    private const int MostTiles = 400, MostFrequencies = 8000, DirectionDegree = 4;

    private readonly FittingFrame frame;
    private readonly NdArray lags;

    /// <summary>The frequencies that are used, and for each its weight and the logarithm of its power.</summary>
    private readonly int[] places;
    private readonly double[] weights;
    private readonly double[] logPowers;

    /// <summary>The functions whose sum is the logarithm of the scene's power. The first is that of the frequency.</summary>
    private readonly double[][] terms;

    /// <param name="picture">In float64 on the host.</param>
    /// <param name="tile">A tile's space. Each of its lengths is 1, or at most the picture's less 2.</param>
    public PictureSpectrum(NdArray picture, Space tile)
    {
        frame = new FittingFrame(tile);
        int[] axes = [.. Enumerable.Range(0, tile.Rank).Where(axis => tile.Shape[axis] > 1)];
        using NdArray window = FittingFrame.Window(tile, _ => 0.5), edges = FittingFrame.Sharpened(picture, axes);
        using NdArray leak = frame.Spectrum(window), sharpening = frame.Sharpening(axes);
        lags = frame.Picture(leak.SetProduct(leak, leak, conjugate: true));
        lags.SetScaled(tile.Length / lags.Max(), lags);
        double[] gains = Host.Read(sharpening), powers = Host.Read(MeanPower(edges, window));

        // Directions and sizes are the scene's own, whatever the voxels' shape.
        double finest = axes.Min(axis => tile.Axes[axis].Spacing), lowest = FewestCycles / tile.Shape.Max();
        double[][] cycles = [.. axes.Select(axis => Host.Read(frame.Frequency(axis)))];
        double[][] waves = [.. axes.Select((axis, i) => Array.ConvertAll(
            cycles[i], f => 2 * double.SinPi(f) * finest / tile.Axes[axis].Spacing))];
        int[] usable = [.. Enumerable.Range(0, powers.Length).Where(
            k => cycles[^1][k] >= 0 && powers[k] > 0 && gains[k] > Math.Pow(Math.Tau * lowest, 2))];
        (places, weights) = Thinned(usable, Array.ConvertAll(usable, k => Math.Pow(gains[k], Emphasis / 2)));
        logPowers = Array.ConvertAll(places, k => Math.Log(powers[k] / (gains[k] * gains[k])));
        double[] sizes = Array.ConvertAll(places, k => Math.Sqrt(waves.Sum(wave => wave[k] * wave[k])));
        double[][] directions = [.. waves.Select(wave => places.Select((k, i) => wave[k] / sizes[i]).ToArray())];

        // The monomials can make a constant, which the model already has, so one of them is left out.
        terms = [Array.ConvertAll(sizes, size => Math.Log(size)), .. Monomials(directions, DirectionDegree).Skip(1)];
    }

    /// <summary>How many numbers describe the scene and the noise.</summary>
    public int Count => terms.Length + 2;

    public bool IsEmpty => places.Length < 4 * Count;

    /// <summary>The power that a kernel passes at each frequency, as the window blurs it.</summary>
    public double[] Passed(NdArray kernel)
    {
        using NdArray power = frame.Power(kernel, lags);
        Span<double> all = power.AsSpan<double>();
        var passed = new double[places.Length];
        for (int i = 0; i < passed.Length; i++)
            passed[i] = Math.Max(all[places[i]], 0);
        return passed;
    }

    /// <summary>A first guess at the scene and the noise: a photograph's slope, at the level of the coarse frequencies.</summary>
    public double[] Guess(double[] passed)
    {
        const double Slope = -2.5;
        double level = Enumerable.Range(0, places.Length).OrderBy(i => terms[0][i]).Take(20)
            .Average(i => logPowers[i] - (Slope * terms[0][i]) - Math.Log(passed[i] + 1e-3));
        return [Quantile.Of([.. logPowers], 0.15), level, Slope, .. new double[terms.Length - 1]];
    }

    /// <summary>The weighted errors in the logarithm of the power.</summary>
    /// <param name="passed">From <see cref="Passed"/>.</param>
    /// <param name="scene">The logarithms of the noise's power and the scene's, and then the factor on each term.</param>
    public double[] Residuals(double[] passed, ReadOnlySpan<double> scene)
    {
        var model = new double[places.Length];
        Array.Fill(model, scene[1]);
        for (int term = 0; term < terms.Length; term++)
            TensorPrimitives.MultiplyAdd(terms[term], scene[term + 2], model, model);
        TensorPrimitives.Exp(model, model);
        TensorPrimitives.MultiplyAdd(model, passed, Math.Exp(scene[0]), model);
        TensorPrimitives.Log(model, model);
        TensorPrimitives.Subtract(logPowers, model, model);
        TensorPrimitives.Multiply(model, weights, model);
        return model;
    }

    public void Dispose() => frame.Dispose();

    /// <summary>Draws frequencies by their importance, and gives those that are left the weight of the others.</summary>
    private static (int[] Places, double[] Weights) Thinned(int[] places, double[] importance)
    {
        double unit = importance.Sum() / MostFrequencies, owed = 0;
        List<(int Place, double Weight)> kept = [];
        for (int i = 0; i < places.Length; i++)
        {
            owed += Math.Min(1, importance[i] / unit);
            if (owed < 1)
                continue;
            owed--;
            kept.Add((places[i], Math.Sqrt(Math.Max(1, importance[i] / unit))));
        }

        return ([.. kept.Select(one => one.Place)], [.. kept.Select(one => one.Weight)]);
    }

    /// <summary>Every product of so many of some functions.</summary>
    private static IEnumerable<double[]> Monomials(double[][] factors, int degree) => degree == 1
        ? factors
        : factors.SelectMany((first, i) =>
            Monomials(factors[i..], degree - 1).Select(rest => first.Zip(rest, (a, b) => a * b).ToArray()));

    /// <summary>Over tiles that overlap by about half, or an even choice of them.</summary>
    private NdArray MeanPower(NdArray edges, NdArray window)
    {
        long[] tile = [.. window.Shape], room = [.. edges.Shape.Zip(tile, (length, side) => length - side)];
        long[] counts = [.. room.Zip(tile, (spare, side) => 1 + (long)Math.Ceiling(spare / Math.Max(1, side / 2.0)))];
        var grid = new Space(counts);
        long used = Math.Min(MostTiles, grid.Length);
        var sum = new NdArray(frame.Frequencies);
        for (long i = 0; i < used; i++)
        {
            long index = i * grid.Length / used;
            long[] start = [.. counts.Select((count, a) => index / grid.Stride(a) % count * room[a] / Math.Max(1, count - 1))];
            using NdArray part = edges.Slice(start, tile), power = frame.Power(part.SetProduct(part, window));
            sum.SetCombination(1, sum, 1.0 / used, power);
        }

        return sum;
    }
}
