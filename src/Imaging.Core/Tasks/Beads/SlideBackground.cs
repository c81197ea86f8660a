using System.Numerics.Tensors;

namespace Imaging;

/// <summary>
/// A slide's uneven background: a surface that all planes share, and a stiffer one for each plane. Both are fitted to the means
/// of small blocks, and above all to those that no bead lights. A widefield stack has few such blocks far from the focus, and
/// its haze must not be taken for background, so there the shared surface stands alone.
/// </summary>
internal sealed class SlideBackground
{
    /// <summary>In widths: a block, and the cells of the shared surface and of a plane's own.</summary>
    private const double BlockWidths = 2.5, SharedCell = 6, OwnCell = 8;

    /// <summary>
    /// The cell of a surface that must be too stiff to follow a cone: a plane's own under haze, and the shared one if less than
    /// this share of the field is dark in some plane.
    /// </summary>
    private const double StiffCell = 30, LeastDarkField = 0.3;

    private const int LeastBlock = 6, Rounds = 3;

    /// <summary>
    /// What a block's inverse weight gains from each bead whose wings light it, whose cone does, or whose core it touches.
    /// </summary>
    private const float InWings = 1, InCone = 1e3f, InCore = 1e6f;

    /// <summary>In widths.</summary>
    private const double CoreDepth = 2, CoreRadius = 2, ConeWaist = 3;

    /// <summary>The share of a plane that must be dark for it to have a background of its own under haze.</summary>
    private const double LeastDark = 0.02;

    /// <summary>The median misfits at which a block, such as one with dirt, has half its weight.</summary>
    private const double Outlying = 5;

    private readonly Voxels slide;
    private readonly SpotShape shape;
    private readonly double noise;
    private readonly int side, rows, columns;
    private readonly float[][] darkness;
    private readonly double sharedCell;

    public SlideBackground(Voxels slide, Spot[] spots, SpotShape shape, double noise)
    {
        this.slide = slide;
        this.shape = shape;
        this.noise = noise;
        side = Math.Min(Math.Min(slide.Height, slide.Width), Math.Max(LeastBlock, (int)(BlockWidths * shape.Widths[2])));
        rows = slide.Height / side;
        columns = slide.Width / side;
        darkness = EachPlane(z => Darkness(z, spots));

        var darkest = new float[rows * columns];
        foreach (float[] plane in darkness)
            TensorPrimitives.Max(darkest, plane, darkest);
        bool isVeiled = shape.IsHazy && darkest.Count(one => one > 1 / InCone) < LeastDarkField * darkest.Length;
        sharedCell = isVeiled ? StiffCell : SharedCell;
    }

    /// <summary>Subtracts it from the slide. Once the beads are subtracted too, another call refines it.</summary>
    public void Remove()
    {
        float[][] means = EachPlane(BlockMeans), misfits = EachPlane(z => [.. means[z]]);
        for (int round = 0; round < Rounds; round++)
        {
            // The first round has no surface yet that an outlier could lie off.
            double scale = round == 0 ? double.PositiveInfinity : Outlying * Math.Max(UsualMisfit(misfits), noise / side);
            float[][] weights = EachPlane(z => Weights(darkness[z], misfits[z], scale));

            // The planes' differences go first. Otherwise a bead, which hides some planes, would dent the shared surface.
            if (shape.IsHazy)
                RemoveShared(misfits, weights, StiffCell);
            if (slide.Depth > 1)
                HostWork.For(Device.Cpu, slide.Depth, z => RemoveOwn((int)z, misfits[z], weights[z]));
            RemoveShared(misfits, weights, sharedCell);
            slide.CollectIfLarge();
        }

        float[] down = InBlocks(slide.Height), across = InBlocks(slide.Width);
        HostWork.For(Device.Cpu, slide.Depth, z =>
        {
            TensorPrimitives.Subtract(means[z], misfits[z], means[z]);
            SmoothSurface.AddEnlarged(means[z], columns, slide.Plane((int)z), down, across, -1);
        });
    }

    /// <summary>Cauchy's weights, darkness / (1 + (misfit / scale)²).</summary>
    private static float[] Weights(float[] darkness, float[] misfits, double scale)
    {
        var weights = new float[misfits.Length];
        TensorPrimitives.Multiply(misfits, scale > 0 ? (float)(1 / scale) : 0, weights);
        TensorPrimitives.MultiplyAdd<float>(weights, weights, 1, weights);
        TensorPrimitives.Divide(darkness, weights, weights);
        return weights;
    }

    private float[][] EachPlane(Func<int, float[]> make)
    {
        var planes = new float[slide.Depth][];
        HostWork.For(Device.Cpu, slide.Depth, z => planes[z] = make((int)z));
        return planes;
    }

