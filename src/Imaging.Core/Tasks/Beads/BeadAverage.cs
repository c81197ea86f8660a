using System.Numerics.Tensors;
using MathNet.Numerics;

namespace Imaging;

/// <summary>
/// The mean of a slide's beads, each weighted by its light. Their wings and cones overlap, so the mean is the h for which
/// slide − Σ brightness · h(· − place), summed around the beads, is zero. The sum subtracts every spot, used or not. The slide
/// holds that residual throughout, so no second array of its size is needed.
/// </summary>
internal sealed class BeadAverage
{
    /// <summary>In widths: the part of a spot that the others do not look at, since its noise and misfit are great.</summary>
    private const double CoreDepth = 1.5, CoreRadius = 2, ClumpRadius = 3;

    /// <summary>The rounds, between which the background is refined, and the most steps in each.</summary>
    private const int Rounds = 3, MostSteps = 10;

    /// <summary>A step that would move less than this share of the light between the planes ends a round.</summary>
    private const double Settled = 0.005;

    /// <summary>
    /// A shift by half a sample loses the highest frequency, so restoring that would only amplify noise. The mean is held back by
    /// this times sin¹⁶(ω/2) along each axis, which spares all but the top quarter of the band.
    /// </summary>
    private const double Damping = 0.1;

    private const int DampingOrder = 8;

    private readonly Voxels slide;
    private readonly Spot[] spots, used;

    /// <summary>
    /// The beads whose wings are averaged. Under haze those with a neighbour join in: a few beads could not tell their own cones
    /// from the many that cross them.
    /// </summary>
    private readonly Spot[] winged;

    private readonly SpotShape shape;
    private readonly int[] half;
    private readonly SpotRows rows;
    private readonly Convolution[] dampers;
    private readonly CancellationToken cancellation;

    /// <summary>The h that the slide is the residual of.</summary>
    private NdArray subtracted;

    /// <param name="slide">Without its background. It is overwritten.</param>
    /// <param name="spots">Centred and vetted.</param>
    /// <param name="rings">Of the mean.</param>
    /// <param name="cancellation">Stops it between passes over the beads.</param>
    public BeadAverage(Voxels slide, Spot[] spots, BeadRings rings, CancellationToken cancellation)
    {
        this.slide = slide;
        this.spots = spots;
        this.cancellation = cancellation;
        shape = rings.Shape;
        half = rings.Half;
        used = [.. spots.Where(spot => spot.IsUsed)];
        winged = [.. spots.Where(spot => spot.IsUsed || (shape.IsHazy && spot.Status == BeadStatus.Crowded))];
        rows = new SpotRows(spots);
        subtracted = Voxels.Around(half).Array;
        dampers = [.. Enumerable.Range(0, 3).Where(axis => half[axis] > 0).Select(Damper)];
        Coverage = Cover();
        rings.ClearOutside(Coverage);
    }

    /// <summary>The summed brightness of the beads that show each voxel. The mean's variance there is its inverse.</summary>
    public Voxels Coverage { get; }

    public Voxels Solve(SlideBackground background)
    {
        for (int round = 0; round < Rounds; round++)
        {
            if (round > 0)
            {
                background.Remove();
                if (shape.IsHazy)
                    WeighRejected();
            }

            Improve();
        }

        return new(subtracted.Copy());
    }

    /// <summary>The mean plus Σ share · (the residual around a bead, over its brightness).</summary>
    public Voxels Varied(IEnumerable<(Spot Bead, double Share)> shares)
    {
        using Voxels sum = Gather([.. shares.Select(one => (one.Bead, one.Share / one.Bead.Brightness))]);
        using NdArray covered = Coverage.Array.SafeDivide(Coverage.Array), change = sum.Array * covered;
        return new(subtracted + change);
    }

    /// <summary>Steps of the generalised conjugate residual method, preconditioned by the coverage.</summary>
    private void Improve()
    {
        NdArray mean = subtracted.Copy();
        using NdArray residual = MeanResidual();
        List<(NdArray Direction, NdArray Effect)> taken = [];
        while (taken.Count < MostSteps && (taken.Count == 0 || !IsSettled(residual, mean)))
        {
            Subtract(mean + residual);
            using NdArray after = MeanResidual();
            NdArray direction = residual.Copy(), effect = residual - after;
            foreach ((NdArray earlier, NdArray itsEffect) in taken)
            {
                double shared = Projection(effect, itsEffect);
                direction.SetCombination(1, direction, -shared, earlier);
                effect.SetCombination(1, effect, -shared, itsEffect);
            }

            double step = Projection(residual, effect);
            mean.SetCombination(1, mean, step, direction);
            residual.SetCombination(1, residual, -step, effect);
            taken.Add((direction, effect));
            slide.CollectIfLarge();
        }

        Subtract(mean);
    }

    private double Projection(NdArray vector, NdArray onto)
    {
        using NdArray weighted = onto * Coverage.Array;
        double energy = weighted.Dot(onto);
        return energy > 0 ? weighted.Dot(vector) / energy : 0;
    }

    private static bool IsSettled(NdArray residual, NdArray mean) =>
        residual.Reshape(residual.Shape[0], -1).Sum(1).Abs().Sum() <= Settled * Math.Abs(mean.Sum())
        && residual.Norm() <= Settled * mean.Norm();

    private NdArray MeanResidual()
    {
        using Voxels sum = Gather([.. winged.Select(bead => (bead, 1.0))]);
        foreach (Convolution damper in dampers)
        {
            using NdArray finest = damper.Apply(subtracted);
            sum.Array.SetCombination(1, sum.Array, -Damping, finest.SetProduct(finest, Coverage.Array));
        }

        return sum.Array.SafeDivide(Coverage.Array);
    }

