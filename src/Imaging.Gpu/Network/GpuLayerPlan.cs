using System.Numerics;
using ILGPU;
using Imaging.Kernels;
using Grid = ILGPU.Grid;

namespace Imaging.Gpu;

/// <summary>
/// A network's convolution, summed directly. A thread keeps the sums of four filters at four windows of a row, and neighbouring
/// threads read neighbouring weights and the same samples.
/// </summary>
internal sealed class GpuLayerPlan<V, T>(GpuDevice device, GroupLimits limits, NetworkLayer layer) : LayerPlan
    where V : unmanaged, IOneLane<V, T>
    where T : unmanaged, INumberBase<T>
{
    private const int Share = 4;

    private readonly NdArray weights = NdArray.Wrap<T>(layer.Rows<T>()).To(device);

    public override void Run(in FeatureMap source, in FeatureMap target, int biasSet, double scale, Workspace workspace)
    {
        var frame = new LayerFrame<T>(layer, source, target, weights, biasSet, scale, Share);
        long threads = frame.Planes * frame.Down * frame.Across * frame.Team;
        foreach ((long first, KernelConfig config) in limits.Cover(threads, layer.Taps * Share))
            device.Launch(typeof(GpuLayerPlan<V, T>), nameof(Convolve), config, frame with { First = first });

        GC.KeepAlive(source.Array);
        GC.KeepAlive(target.Array);
        GC.KeepAlive(weights);
    }

    public static void Convolve(LayerFrame<T> f)
    {
        long thread = f.First + (Grid.IdxX * Group.DimX) + Group.IdxX, site = thread / f.Team, line = site / f.Across;
        int filter = (int)(thread - (site * f.Team)), weight = filter;
        int plane = (int)(line / f.Down), row = (int)(line - (plane * f.Down)), column = (int)(site - (line * f.Across)) * Share;
        if (plane >= f.Planes)
            return;

        Sums a = default, b = default, c = default, d = default;
        for (int tap = 0; tap < f.Window.Z * f.Window.Y; tap++)
        {
            int deeper = tap / f.Window.Y;
            int z = f.Corner.Z + (plane * f.Stride.Z) + deeper, y = f.Corner.Y + (row * f.Stride.Y) + tap - (deeper * f.Window.Y);
            for (int right = 0; right < f.Window.X; right++)
            {
                int x = f.Corner.X + (column * f.Stride.X) + right;
                Sample p = new(f, z, y, x);
                Sample q = new(f, z, y, x + f.Stride.X);
                Sample r = new(f, z, y, x + (2 * f.Stride.X));
                Sample s = new(f, z, y, x + (3 * f.Stride.X));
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

        Sums biases = Weights(f, weight + (f.BiasSet * Share * f.Team));
        Write(f, new(plane, row, column), filter, a.Add(V.Read(f.Scale), biases));
        Write(f, new(plane, row, column + 1), filter, b.Add(V.Read(f.Scale), biases));
        Write(f, new(plane, row, column + 2), filter, c.Add(V.Read(f.Scale), biases));
        Write(f, new(plane, row, column + 3), filter, d.Add(V.Read(f.Scale), biases));
    }

    private static Sums Weights(in LayerFrame<T> f, int at) => new(
        V.Read(f.Weights[at]),
        V.Read(f.Weights[at + f.Team]),
        V.Read(f.Weights[at + (2 * f.Team)]),
        V.Read(f.Weights[at + (3 * f.Team)]));

    private static void Write(in LayerFrame<T> f, Index3 window, int filter, Sums sums)
    {
        Write(f, window, filter, sums.First);
        Write(f, window, filter + f.Team, sums.Second);
        Write(f, window, filter + (2 * f.Team), sums.Third);
        Write(f, window, filter + (3 * f.Team), sums.Fourth);
    }

    private static void Write(in LayerFrame<T> f, Index3 window, int filter, V sum)
    {
        int sample = filter / f.Outputs, line = sample / f.Spread.X, deeper = line / f.Spread.Y;
        int z = (window.Z * f.Spread.Z) + deeper;
        int y = (window.Y * f.Spread.Y) + line - (deeper * f.Spread.Y);
        int x = (window.X * f.Spread.X) + sample - (line * f.Spread.X);
        if (z >= f.Target.Shape.Z || y >= f.Target.Shape.Y || x >= f.Target.Shape.X)
            return;
        long at = f.Target.At(z, y, x) + filter - (sample * f.Outputs);
        V value = V.Min(V.Read(f.Ceiling), V.Max(V.Read(f.Floor), sum));
        f.Target.Values[at] = V.Write(f.Accumulates == 1 ? V.Read(f.Target.Values[at]) + value : value);
    }

    /// <summary>The nearest sample within the source, and whether it counts, so that the inner loop has no branch.</summary>
    private readonly struct Sample
    {
        private readonly long at;
        private readonly V presence;

        public Sample(in LayerFrame<T> f, int z, int y, int x)
        {
            Index3 shape = f.Source.Shape, nearest = new(Nearest(z, shape.Z), Nearest(y, shape.Y), Nearest(x, shape.X));
            bool isInside = nearest.Z == z && nearest.Y == y && nearest.X == x;
            at = f.Source.At(nearest.Z, nearest.Y, nearest.X);
            presence = f.RepeatsEdges == 1 || isInside ? V.Of(1) : V.Of(0);
        }

        public V Read(in LayerFrame<T> frame, int channel) => presence * V.Read(frame.Source.Values[at + channel]);

        private static int Nearest(int place, int length) => Math.Min(Math.Max(place, 0), length - 1);
    }

    /// <summary>A number for each of a thread's filters.</summary>
    private readonly record struct Sums(V First, V Second, V Third, V Fourth)
    {
        public Sums Add(V x, Sums w) => new(
            V.MultiplyAdd(x, w.First, First), V.MultiplyAdd(x, w.Second, Second), V.MultiplyAdd(x, w.Third, Third),
                V.MultiplyAdd(x, w.Fourth, Fourth));
    }
}