    private float[] InBlocks(int length) => [.. Enumerable.Range(0, length).Select(index => (float)InBlocks((double)index))];

    private double InBlocks(double place) => ((place + 0.5) / side) - 0.5;

    private SmoothSurface Surface(double widths) => new(rows, columns, Math.Max(1, widths * shape.Widths[2] / side));

    /// <summary>The median misfit of some of the darkest blocks.</summary>
    private double UsualMisfit(float[][] misfits)
    {
        const int Most = 20_000;
        float least = darkness.Max(plane => TensorPrimitives.Max(plane)) / 10;
        int every = 1 + (int)((long)slide.Depth * rows * columns / Most);
        List<double> sizes = [];
        for (int z = 0; z < slide.Depth; z++)
        {
            for (int block = z % every; block < rows * columns; block += every)
            {
                if (darkness[z][block] >= least)
                    sizes.Add(Math.Abs(misfits[z][block]));
            }
        }

        return sizes.Count == 0 ? double.PositiveInfinity : Quantile.Of([.. sizes], 0.5);
    }

    private void RemoveShared(float[][] misfits, float[][] weights, double cell)
    {
        float[] total = new float[rows * columns], weighted = new float[rows * columns];
        for (int z = 0; z < slide.Depth; z++)
        {
            TensorPrimitives.Add(total, weights[z], total);
            TensorPrimitives.MultiplyAdd(weights[z], misfits[z], weighted, weighted);
        }

        float[] surface = Surface(cell).Fit(total, weighted, ridge: 0);
        foreach (float[] plane in misfits)
            TensorPrimitives.Subtract(plane, surface, plane);
    }

    private void RemoveOwn(int z, float[] misfits, float[] weights)
    {
        var scratch = new float[misfits.Length];
        if (shape.IsHazy)
        {
            // A darkness is 1 where no bead lights the block, and far less elsewhere.
            TensorPrimitives.Floor<float>(darkness[z], scratch);
            TensorPrimitives.Multiply(weights, scratch, weights);
        }

        TensorPrimitives.Multiply(weights, misfits, scratch);
        float[] surface = Surface(shape.IsHazy ? StiffCell : OwnCell).Fit(weights, scratch, shape.IsHazy ? LeastDark : 0);
        TensorPrimitives.Subtract(misfits, surface, misfits);
    }

    private float[] BlockMeans(int z)
    {
        ReadOnlySpan<float> plane = slide.Plane(z);
        float[] means = new float[rows * columns], line = new float[slide.Width];
        for (int row = 0; row < rows; row++)
        {
            Array.Clear(line);
            for (int y = row * side; y < (row + 1) * side; y++)
                TensorPrimitives.Add(line, plane.Slice(y * slide.Width, slide.Width), line);
            for (int column = 0; column < columns; column++)
                means[(row * columns) + column] = TensorPrimitives.Sum(line.AsSpan(column * side, side)) / (side * side);
        }

        return means;
    }

    private float[] Darkness(int z, Spot[] spots)
    {
        var light = new float[rows * columns];
        foreach (Spot spot in spots)
        {
            double planes = Math.Abs(z - spot.At[0]), depth = planes / shape.Widths[0];
            if (shape.IsHazy || depth <= SpotShape.Depth)
                AddDisk(light, spot, shape.RadiusAt(planes), InWings);
            if (shape.IsHazy)
                AddDisk(light, spot, shape.RadiusAt(planes) - SpotShape.FocusRadius + ConeWaist, InCone);
            if (depth <= CoreDepth)
                AddDisk(light, spot, CoreRadius + (side / shape.Widths[2] / Math.Sqrt(2)), InCore);
        }

        TensorPrimitives.Add(light, 1, light);
        TensorPrimitives.Reciprocal<float>(light, light);
        return light;
    }

    /// <summary>Adds to the blocks whose middles lie within some widths of a spot.</summary>
    private void AddDisk(float[] blocks, Spot spot, double radius, float value)
    {
        double y = InBlocks(spot.At[1]), x = InBlocks(spot.At[2]), down = radius * shape.Widths[1] / side;
        for (int row = Math.Max(0, (int)Math.Ceiling(y - down)); row <= Math.Min(rows - 1, y + down); row++)
        {
            double across = radius * shape.Widths[2] / side * Math.Sqrt(Math.Max(0, 1 - Math.Pow((row - y) / down, 2)));
            int first = Math.Clamp((int)Math.Ceiling(x - across), 0, columns);
            int end = Math.Clamp((int)Math.Floor(x + across) + 1, first, columns);
            Span<float> run = blocks.AsSpan((row * columns) + first, end - first);
            TensorPrimitives.Add(run, value, run);
        }
    }
}