    private Convolution Damper(int axis)
    {
        const int Last = 2 * DampingOrder;
        float[] taps = [.. Enumerable.Range(0, Last + 1).Select(tap =>
            (float)(double.CosPi(tap - DampingOrder) * SpecialFunctions.Binomial(Last, tap) / (1 << Last)))];
        return new(subtracted.Space, NdArray.Wrap(taps, [.. half.Select((_, along) => along == axis ? taps.LongLength : 1)]));
    }

    /// <summary>Makes the slide the residual of another h, which it keeps.</summary>
    private void Subtract(NdArray mean)
    {
        using var change = new Voxels(mean - subtracted);
        subtracted = mean;
        Render(change, [.. spots.Select(spot => (spot, spot.Brightness))]);
    }

    /// <summary>The core of a rejected spot may misstate its cone, so its brightness is fitted to the cone.</summary>
    private void WeighRejected()
    {
        var mean = new Voxels(subtracted);
        using var cone = new Voxels(subtracted.Copy());
        cone.Fill(cone.Box(half, shape.Samples(CoreDepth, ClumpRadius)), 0);
        double energy = cone.Array.Dot(cone.Array);
        foreach (Spot spot in spots.Where(spot => spot.Status is not (BeadStatus.Used or BeadStatus.Faint) && energy > 0))
        {
            slide.Fill(CoreOf(spot), 0);
            using Voxels around = Sum([(slide, spot.At, 1)]);
            double more = Math.Max(-spot.Brightness, around.Array.Dot(cone.Array) / energy);
            spot.Brightness += more;
            Render(mean, [(spot, more)]);
        }
    }

    private void Render(Voxels psf, (Spot Spot, double Brightness)[] lights)
    {
        cancellation.ThrowIfCancellationRequested();
        HostWork.For(Device.Cpu, slide.Depth, z =>
        {
            foreach ((Spot spot, double brightness) in lights)
            {
                double planes = Math.Abs(z - spot.At[0]);
                if (planes >= half[0] + SincShift.Reach)
                    continue;
                double[] offset = [.. half.Zip(spot.At, (middle, at) => middle - at)];
                SincShift.Add(psf, slide, (int)z, slide.Box(spot.Voxel, ReachAt(planes, SincShift.Reach)), offset, -brightness);
            }
        });
    }

    /// <summary>Σ factor · (the residual around a bead), in which each sees no core but its own.</summary>
    private Voxels Gather((Spot Bead, double Factor)[] terms)
    {
        Dictionary<Spot, Voxels> cores = used.ToDictionary(bead => bead, bead => slide.Copy(CoreOf(bead)));
        foreach (Spot spot in spots)
            slide.Fill(CoreOf(spot), 0);
        Voxels sum = Sum([
            .. terms.Select(term => (slide, term.Bead.At, term.Factor)),
            .. terms.Where(term => term.Bead.IsUsed).Select(term => (cores[term.Bead], InCore(term.Bead), term.Factor))]);
        foreach ((Spot bead, Voxels core) in cores)
        {
            slide.Paste(CoreOf(bead).Start, core);
            core.Dispose();
        }

        return sum;

        double[] InCore(Spot bead) => [.. bead.At.Zip(CoreOf(bead).Start, (at, start) => at - start)];
    }

    private Voxels Sum((Voxels Source, double[] Middle, double Factor)[] terms)
    {
        cancellation.ThrowIfCancellationRequested();
        Voxels sum = Voxels.Around(half);
        double[][] offsets = [.. terms.Select(term => term.Middle.Zip(half, (at, middle) => at - middle).ToArray())];
        HostWork.For(Device.Cpu, sum.Depth, z =>
        {
            VoxelBox box = sum.Box(half, ReachAt(z - half[0], margin: 0));
            for (int term = 0; term < terms.Length; term++)
                SincShift.Add(terms[term].Source, sum, (int)z, box, offsets[term], terms[term].Factor);
        });
        return sum;
    }

    private int[] ReachAt(double planes, int margin) =>
        [.. shape.Samples(0, shape.RadiusAt(planes)).Zip(half, (reach, most) => Math.Min(reach, most) + margin)];

    private int[] CoreReach(Spot spot) =>
        shape.Samples(CoreDepth, spot.Status is BeadStatus.Clump or BeadStatus.Saturated ? ClumpRadius : CoreRadius);

    private VoxelBox CoreOf(Spot spot) => slide.Box(spot.Voxel, CoreReach(spot));

    private Voxels Cover()
    {
        Voxels coverage = Voxels.Around(half);
        using Voxels seen = Voxels.Around(half);
        int[] widest = shape.Samples(CoreDepth, ClumpRadius);
        foreach (Spot bead in winged)
        {
            VoxelBox inSlide = slide.Box(bead.Voxel, half);
            VoxelBox own = slide.Box(bead.Voxel, [.. CoreReach(bead).Zip(half, Math.Min)]);
            seen.All.Clear();
            seen.Fill(inSlide with { Start = Seen(inSlide.Start) }, 1);
            foreach (Spot other in rows.Near(bead, half[1] + widest[1], half[2] + widest[2]))
                seen.Fill(seen.Box(Seen(other.Voxel), CoreReach(other)), 0);
            seen.Fill(own with { Start = Seen(own.Start) }, bead.IsUsed ? 1 : 0);
            TensorPrimitives.MultiplyAdd(seen.All, (float)bead.Brightness, coverage.All, coverage.All);

            int[] Seen(int[] place) => [.. place.Zip(bead.Voxel, half).Select(axis => axis.First - axis.Second + axis.Third)];
        }

        return coverage;
    }
}
