namespace Imaging;

/// <summary>Something small and bright on a slide, which may be a bead.</summary>
/// <param name="peak">Its brightest voxel.</param>
/// <param name="height">What the search's filter gave there.</param>
internal sealed class Spot(int[] peak, double height)
{
    private const int MostSteps = 30;

    /// <summary>In samples: a step that ends the search for the middle.</summary>
    private const double Settled = 1e-3;

    /// <summary>The reach of the weights, and the farthest that the middle may lie from the peak, in widths.</summary>
    private const double WeightReach = 1.5, Farthest = 0.75;

    public int[] Peak => peak;

    public double Height => height;

    /// <summary>Its middle, to a fraction of a voxel.</summary>
    public double[] At { get; private set; } = [.. peak.Select(index => (double)index)];

    public int[] Voxel => [.. At.Select(at => (int)Math.Round(at))];

    /// <summary>The height above its surroundings of the Gaussian that fits it.</summary>
    public double Brightness { get; set; }

    /// <summary>Its mean squared distance from its middle under the same Gaussian, in squared widths.</summary>
    public double Spread { get; private set; }

    public BeadStatus Status { get; set; }

    public bool IsUsed => Status == BeadStatus.Used;

    /// <summary>
    /// Moves to the centre of mass under a Gaussian that is centred there too. That is where the Gaussian fits best, and it is
    /// the same point of every bead, whatever the PSF's shape.
    /// </summary>
    /// <param name="slide">Without its background.</param>
    /// <param name="widths">The Gaussian's, at half its maximum.</param>
    public void Centre(Voxels slide, double[] widths)
    {
        VoxelBox box = slide.Box(peak, [.. widths.Select(width => (int)Math.Ceiling(WeightReach * width) + 1)]);
        using Voxels near = slide.Copy(box);
        double[] start = At;
        for (int step = 0; step < MostSteps; step++)
        {
            double[] pull = Weigh(near, box.Start, widths);
            double[] next = [.. At.Zip(pull, (at, by) => at + by)];
            if (!Enumerable.Range(0, 3).All(axis => Math.Abs(next[axis] - start[axis]) <= 0.5 + (Farthest * widths[axis])))
            {
                // It is sliding into a brighter neighbour.
                At = start;
                Weigh(near, box.Start, widths);
                return;
            }

            At = next;
            if (pull.Max(Math.Abs) < Settled)
                return;
        }
    }

    /// <summary>Sets the brightness and the spread, and gives the step towards the middle.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double[] Weigh(Voxels near, int[] start, double[] widths)
    {
        double[][] away = [.. near.Shape.Select((length, axis) =>
            Enumerable.Range(start[axis], length).Select(index => (index - At[axis]) / widths[axis]).ToArray())];
        double[][] bell = [.. away.Select(line => line.Select(u => double.Exp2(-4 * u * u)).ToArray())];
        double light = 0, alongZ = 0, alongY = 0, alongX = 0, squares = 0, total = 0;
        ReadOnlySpan<float> values = near.All;
        for (int z = 0, place = 0; z < near.Depth; z++)
        {
            for (int y = 0; y < near.Height; y++)
            {
                double w = away[0][z], v = away[1][y], ofRow = bell[0][z] * bell[1][y];
                for (int x = 0; x < near.Width; x++, place++)
                {
                    double u = away[2][x], weighed = ofRow * bell[2][x] * values[place];
                    total += values[place];
                    light += weighed;
                    alongZ += weighed * w;
                    alongY += weighed * v;
                    alongX += weighed * u;
                    squares += weighed * ((w * w) + (v * v) + (u * u));
                }
            }
        }

        // The fit has a constant too, which takes the haze of other beads.
        double sum = bell.Aggregate(1.0, (product, line) => product * line.Sum());
        double energy = bell.Aggregate(1.0, (product, line) => product * line.Sum(weight => weight * weight));
        Brightness = Math.Max(0, (light - (sum * total / values.Length)) / (energy - (sum * sum / values.Length)));
        Spread = squares / light;

        // Under a Gaussian of its own width, a spot's centre of mass lies halfway to its middle.
        return [2 * widths[0] * alongZ / light, 2 * widths[1] * alongY / light, 2 * widths[2] * alongX / light];
    }
}

/// <summary>Spots in the order of their rows, so that those near a place are found without a look at all.</summary>
internal sealed class SpotRows
{
    private readonly Spot[] spots;
    private readonly double[] rows;

    public SpotRows(IEnumerable<Spot> spots)
    {
        this.spots = [.. spots.OrderBy(spot => spot.At[1])];
        rows = [.. this.spots.Select(spot => spot.At[1])];
    }

    /// <summary>The other spots within some rows and columns of one, in any plane.</summary>
    public IEnumerable<Spot> Near(Spot spot, double down, double across)
    {
        int first = Array.BinarySearch(rows, spot.At[1] - down - 1);
        for (int i = first < 0 ? ~first : first; i < rows.Length && rows[i] <= spot.At[1] + down; i++)
        {
            if (spots[i] != spot && Math.Abs(spots[i].At[2] - spot.At[2]) <= across)
                yield return spots[i];
        }
    }
}
