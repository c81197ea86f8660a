using Imaging.Kernels;

namespace Imaging;

/// <summary>The weighted mean of a frame, whose own weight is 1, and its aligned neighbours.</summary>
internal sealed class FramePool
{
    /// <summary>The most neighbours on each side. The work grows with it, and the gain only with its logarithm.</summary>
    public const int Radius = 8;

    /// <summary>A neighbour whose mean weight is less than this is left out.</summary>
    private const double Negligible = 0.03;

    /// <summary>So many neighbours in a row that are left out end the search on their side. One may be just a flash.</summary>
    private const int MostMisses = 2;

    private readonly FrameCanvas canvas;
    private readonly double sigma;
    private readonly double[][] places;
    private readonly FrameComparison comparison;
    private readonly NdArray sums, weights;

    public FramePool(FrameCanvas canvas, NdArray series, long times, double sigma)
    {
        this.canvas = canvas;
        this.sigma = sigma;
        places = new FrameDrift(canvas, series, sigma).Track(times);
        comparison = new FrameComparison(canvas, series, sigma);
        (sums, weights) = (canvas.NewArray(), canvas.NewArray());
    }

    /// <summary>Writes the mean for one time point, and the neighbours' total weight at each of its samples.</summary>
    /// <returns>That weight at a typical sample, and the level of the noise that is left there.</returns>
    public (double Weight, double Sigma) Gather(long time, NdArray mean, NdArray support)
    {
        comparison.Begin(time);
        sums.Fill(0);
        weights.Fill(0);
        List<double> taken = [.. AddSide(time, -1), .. AddSide(time, 1)];
        Launch.Map<Average>([sums, weights, comparison.Own], sigma);
        canvas.Crop(sums, mean);
        canvas.Crop(weights, support);
        return (taken.Sum(), sigma * Math.Sqrt(1 + taken.Sum(weight => weight * weight)) / (1 + taken.Sum()));
    }

    /// <summary>How many samples a frame the scene drifts by around a time point.</summary>
    public double SpeedAt(long time)
    {
        long before = Math.Max(time - 1, 0), after = Math.Min(time + 1, places.Length - 1);
        return Math.Sqrt(places[after].Zip(places[before], (to, from) => (to - from) * (to - from)).Sum()) / (after - before);
    }

    /// <summary>Adds the neighbours on one side, and returns their mean weights.</summary>
    private List<double> AddSide(long time, int direction)
    {
        List<double> taken = [];
        long available = Math.Min(Radius, direction < 0 ? time : places.Length - 1 - time);
        for (int lag = 1, misses = 0; lag <= available && misses < MostMisses; lag++)
        {
            long neighbour = time + (direction * lag);
            double[] shift = [.. places[neighbour].Zip(places[time], (there, here) => there - here)];
            (double share, double likeness, _) = comparison.Compare(neighbour, shift);
            if (share * likeness < Negligible)
            {
                misses++;
                continue;
            }

            misses = 0;
            Launch.Map<Accumulate>([sums, weights, comparison.Difference, comparison.Weights], likeness);
            taken.Add(share * likeness);
        }

        return taken;
    }

    /// <summary>sums += p₀·w·d, and weights += p₀·w.</summary>
    internal readonly struct Accumulate : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V weight = at.Parameter(0) * at.Load(3);
            at.Store(0, V.MultiplyAdd(weight, at.Load(2), at.Load(0)));
            at.Store(1, at.Load(1) + weight);
        }
    }

    /// <summary>sums = frame + p₀·sums/(1 + weights).</summary>
    internal readonly struct Average : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.MultiplyAdd(at.Parameter(0), at.Load(0) / (V.Of(1) + at.Load(1)), at.Load(2)));
    }
}
