using System.Numerics;
using System.Numerics.Tensors;

namespace Imaging;

/// <summary>What the camera did to a slide: its noise, its hot and cold pixels, and the level at which it saturated.</summary>
internal static class SlideSensor
{
    /// <summary>The median size of the difference of two samples, in standard deviations of one.</summary>
    private const double MedianDifference = 0.954;

    private const int MostSamples = 50_000;

    /// <summary>So many samples at the greatest value are no coincidence, if that is a whole number of this size.</summary>
    private const int Ties = 3, LeastCeiling = 200;

    /// <summary>
    /// The noise's standard deviation. Differences of zero are left out, so where most samples hold no photon this is the size
    /// of one, and a single photon is neither a bead nor a hot pixel.
    /// </summary>
    public static double Noise(Voxels slide)
    {
        var random = new Random(1);
        List<double> steps = [];
        for (int draw = 0; draw < MostSamples; draw++)
        {
            int z = random.Next(slide.Depth), y = random.Next(slide.Height), x = random.Next(slide.Width - 2);
            double step = Math.Abs(slide.Nearest(z, y, x) - slide.Nearest(z, y, x + 2));
            if (step > 0)
                steps.Add(step);
        }

        return steps.Count == 0 ? 0 : Quantile.Of([.. steps], 0.5) / MedianDifference;
    }

    /// <summary>Replaces lone samples by their neighbours' mean. A pixel that is only warm shows in the planes' mean.</summary>
    public static void Mend(Voxels slide, double noise, CancellationToken cancellation)
    {
        int[] throughout = [];
        if (slide.Depth > 1)
        {
            using var mean = new Voxels([1, slide.Height, slide.Width]);
            for (int z = 0; z < slide.Depth; z++)
                TensorPrimitives.MultiplyAdd(slide.Plane(z), 1f / slide.Depth, mean.All, mean.All);
            throughout = Lone(mean, 0, Math.Max(Noise(mean), noise / Math.Sqrt(slide.Depth)));
        }

        for (int z = 0; z < slide.Depth; z++)
        {
            cancellation.ThrowIfCancellationRequested();
            Replace(slide, z, throughout);
            Replace(slide, z, Lone(slide, z, noise));
            slide.CollectIfLarge();
        }
    }

    /// <summary>The greatest value if samples were clipped to it, and otherwise infinity.</summary>
    public static double Ceiling(Voxels slide)
    {
        float greatest = (float)slide.Array.Max();
        bool isCount = float.IsInteger(greatest) && greatest is >= LeastCeiling and < int.MaxValue;
        if (isCount && BitOperations.IsPow2((long)greatest + 1))
            return greatest;

        long ties = 0;
        for (int z = 0; z < slide.Depth; z++)
        {
            ties += slide.Plane(z).Count(greatest);
            bool hasFlatTop = ties >= Ties && slide.Plane(z).IndexOf([greatest, greatest, greatest]) >= 0;
            if (hasFlatTop || (isCount && ties >= Ties))
                return greatest;
        }

        return double.PositiveInfinity;
    }

    private static int[] Lone(Voxels slide, int z, double noise)
    {
        using NdArray marked = LoneSamples.Mark(slide.PlaneArray(z), new Sensor(0, 0, noise), LoneSamples.AnyOptics, 0)!;
        ReadOnlySpan<float> values = marked.AsSpan<float>();
        List<int> places = [];
        for (int start = 0; start < values.Length; start += slide.Width)
        {
            ReadOnlySpan<float> row = values.Slice(start, slide.Width);
            if (!float.IsNaN(TensorPrimitives.Sum(row)))
                continue;
            for (int x = 0; x < row.Length; x++)
            {
                if (float.IsNaN(row[x]))
                    places.Add(start + x);
            }
        }

        return [.. places];
    }

    private static void Replace(Voxels slide, int z, int[] places)
    {
        Span<float> plane = slide.Plane(z);
        int width = slide.Width;
        foreach (int place in places)
        {
            // At an edge, the neighbour on the other side stands in.
            int above = place >= width ? place - width : place + width;
            int below = place + width < plane.Length ? place + width : above;
            int left = place % width > 0 ? place - 1 : place + 1, right = (place + 1) % width > 0 ? place + 1 : left;
            plane[place] = (plane[above] + plane[below] + plane[left] + plane[right]) / 4;
        }
    }
}
