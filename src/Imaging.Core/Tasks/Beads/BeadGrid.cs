using MathNet.Numerics.LinearAlgebra;

namespace Imaging;

/// <summary>
/// The share of each bead in each node of a grid of PSFs. The nodes are those whose linear interpolation fits the beads best,
/// so one on the rim is not drawn towards the inside, where all its beads lie.
/// </summary>
internal sealed class BeadGrid
{
    /// <summary>The weight, in beads, that ties a node to its neighbours. It settles those that have no bead.</summary>
    private const double Tie = 0.02;

    /// <summary>A smaller share is not worth a pass over its bead.</summary>
    private const double LeastShare = 1e-4;

    /// <summary>A node whose beads add up to less than this is said to have none.</summary>
    private const double LeastSupport = 0.1;

    private readonly Spot[] beads;
    private readonly Matrix<double> shares;

    public BeadGrid(Spot[] beads, int rows, int columns, Voxels slide)
    {
        this.beads = beads;
        double usual = beads.Average(bead => bead.Brightness);
        Matrix<double> tents = Matrix<double>.Build.Dense(rows * columns, beads.Length, (node, bead) =>
            Tent(beads[bead].At[1] / (slide.Height - 1), node / columns, rows)
            * Tent(beads[bead].At[2] / (slide.Width - 1), node % columns, columns));
        Matrix<double> weighted = tents.MapIndexed((_, bead, tent) => tent * beads[bead].Brightness / usual);
        Matrix<double> normal = weighted.TransposeAndMultiply(tents);
        for (int node = 0; node < rows * columns; node++)
        {
            if ((node + 1) % columns > 0)
                Join(normal, node, node + 1);
            if (node + columns < rows * columns)
                Join(normal, node, node + columns);
        }

        shares = normal.Cholesky().Solve(weighted);
        EmptyNodes = tents.RowSums().Count(support => support < LeastSupport);
    }

    public int EmptyNodes { get; }

    /// <summary>They sum to 1, and some may be negative.</summary>
    public IEnumerable<(Spot Bead, double Share)> SharesIn(int node) =>
        beads.Zip(shares.Row(node)).Where(one => Math.Abs(one.Second) >= LeastShare);

    private static double Tent(double place, int node, int nodes) => Math.Max(0, 1 - Math.Abs((place * (nodes - 1)) - node));

    private static void Join(Matrix<double> normal, int a, int b)
    {
        normal[a, a] += Tie;
        normal[b, b] += Tie;
        normal[a, b] -= Tie;
        normal[b, a] -= Tie;
    }
}
