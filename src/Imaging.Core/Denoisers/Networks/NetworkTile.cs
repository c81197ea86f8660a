using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// What a network must compute for one part of its result. It is worked out from the last layer to the first, so each layer
/// has only the margin that later ones read, and the result is that of the whole picture.
/// </summary>
internal sealed class NetworkTile
{
    /// <summary>Each map starts at a multiple of this many numbers, and so on a cache line.</summary>
    private const int Alignment = 16;

    private readonly Network network;
    private readonly Work[] work;

    /// <summary>Where each map starts in the scratch. The last entry is the end.</summary>
    private readonly long[] starts;

    /// <param name="network">The layers.</param>
    /// <param name="picture">The size of the whole input.</param>
    /// <param name="core">The part of the result. It starts at a multiple of the network's period.</param>
    public NetworkTile(Network network, Zyx picture, Box core)
    {
        this.network = network;
        work = Needs(network, picture, core);
        starts = new long[network.Maps + 1];
        for (int map = Network.Output + 1; map < network.Maps; map++)
        {
            long most = 0;
            for (int index = 0; index < work.Length; index++)
            {
                if (network.Steps[index].Target == map)
                    most = Math.Max(most, work[index].Written.Shape.Product * network.Steps[index].Layer.Outputs);
            }

            starts[map + 1] = starts[map] + (Cpu.Blocks.Ceiling(most, Alignment) * Alignment);
        }
    }

    /// <summary>The numbers of scratch that its features take.</summary>
    public long Room => starts[^1];

    /// <summary>
    /// Writes σ·N(y/σ), the estimate of the noise, for the core. Rectifiers commute with a positive scale, so it is the biases
    /// that are multiplied by σ, and nothing is divided.
    /// </summary>
    /// <param name="layers">The network's, on the arrays' device.</param>
    /// <param name="pass">The whole picture and its noise.</param>
    /// <param name="workspace">The layers' own scratch.</param>
    public void EstimateNoise(LayerPlan[] layers, in NetworkPass pass, Workspace workspace)
    {
        // The part of each map that is held, which is what the layer that began it has written.
        Span<Box> held = stackalloc Box[network.Maps];
        for (int index = 0; index < layers.Length; index++)
        {
            (int source, int target, NetworkLayer layer) = network.Steps[index];
            (Box read, Box written, Zyx origin) = work[index];
            if (!layer.Accumulates)
                held[target] = written;
            FeatureMap input = source == Network.Input
                ? pass.Noisy.Part(read.First, read.Shape)
                : Features(pass.Scratch, source, layer.Inputs, held[source], read);
            FeatureMap output = target == Network.Output
                ? pass.Estimate.Part(written.First, written.Shape)
                : Features(pass.Scratch, target, layer.Outputs, held[target], written);
            layers[index].Run(input with { Origin = origin }, output, (int)pass.Kind, pass.Sigma, workspace);
        }
    }

    private static Work[] Needs(Network network, Zyx picture, Box core)
    {
        var sourceShapes = new Zyx[network.Steps.Length];
        var shapes = new Zyx[network.Maps];
        shapes[Network.Input] = picture;
        foreach ((int index, (int source, int target, NetworkLayer layer)) in network.Steps.Index())
        {
            sourceShapes[index] = shapes[source];
            if (!layer.Accumulates)
                shapes[target] = shapes[source].Covered(layer.Stride) * layer.Spread;
        }

        var work = new Work[network.Steps.Length];
        var needed = new Box?[network.Maps];
        needed[Network.Output] = core;
        for (int index = work.Length - 1; index >= 0; index--)
        {
            (int source, int target, NetworkLayer layer) = network.Steps[index];
            Box wanted = needed[target] ?? throw new InvalidDataException($"Nothing reads layer {index} of the network.");
            Box windows = new(wanted.First / layer.Spread, wanted.End.Covered(layer.Spread));
            Box written = wanted with { First = windows.First * layer.Spread };
            Zyx start = windows.First * layer.Stride;
            Zyx end = ((windows.End - Zyx.One) * layer.Stride) + layer.Window - layer.Padding;
            Box read = new(Zyx.Max(start - layer.Padding, default), Zyx.Min(end, sourceShapes[index]));
            work[index] = new(read, written, start - read.First);
            needed[target] = layer.Accumulates ? written : null;
            needed[source] = needed[source]?.With(read) ?? read;
        }

        return work;
    }

    private FeatureMap Features(NdArray scratch, int map, int channels, Box held, Box part) =>
        FeatureMap.Dense(scratch, starts[map], held.Shape, channels).Part(part.First - held.First, part.Shape);

    /// <summary>The samples from one corner up to, but without, another.</summary>
    internal readonly record struct Box(Zyx First, Zyx End)
    {
        public Zyx Shape => End - First;

        /// <summary>The least box that holds both.</summary>
        public Box With(Box other) => new(Zyx.Min(First, other.First), Zyx.Max(End, other.End));
    }

    /// <summary>The parts of its maps that a layer reads and writes, and where its windows start in the first.</summary>
    private readonly record struct Work(Box Read, Box Written, Zyx Origin);
}

/// <summary>One picture's pass through a network.</summary>
/// <param name="Noisy">The picture.</param>
/// <param name="Estimate">Takes the estimate of its noise.</param>
/// <param name="Scratch">It has room for any tile's features.</param>
/// <param name="Kind">What spoils the picture.</param>
/// <param name="Sigma">The level of that.</param>
internal readonly record struct NetworkPass(FeatureMap Noisy, FeatureMap Estimate, NdArray Scratch, NoiseKind Kind, double Sigma);
