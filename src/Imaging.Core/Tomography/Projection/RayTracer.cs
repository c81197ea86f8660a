using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>Lays arrays out as the ray kernels want them, and runs those.</summary>
internal abstract class RayTracer(RayTable table)
{
    protected RayTable Table => table;

    public abstract void Project(NdArray x, NdArray result, Workspace workspace);

    public abstract void BackProject(NdArray y, NdArray result, Workspace workspace);

    /// <inheritdoc cref="Projector.Smear"/>
    public abstract void Smear(NdArray y, NdArray result, Workspace workspace);

    protected void Trace<K>(in RayLaunch launch, NdArray source, NdArray target)
        where K : struct, IRayKernel => target.Device.Trace<K>(launch, table.Numbers, source, target);

    /// <summary>Scratch that holds an array with its axes in another order, and with zeros around each line.</summary>
    protected sealed class Staging
    {
        // Lines hold whole vectors.
        private const int Unit = 16;

        /// <param name="table">The scan.</param>
        /// <param name="shape">The array's three axes.</param>
        /// <param name="order">Which of them make slabs, lines and the samples of a line.</param>
        /// <param name="taps">The most neighbouring samples that a lane reads.</param>
        /// <param name="step">The most samples between the places of neighbouring lanes.</param>
        public Staging(RayTable table, int[] shape, int[] order, int taps, double step)
        {
            // An odd number of cache lines keeps neighbouring lines in different sets.
            int slabs = shape[order[0]], lines = shape[order[1]], samples = shape[order[2]];
            int units = (samples + (2 * taps) + Unit - 1) / Unit;
            int stride = (units | 1) * Unit;
            Layout = new(0, (long)lines * stride, stride);
            Reading = new()
            {
                Source = Layout,
                Samples = samples,
                Margin = taps,
                Step = (float)step,
                Taps = table.Taps,
                RowTaps = table.RowTaps,
                Width = table.Width,
                Height = table.Height,
                Bins = table.Bins,
            };
            Space = new Space((slabs * Layout.SlabStride) + Reading.Slack).To(table.Volume.Type).To(table.Volume.Device);

            AxisMap[] padding = Array.ConvertAll(shape, length => AxisMap.Whole(length));
            padding[order[2]] = AxisMap.Take(stride, taps, samples).Adjoint();
            In = BoxMap.Of(padding, Space.Type, order);

            int[] inverseOrder = [.. Enumerable.Range(0, 3).Select(axis => Array.IndexOf(order, axis))];
            AxisMap[] trimming = [AxisMap.Whole(slabs), AxisMap.Whole(lines), AxisMap.Take(stride, 0, samples)];
            Out = BoxMap.Of(trimming, Space.Type, inverseOrder);
        }

        public Space Space { get; }

        public LineLayout Layout { get; }

        /// <summary>A launch that reads it, as yet with no target.</summary>
        public RayLaunch Reading { get; }

        public BoxMap In { get; }

        /// <summary>Takes out what a kernel wrote, which starts each line with no margin.</summary>
        public BoxMap Out { get; }
    }
}

/// <summary>Parallel and fan beams.</summary>
internal sealed class PlanarTracer : RayTracer
{
    private readonly Staging[] planes;
    private readonly Staging views;
    private readonly RayLaunch rays;
    private readonly RayLaunch pixels;

    public PlanarTracer(RayTable t)
        : base(t)
    {
        int[] volume = [t.Slices, t.Height, t.Width];
        planes = [new(t, volume, [0, 1, 2], 2, t.VoxelsPerBin), new(t, volume, [0, 2, 1], 2, t.VoxelsPerBin)];
        views = new(t, [t.Views, t.Slices, t.Bins], [1, 0, 2], t.Taps, t.BinsPerVoxel);
        rays = new()
        {
            Target = new(0, t.Bins, (long)t.Slices * t.Bins),
            Slabs = t.Slices,
            Lines = t.Views,
            Lanes = t.Bins,
            Terms = 1,
        };
        pixels = views.Reading with
        {
            Target = new(0, (long)t.Height * t.Width, t.Width),
            Slabs = t.Slices,
            Lines = t.Height,
            Lanes = t.Width,
            Terms = t.Views,
        };
    }

