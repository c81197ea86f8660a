using System.Numerics;
using ILGPU;
using Imaging.Kernels;

namespace Imaging.Gpu;

/// <summary>A <see cref="NetworkLayer"/> and its arrays, as one argument of a launch. The biases follow the weights.</summary>
internal struct LayerFrame<T>(
    NetworkLayer layer, in FeatureMap source, in FeatureMap target, NdArray weights, int biasSet, double scale, int share)
    where T : unmanaged, INumberBase<T>
{
    public readonly MapView<T> Source = new(source), Target = new(target);
    public readonly ArrayView<T> Weights = GpuStorage.ViewOf<T>(weights);
    public readonly Index3 Window = new(layer.Window), Stride = new(layer.Stride), Spread = new(layer.Spread);

    /// <summary>Where the first window starts in the source.</summary>
    public readonly Index3 Corner = new(source.Origin - layer.Padding);

    /// <summary>The planes and the rows of windows, and the threads' shares of one row.</summary>
    public readonly long Planes = Cpu.Blocks.Ceiling(target.Shape.Z, layer.Spread.Z),
        Down = Cpu.Blocks.Ceiling(target.Shape.Y, layer.Spread.Y),
        Across = Cpu.Blocks.Ceiling(target.Shape.X, share * layer.Spread.X);

    public readonly T Scale = T.CreateTruncating(scale);
    public readonly T Floor = T.CreateTruncating(layer.Bounds(scale).Floor);
    public readonly T Ceiling = T.CreateTruncating(layer.Bounds(scale).Ceiling);
    public readonly int Inputs = layer.Inputs, Outputs = layer.Outputs, BiasSet = biasSet;
    public readonly int RepeatsEdges = layer.RepeatsEdges ? 1 : 0;
    public readonly int Accumulates = layer.Accumulates ? 1 : 0;

    /// <summary>The threads that share the filters of a window.</summary>
    public readonly int Team = layer.Filters / share;

    public long First;
}

/// <summary>A <see cref="FeatureMap"/> in a kernel.</summary>
internal readonly struct MapView<T>(in FeatureMap map)
    where T : unmanaged
{
    public readonly ArrayView<T> Values = GpuStorage.ViewOf<T>(map.Array);
    public readonly Index3 Shape = new(map.Shape);

    private readonly long start = map.Start, plane = map.Pitch.Z, row = map.Pitch.Y, sample = map.Pitch.X;

    public long At(int z, int y, int x) => start + (z * plane) + (y * row) + (x * sample);
}

/// <summary>A <see cref="Zyx"/> within a tile, where 32 bits are enough.</summary>
internal readonly struct Index3(int z, int y, int x)
{
    public readonly int Z = z, Y = y, X = x;

    public Index3(Zyx wide)
        : this((int)wide.Z, (int)wide.Y, (int)wide.X)
    {
    }
}
