using System.Text.Json.Nodes;
using Imaging.Kernels;

namespace Imaging.GpuBenchmarks;

/// <summary>Hands the library's network for grey pictures to the peers, so that the archive needs no second copy of it.</summary>
internal static class NetworkFiles
{
    /// <summary>Writes the list of layers, each one's weights as (row, column, input, filter), and its biases.</summary>
    public static void Write(string folder)
    {
        NetworkStep[] steps = Network.Grey.Steps;
        File.WriteAllText(Path.Join(folder, "layers.json"), new JsonArray([.. steps.Select(Describe)]).ToJsonString());
        foreach ((int number, (_, _, NetworkLayer layer)) in steps.Index())
        {
            float[] rows = layer.Rows<float>();
            int count = layer.Weights.Length;
            long[] shape = [layer.Window.Y, layer.Window.X, layer.Inputs, layer.Filters];
            Save($"weights-{number}.npy", NdArray.Wrap(rows[..count], shape));
            Save($"biases-{number}.npy", NdArray.Wrap(rows[count..][..layer.Filters], layer.Filters));
        }

        void Save(string name, NdArray values) => new ImageFile(values).Write(Path.Join(folder, name));
    }

    private static JsonObject Describe(NetworkStep step) => new()
    {
        ["source"] = step.Source,
        ["target"] = step.Target,
        ["stride"] = step.Layer.Stride.X,
        ["padding"] = step.Layer.Padding.X,
        ["spreads"] = step.Layer.Spread != Zyx.One,
        ["limit"] = double.IsFinite(step.Layer.Limit) ? step.Layer.Limit : 0,
        ["rectifies"] = step.Layer.Rectifies,
        ["accumulates"] = step.Layer.Accumulates,
    };
}