    public override void Project(NdArray x, NdArray result, Workspace workspace)
    {
        result.Fill(0);
        for (int major = 0; major < 2; major++)
        {
            using var lease = workspace.Rent(planes[major].Space, out NdArray staged);
            RayLaunch launch = planes[major].Reading with
            {
                Target = rays.Target,
                Slabs = rays.Slabs,
                Lines = rays.Lines,
                Lanes = rays.Lanes,
                Terms = major == 0 ? Table.Height : Table.Width,
                Major = major,
            };
            Trace<PlanarKernels.Project>(launch, planes[major].In.Run(x, staged), result);
        }

        Trace<PlanarKernels.Lengthen>(rays, x, result);
    }

    public override void BackProject(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(views.Space, out NdArray staged);
        views.In.Run(y, staged);
        result.Fill(0);
        RayLaunch inPlace = rays with { Target = views.Layout with { Start = pixels.Margin } };
        if (Table.Diverges)
        {
            Trace<PlanarKernels.LengthenOverPace>(inPlace, y, staged);
            Trace<PlanarKernels.BackProjectFan>(pixels, staged, result);
        }
        else
        {
            Trace<PlanarKernels.Lengthen>(inPlace, y, staged);
            Trace<PlanarKernels.BackProjectParallel>(pixels, staged, result);
        }
    }

    public override void Smear(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(views.Space, out NdArray staged);
        result.Fill(0);
        Trace<PlanarKernels.Smear>(pixels, views.In.Run(y, staged), result);
    }
}

/// <summary>A cone beam.</summary>
internal sealed class ConeTracer : RayTracer
{
    private readonly Staging volume;
    private readonly Staging data;
    private readonly RayLaunch rays;
    private readonly RayLaunch voxels;

    public ConeTracer(RayTable t)
        : base(t)
    {
        volume = new(t, [t.Slices, t.Height, t.Width], [1, 2, 0], 2, t.SlicesPerRow);
        data = new(t, [t.Views, t.Rows, t.Bins], [0, 2, 1], t.RowTaps, t.RowsPerSlice);
        rays = volume.Reading with
        {
            Target = data.Layout,
            Slabs = t.Views,
            Lines = t.Bins,
            Lanes = t.Rows,
            Terms = Math.Max(t.Height, t.Width),
        };
        voxels = data.Reading with
        {
            Target = volume.Layout,
            Slabs = t.Height,
            Lines = t.Width,
            Lanes = t.Slices,
            Terms = t.Views,
        };
    }

    public override void Project(NdArray x, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(volume.Space, out NdArray columns);
        using var second = workspace.Rent(data.Space, out NdArray sums);
        sums.Fill(0);
        Trace<ConeKernels.Project>(rays, volume.In.Run(x, columns), sums);
        Trace<ConeKernels.Lengthen>(rays with { Terms = 1 }, x, sums);
        data.Out.Run(sums, result);
    }

    public override void BackProject(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(data.Space, out NdArray staged);
        data.In.Run(y, staged);
        RayLaunch inPlace = rays with { Target = data.Layout with { Start = voxels.Margin }, Terms = 1 };
        Trace<ConeKernels.Lengthen>(inPlace, y, staged);
        Gather<ConeKernels.BackProject>(staged, result, workspace);
    }

    public override void Smear(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(data.Space, out NdArray staged);
        Gather<ConeKernels.Smear>(data.In.Run(y, staged), result, workspace);
    }

    private void Gather<K>(NdArray staged, NdArray result, Workspace workspace)
        where K : struct, IRayKernel
    {
        using var lease = workspace.Rent(volume.Space, out NdArray sums);
        sums.Fill(0);
        Trace<K>(voxels, staged, sums);
        volume.Out.Run(sums, result);
    }
}
