namespace Imaging.Cli;

/// <summary>The options that pick the denoiser of plug-and-play.</summary>
internal static class DenoiserSettings
{
    public static readonly Setting Source =
        new("--denoiser", "nlm|bm3d|cnn|FILE.onnx", "The prior of --method pnp, which it implies. Default: cnn.");

    private static readonly Setting Range =
        new("--denoiser-range", "LO:HI", "The values that an ONNX model expects. Default: 0:1.") { IsAdvanced = true };

    private static readonly Setting Output =
        new("--denoiser-output", "picture|noise", "What an ONNX model returns. Default: picture.") { IsAdvanced = true };

    private static readonly Setting Tile = new(
        "--denoiser-tile", "N", "The longest side that an ONNX model is given at once. Default: 512; 96 for a 3-D model.")
    {
        IsAdvanced = true,
    };

    public static Setting[] Options => [Source, .. OfModel];

    private static Setting[] OfModel => [Range, Output, Tile];

    public static bool NamesModel(Arguments arguments) =>
        arguments.Text(Source)?.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase) == true;

    public static Denoiser? Read(Arguments arguments)
    {
        if (NamesModel(arguments))
        {
            (double lower, double upper) = arguments.Get(Range, Values.Interval) ?? (0, 1);
            return Load(arguments).WithRange(lower, upper);
        }

        if (OfModel.FirstOrDefault(arguments.Has) is { } stray)
            throw new ArgumentException($"{stray.Name} applies only to an ONNX model.");
        return arguments.Choice(Source) switch
        {
            null => null,
            "nlm" => new NonLocalMeans(),
            "bm3d" => new Bm3d(),
            _ => new NetworkDenoiser(),
        };
    }

    // Apart, so that other runs never load the runtime's assembly.
    private static Denoiser Load(Arguments arguments)
    {
        string path = arguments.Text(Source)!;
        bool predictsNoise = arguments.Choice(Output) == "noise";
        int? tile = arguments.Get(Tile, Values.Count(1));
        int? threads = Machine.ThreadLimit(arguments);
        return Arguments.Naming<Denoiser>(Source, () =>
        {
            OnnxDenoiser model = tile is { } side
                ? new(path, threads) { PredictsNoise = predictsNoise, TileSize = side }
                : new(path, threads) { PredictsNoise = predictsNoise };
            model.CheckOutput();
            return model;
        });
    }
}
