using Imaging.Kernels;

namespace Imaging.GpuBenchmarks;

/// <summary>Hands the library's weights to the peers, so that the archive needs no second copy of them.</summary>
internal static class NetworkFiles
{
    /// <summary>Writes each layer's weights as (row, column, input, filter), and its biases.</summary>
    public static void Write(string folder)
    {
        foreach ((int number, NetworkLayer layer) in NetworkWeights.Read().Index())
        {
            Save($"weights-{number}.npy", NdArray.Wrap(layer.Weights, layer.Size, layer.Size, layer.Inputs, layer.Filters));
            Save($"biases-{number}.npy", NdArray.Wrap(layer.Biases, layer.Filters));
        }

        void Save(string name, NdArray values) => new ImageFile(values.To(ElementType.Float32)).Write(Path.Join(folder, name));
    }
}
