namespace Imaging;

/// <summary>
/// Turns a noisy mean of beads into a PSF that is nowhere negative. Clipping the noise would leave a pedestal, and a threshold
/// would cut off the wings. So the light of each ring is found first, from as many rings and planes as it takes to stand out
/// from the noise. What is not round is kept where it stands out too, and only moves light within its ring.
/// </summary>
internal sealed class QuietWings
{
    /// <summary>The standard errors from which a block of rings has light, and from which a detail is kept.</summary>
    private const double Significant = 4, Detail = 3.5;

    /// <summary>The rim's start, over the light's radius, and its share of a plane's light without haze and with it.</summary>
    private const double Rim = 0.8, MostInRim = 0.04, MostInHazyRim = 0.12;

    /// <summary>A rim is read if the beads show this share of it.</summary>
    private const double LeastRim = 0.15;

    /// <summary>The noise is read beyond this share of the light's radius.</summary>
    private const double Outskirts = 0.6;

    /// <summary>The mean of a noise's squares over their median is 2.2 if it is Gaussian, and more for a few photons.</summary>
    private const double MostMeanOverMedian = 4;

    /// <summary>The placements of the blocks that are averaged.</summary>
    private const int Placements = 8;

    /// <summary>The planes and rings of the blocks that are tried in turn.</summary>
    private static readonly (int Planes, int Rings)[] Blocks =
        [(1, 1), (1, 2), (1, 4), (1, 8), (2, 8), (2, 16), (4, 32), (4, 64), (8, 128)];

    /// <summary>The Gaussians that split the details by their size.</summary>
    private static readonly double[] Scales = [1, 2, 4];

    private readonly BeadRings rings;
    private readonly NdArray coverage, covered, outskirts;
    private readonly double[,] weights, counts;

    /// <summary>What each band keeps of white noise.</summary>
    private readonly double[] bandNorms;

    /// <summary>For each plane, the coverage of its rim, and the nearest plane whose rim is read or else −1.</summary>
    private readonly double[] rimWeights;
    private readonly int[] rimPlanes;

    public QuietWings(BeadRings rings, Voxels coverage)
    {
        this.rings = rings;
        this.coverage = coverage.Array;
        covered = this.coverage.SafeDivide(this.coverage);
        weights = rings.Sums(this.coverage);
        counts = rings.Sums(NdArray.Full(covered.Space, 1));
        outskirts = covered * rings.Spread((z, ring) => rings.ShareOfRadius(z, ring) >= Outskirts ? 1 : 0);
        if (outskirts.Sum() < covered.Sum() / 4)
            outskirts = covered;

        using Voxels point = Voxels.Around(rings.Half);
        point.All[point.All.Length / 2] = 1;
        bandNorms = [.. Bands(point.Array).Select(band => band.Norm())];

        int[] planes = [.. Enumerable.Range(0, rings.Planes)];
        rimWeights = [.. planes.Select(z => RimOf(z).Sum(ring => weights[z, ring]))];
        int[] read = [.. planes.Where(z => rimWeights[z] > LeastRim * (1 - (Rim * Rim)) * rings.Area(z) * weights[z, 0])
            .Where(z => weights[z, 0] > 0)];
        rimPlanes = [.. planes.Select(z => read.OrderBy(other => Math.Abs(other - z)).FirstOrDefault(-1))];
    }

    /// <summary>The standard deviation of a mean's noise where all beads show it.</summary>
    public double Noise(Voxels mean) => NoiseIn(Bands(Uneven(mean.Array, RingMeans(mean.Array))), 1) / Math.Sqrt(coverage.Max());

    /// <summary>A copy without the last of the background. Voxels that no bead shows get their ring's mean.</summary>
    public Voxels Levelled(Voxels mean)
    {
        double[,] means = RingMeans(mean.Array);
        double[] pedestals = [.. rimPlanes.Select(z => z < 0 ? 0 : Pedestal(means, z))];
        NdArray even = rings.Spread((z, ring) => weights[z, ring] > 0 ? means[z, ring] - pedestals[z] : 0);
        return new(Uneven(mean.Array, means) + even);
    }

    public Voxels Quieten(Voxels mean)
    {
        double[,] means = RingMeans(mean.Array);
        NdArray[] bands = Bands(Uneven(mean.Array, means));

        // Interpolation takes from the finest noise, and the allowance for the beads' size adds to it.
        double noise = NoiseIn(bands, 1), finest = Math.Max(noise, NoiseIn(bands, 0));
        double[,] levels = Levels(means, noise);
        NdArray psf = rings.Spread((z, ring) => levels[z, ring]);
        foreach ((int index, NdArray band) in bands.Index())
        {
            // The non-negative garrote, x − t²/x above a threshold t, whose square is inverse to the coverage.
            double threshold = Detail * bandNorms[index] * (index == 0 ? finest : noise);
            using NdArray energy = band * band * coverage;
            using NdArray excess = (energy - (threshold * threshold)).Clamp(0, double.PositiveInfinity);
            psf.SetCombination(1, psf, 1, band * excess.SafeDivide(energy));
        }

        psf = psf.Clamp(0, double.PositiveInfinity);
        double[,] sums = rings.Sums(psf);
        return new(psf * rings.Spread((z, ring) => sums[z, ring] > 0 ? levels[z, ring] * counts[z, ring] / sums[z, ring] : 0));
    }

