using Microsoft.ML.OnnxRuntime;

namespace Imaging;

/// <summary>What a model's inputs and output say about how it is fed.</summary>
/// <param name="Picture">The name of the input that takes the picture.</param>
/// <param name="Channels">Those of the picture: 1 or 3.</param>
/// <param name="HasMap">Whether that input has one more channel, for the noise level.</param>
/// <param name="Sides">The height and the width, each of which is −1 if any will do.</param>
/// <param name="Level">The name and the shape of a second input, for the noise level.</param>
internal sealed record ModelShape(string Picture, int Channels, bool HasMap, int[] Sides, (string Name, int[] Shape)? Level)
{
    public static ModelShape Of(InferenceSession session, string name)
    {
        KeyValuePair<string, NodeMetadata>[] inputs =
            [.. session.InputNames.Select(input => KeyValuePair.Create(input, session.InputMetadata[input]))];
        KeyValuePair<string, NodeMetadata>[] all = [.. inputs, .. session.OutputMetadata];
        if (all.All(node => node.Value.IsTensor && node.Value.ElementType == typeof(float)) && inputs.Length is 1 or 2
            && all.Length == inputs.Length + 1
            && inputs[0].Value.Dimensions is [1 or < 0, >= 1 and <= 4 and int fed, int height, int width]
            && fed - 1 + (fed % 2) is var channels
            && all[^1].Value.Dimensions is [1 or < 0, int given, _, _] && (given == channels || given < 0)
            && (inputs.Length == 1 || inputs[1].Value.Dimensions is [1 or < 0, 1, _, _] || inputs[1].Value.Dimensions.All(length => length <= 1)))
        {
            return new(inputs[0].Key, channels, fed > channels, [height, width], inputs.Length > 1
                ? (inputs[1].Key, inputs[1].Value.Dimensions)
                : null);
        }

        throw new ArgumentException(
            $"{name} is not a denoiser that can be fed: it has {string.Join(", ", all.Select(Describe))}. It must take float32 pictures of "
            + "1×C×H×W with C = 1 or 3, and perhaps the noise level as one more channel or a second input, and give one such picture.");
    }

    private static string Describe(KeyValuePair<string, NodeMetadata> node) => !node.Value.IsTensor ? node.Key
        : $"{node.Key} ({string.Join('×', node.Value.Dimensions.Select(length => length < 0 ? "any" : $"{length}"))} {node.Value.ElementType.Name})";
}
