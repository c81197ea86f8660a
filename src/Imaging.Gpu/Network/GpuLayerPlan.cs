using System.Numerics;
using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>
/// A network's convolution, summed directly. A thread keeps the sums of four filters at four windows of a row, and neighbouring
/// threads read neighbouring weights and the same pixels.
/// </summary>
internal sealed class GpuLayerPlan<V, T>(GpuDevice device, GroupLimits limits, NetworkLayer layer, ElementType type) : LayerPlan
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged, INumberBase<T>
{
    private const int Share = 4;

    private readonly NdArray weights = NdArray.Wrap<double>([.. layer.Weights, .. layer.Biases]).To(type).To(device);

    public override void Run(in FeatureMap source, in FeatureMap target, double biasScale, Workspace workspace)
    {
        var frame = new LayerFrame<T>(layer, source, target, weights, T.CreateTruncating(biasScale), Share);
        long terms = frame.Size * frame.Size * frame.Inputs * Share;
        foreach ((long first, KernelConfig config) in limits.Cover(frame.Down * frame.Across * frame.Team, terms))
            device.Launch(typeof(GpuLayerPlan<V, T>), nameof(Convolve), config, frame with { First = first });

        GC.KeepAlive(source.Array);
        GC.KeepAlive(target.Array);
        GC.KeepAlive(weights);
    }

    public static void Convolve(LayerFrame<T> f)
    {
        long thread = f.First + (Grid.IdxX * Group.DimX) + Group.IdxX, site = thread / f.Team, row = site / f.Across;
        long column = (site - (row * f.Across)) * Share;
        int filter = (int)(thread - (site * f.Team)), weight = filter;
        if (row >= f.Down)
            return;

        Sums a = default, b = default, c = default, d = default;
        for (int down = 0; down < f.Size; down++)
        {
            for (int right = 0; right < f.Size; right++)
            {
                long y = f.Top + (row * f.Stride) + down, x = f.Left + (column * f.Stride) + right;
                Pixel p = new(f, y, x);
                Pixel q = new(f, y, x + f.Stride);
                Pixel r = new(f, y, x + (2 * f.Stride));
                Pixel s = new(f, y, x + (3 * f.Stride));
                for (int channel = 0; channel < f.Inputs; channel++, weight += Share * f.Team)
                {
                    Sums w = Weights(f, weight);
                    a = a.Add(p.Read(f, channel), w);
                    b = b.Add(q.Read(f, channel), w);
                    c = c.Add(r.Read(f, channel), w);
                    d = d.Add(s.Read(f, channel), w);
                }
            }
        }

        Sums biases = Weights(f, weight);
        Write(f, row, column, filter, a.Add(V.Read(f.BiasScale), biases));
        Write(f, row, column + 1, filter, b.Add(V.Read(f.BiasScale), biases));
        Write(f, row, column + 2, filter, c.Add(V.Read(f.BiasScale), biases));
        Write(f, row, column + 3, filter, d.Add(V.Read(f.BiasScale), biases));
    }

    private static Sums Weights(in LayerFrame<T> f, int at) => new(
        V.Read(f.Weights[at]),
        V.Read(f.Weights[at + f.Team]),
        V.Read(f.Weights[at + (2 * f.Team)]),
        V.Read(f.Weights[at + (3 * f.Team)]));

    private static void Write(in LayerFrame<T> f, long row, long column, int filter, Sums sums)
    {
        Write(f, row, column, filter, sums.First);
        Write(f, row, column, filter + f.Team, sums.Second);
        Write(f, row, column, filter + (2 * f.Team), sums.Third);
        Write(f, row, column, filter + (3 * f.Team), sums.Fourth);
    }

    private static void Write(in LayerFrame<T> f, long row, long column, int filter, V sum)
    {
        int pixel = filter / f.Outputs, down = pixel / f.Spread;
        long y = (row * f.Spread) + down, x = (column * f.Spread) + pixel - (down * f.Spread);
        if (y >= f.TargetRows || x >= f.TargetColumns)
            return;
        long at = f.TargetStart + (y * f.TargetPitch) + (x * f.Outputs) + filter - (pixel * f.Outputs);
        V value = f.Rectifies == 1 ? V.Max(V.Of(0), sum) : sum;
        f.Target[at] = V.Write(f.Accumulates == 1 ? V.Read(f.Target[at]) + value : value);
    }

    /// <summary>The nearest pixel within the source, and whether it counts, so that the inner loop has no branch.</summary>
    private readonly struct Pixel(in LayerFrame<T> f, long y, long x)
    {
        private readonly long at =
            f.SourceStart + (Nearest(y, f.SourceRows) * f.SourcePitch) + (Nearest(x, f.SourceColumns) * f.Inputs);
        private readonly V presence =
            f.RepeatsEdges == 1 || (Nearest(y, f.SourceRows) == y && Nearest(x, f.SourceColumns) == x) ? V.Of(1) : V.Of(0);

        public V Read(in LayerFrame<T> frame, int channel) => presence * V.Read(frame.Source[at + channel]);

        private static long Nearest(long place, long length) => Math.Min(Math.Max(place, 0), length - 1);
    }

    /// <summary>A number for each of a thread's filters.</summary>
    private readonly record struct Sums(V First, V Second, V Third, V Fourth)
    {
        public Sums Add(V x, Sums w) => new(
            V.MultiplyAdd(x, w.First, First), V.MultiplyAdd(x, w.Second, Second), V.MultiplyAdd(x, w.Third, Third),
                V.MultiplyAdd(x, w.Fourth, Fourth));
    }
}

/// <summary>A <see cref="NetworkLayer"/> and its arrays, as one argument of a launch. The biases follow the weights.</summary>
internal struct LayerFrame<T>(
    NetworkLayer layer, in FeatureMap source, in FeatureMap target, NdArray weights, T biasScale, int share)
    where T : unmanaged
{
    public readonly ArrayView<T> Source = GpuStorage.ViewOf<T>(source.Array), Target = GpuStorage.ViewOf<T>(target.Array);
    public readonly ArrayView<T> Weights = GpuStorage.ViewOf<T>(weights);
    public readonly long SourceStart = source.Start;
    public readonly long SourceRows = source.Rows;
    public readonly long SourceColumns = source.Columns;
    public readonly long SourcePitch = source.Pitch;
    public readonly long TargetStart = target.Start;
    public readonly long TargetRows = target.Rows;
    public readonly long TargetColumns = target.Columns;
    public readonly long TargetPitch = target.Pitch;
    public readonly long Top = source.Top - layer.Padding, Left = source.Left - layer.Padding;

    /// <summary>The rows of windows, and the threads' shares of one.</summary>
    public readonly long Down = Cpu.Blocks.Ceiling(target.Rows, layer.Spread),
        Across = Cpu.Blocks.Ceiling(target.Columns, share * layer.Spread);

    public readonly T BiasScale = biasScale;
    public readonly int Inputs = layer.Inputs, Outputs = layer.Outputs;
    public readonly int Size = layer.Size, Stride = layer.Stride, Spread = layer.Spread;
    public readonly int RepeatsEdges = layer.RepeatsEdges ? 1 : 0;
    public readonly int Rectifies = layer.Rectifies ? 1 : 0;
    public readonly int Accumulates = layer.Accumulates ? 1 : 0;

    /// <summary>The threads that share the filters of a window.</summary>
    public readonly int Team = layer.Filters / share;

    public long First;
}