    /// <summary>Parts that sum to the samples, from the finest to the smoothest.</summary>
    private static NdArray[] Bands(NdArray samples)
    {
        NdArray[] smooth = [samples, .. Scales.Select(scale => GaussianSmoothing.Of(samples, scale))];
        return [.. smooth.Zip(smooth.Skip(1), (finer, coarser) => finer - coarser), smooth[^1]];
    }

    /// <summary>
    /// The standard deviation, at a coverage of 1, of the white noise that would explain a band. The median keeps what is left of
    /// another spot from passing for noise.
    /// </summary>
    private double NoiseIn(NdArray[] bands, int band)
    {
        using NdArray squares = bands[band] * bands[band] * coverage * outskirts;
        long count = (long)Math.Round(outskirts.Sum());
        double median = squares.AtRank(squares.Length - 1 - (count / 2));
        return Math.Sqrt(Math.Min(squares.Sum() / count, MostMeanOverMedian * median)) / bandNorms[band];
    }

    private double[,] RingMeans(NdArray samples)
    {
        double[,] means = rings.Sums(samples * coverage);
        foreach ((int z, int ring) in Cells(0, rings.Planes, 0, rings.Count))
            means[z, ring] = weights[z, ring] > 0 ? means[z, ring] / weights[z, ring] : 0;
        return means;
    }

    private IEnumerable<int> RimOf(int z) => Enumerable.Range(0, rings.Count).Where(ring => rings.ShareOfRadius(z, ring) >= Rim);

    /// <summary>The level of a plane's rim, less as much of it as a PSF's tail can explain.</summary>
    private double Pedestal(double[,] means, int z)
    {
        double level = RimOf(z).Sum(ring => weights[z, ring] * means[z, ring]) / rimWeights[z];
        double light = Enumerable.Range(0, rings.Count).Where(ring => weights[z, ring] > 0)
            .Sum(ring => counts[z, ring] * (means[z, ring] - level));
        double most = light * (rings.Shape.IsHazy ? MostInHazyRim : MostInRim);
        return level - Math.Clamp(level, 0, Math.Max(0, most / ((1 - (Rim * Rim)) * rings.Area(z))));
    }

    private NdArray Uneven(NdArray samples, double[,] means) => (samples - rings.Spread((z, ring) => means[z, ring])) * covered;

    /// <summary>
    /// Tries ever larger blocks. One that has light gives its mean to those of its rings that have no level yet, so light is
    /// neither lost nor counted twice, and the core does not leak into the dark.
    /// </summary>
    private double[,] Levels(double[,] means, double noise)
    {
        var levels = new double[rings.Planes, rings.Count];
        for (int placement = 0; placement < Placements; placement++)
        {
            var isSettled = new bool[rings.Planes, rings.Count];
            foreach ((int planes, int across) in Blocks)
            {
                for (int z = -(placement % planes); z < rings.Planes; z += planes)
                {
                    for (int ring = -(placement * across / Placements); ring < rings.Count; ring += across)
                        Settle(Cells(z, planes, ring, across), isSettled);
                }
            }
        }

        return levels;

        void Settle(IEnumerable<(int Z, int Ring)> block, bool[,] isSettled)
        {
            (int Z, int Ring)[] open = [.. block.Where(cell => !isSettled[cell.Z, cell.Ring] && weights[cell.Z, cell.Ring] > 0)];
            double weight = open.Sum(cell => weights[cell.Z, cell.Ring]);
            double level = open.Sum(cell => weights[cell.Z, cell.Ring] * means[cell.Z, cell.Ring]) / weight;

            // Each rim's error is common to all the rings that it levelled.
            double ofBackground = open.Where(cell => rimPlanes[cell.Z] >= 0).GroupBy(cell => rimPlanes[cell.Z])
                .Sum(rim => Math.Pow(rim.Sum(cell => weights[cell.Z, cell.Ring]) / weight, 2) / rimWeights[rim.Key]);
            if (!(level > Significant * noise * Math.Sqrt((1 / weight) + ofBackground)))
                return;
            foreach ((int z, int ring) in open)
            {
                levels[z, ring] += level / Placements;
                isSettled[z, ring] = true;
            }
        }
    }

    private IEnumerable<(int Z, int Ring)> Cells(int firstPlane, int planes, int firstRing, int count)
    {
        for (int z = Math.Max(0, firstPlane); z < Math.Min(rings.Planes, firstPlane + planes); z++)
        {
            for (int ring = Math.Max(0, firstRing); ring < Math.Min(rings.Count, firstRing + count); ring++)
                yield return (z, ring);
        }
    }
}
