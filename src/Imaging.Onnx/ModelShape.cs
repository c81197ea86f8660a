using Microsoft.ML.OnnxRuntime;

namespace Imaging;

/// <summary>What a model's inputs and output say about how it is fed. A negative length is one that it leaves open.</summary>
/// <param name="Picture">The name of the input that takes the picture.</param>
/// <param name="Fed">The channels of that input.</param>
/// <param name="Sides">The height and the width, after the depth if it takes volumes.</param>
/// <param name="ChannelsLast">Whether the channels follow the sides, as in models from Keras.</param>
/// <param name="Level">The name and the shape of a second input, for the noise level.</param>
internal sealed record ModelShape(string Picture, int Fed, int[] Sides, bool ChannelsLast, (string Name, int[] Shape)? Level)
{
    /// <summary>Those of a colour picture with a map of the noise level.</summary>
    public const int MostChannels = 4;

    public int Rank => Sides.Length;

    public static ModelShape Of(InferenceSession session, string name)
    {
        Node[] inputs = [.. session.InputNames.Select(input => new Node(input, session.InputMetadata[input]))];
        Node[] outputs = [.. session.OutputMetadata.Select(output => new Node(output.Key, output.Value))];
        return Find(inputs, outputs) ?? throw new ArgumentException(
            $"{name} is not a denoiser that can be fed: it has {string.Join(", ", inputs.Concat(outputs))}. "
            + "It must take float32 pictures of 1×C×H×W or volumes of 1×C×D×H×W with C = 1 or 3, and perhaps the noise level as "
            + "one more channel or a second input, and give one such array.");
    }

    /// <summary>The picture's share of some channels. Two are grey with a noise map, and four are colour with one.</summary>
    public static int PictureChannels(int fed) => fed % 2 == 0 ? fed - 1 : fed;

    /// <summary>The shape of one array, in the model's order.</summary>
    public long[] Tensor(long channels, ReadOnlySpan<long> sides) =>
        ChannelsLast ? [1, .. sides, channels] : [1, channels, .. sides];

    private static ModelShape? Find(Node[] inputs, Node[] outputs)
    {
        if (inputs.Length is not (1 or 2) || outputs is not [Node output] || !inputs.Append(output).All(node => node.IsFloat))
            return null;
        int[] taken = inputs[0].Shape;
        if (taken is not [1 or < 0, ..] || taken.Length is not (4 or 5) || output.Shape.Length != taken.Length)
            return null;

        // No model has a side as short as its channels, so a short last axis is those.
        bool channelsLast = !IsFew(taken[1]) && IsFew(taken[^1]);
        Index channelAxis = channelsLast ? ^1 : 1;
        int fed = taken[channelAxis];
        int given = output.Shape[channelAxis];
        bool takesPicture = fed < 0 || IsFew(fed);
        bool givesPicture = output.Shape[0] <= 1 && (given < 0 || fed < 0 || given == PictureChannels(fed));

        Node? level = inputs.ElementAtOrDefault(1);
        bool levelIsMap = level?.Shape.Length == taken.Length && level.Shape[0] <= 1 && level.Shape[channelAxis] <= 1;
        bool levelIsNumber = level?.Shape.Length <= taken.Length && level.Shape.All(length => length <= 1);
        if (!takesPicture || !givesPicture || !(level is null || levelIsMap || levelIsNumber))
            return null;
        int[] sides = channelsLast ? taken[1..^1] : taken[2..];
        return new(inputs[0].Name, fed, sides, channelsLast, level is null ? null : (level.Name, level.Shape));
    }

    private static bool IsFew(int length) => length is >= 1 and <= MostChannels;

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
