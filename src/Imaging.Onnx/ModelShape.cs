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
        Node[] inputs = [.. session.InputNames.Select(input => new Node(input, session.InputMetadata[input]))];
        Node[] outputs = [.. session.OutputMetadata.Select(output => new Node(output.Key, output.Value))];
        return Find(inputs, outputs) ?? throw new ArgumentException(
            $"{name} is not a denoiser that can be fed: it has {string.Join(", ", inputs.Concat(outputs))}. "
            + "It must take float32 pictures of 1×C×H×W with C = 1 or 3, and perhaps the noise level as one more channel or a "
            + "second input, and give one such picture.");
    }

    /// <summary>A negative length is one that the model leaves open.</summary>
    private static ModelShape? Find(Node[] inputs, Node[] outputs)
    {
        if (inputs.Length is not (1 or 2) || outputs is not [Node output] || !inputs.Append(output).All(node => node.IsFloat))
            return null;
        if (inputs[0].Shape is not [1 or < 0, >= 1 and <= 4 and int fed, int height, int width])
            return null;

        // Two channels are grey with a noise map, and four are colour with one.
        int channels = fed % 2 == 0 ? fed - 1 : fed;
        bool givesPicture = output.Shape is [1 or < 0, int given, _, _] && (given == channels || given < 0);
        Node? level = inputs.ElementAtOrDefault(1);
        bool levelFits = level is null || level.Shape is [1 or < 0, 1, _, _] || level.Shape.All(length => length <= 1);
        if (!givesPicture || !levelFits)
            return null;
        return new(inputs[0].Name, channels, fed > channels, [height, width], level is null ? null : (level.Name, level.Shape));
    }

    /// <summary>An input or an output.</summary>
    private sealed record Node(string Name, NodeMetadata Metadata)
    {
        public bool IsFloat => Metadata.IsTensor && Metadata.ElementType == typeof(float);

        public int[] Shape => Metadata.Dimensions;

        public override string ToString()
        {
            if (!Metadata.IsTensor)
                return Name;
            string shape = string.Join('×', Shape.Select(length => length < 0 ? "any" : $"{length}"));
            return $"{Name} ({shape} {Metadata.ElementType.Name})";
        }
    }
}
