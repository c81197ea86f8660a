namespace Imaging.Cli;

/// <summary>The options that pick the denoiser of plug-and-play.</summary>
internal static class DenoiserSettings
{
    public static readonly Setting Source =
        new("--denoiser", "nlm|bm3d|cnn|FILE.onnx", "The prior of --method pnp, which it implies. Default: cnn.");

    private static readonly Setting Range =
        new("--denoiser-range", "LO:HI", "The values that an ONNX model expects. Default: 0:1.") { IsAdvanced = true };

    public static Setting[] Options => [Source, Range];

    public static bool NamesModel(Arguments arguments) =>
        arguments.Text(Source)?.EndsWith(".onnx", StringComparison.OrdinalIgnoreCase) == true;

    public static Denoiser? Read(Arguments arguments)
    {
        if (NamesModel(arguments))
        {
            (double lower, double upper) = arguments.Get(Range, Values.Interval) ?? (0, 1);
            return Load(arguments.Text(Source)!).WithRange(lower, upper);
        }

        if (arguments.Has(Range))
            throw new ArgumentException("--denoiser-range applies only to an ONNX model.");
        return arguments.Choice(Source) switch
        {
            null => null,
            "nlm" => new NonLocalMeans(),
            "bm3d" => new Bm3d(),
            _ => new NetworkDenoiser(),
        };
    }

    // Apart, so that other runs never load the runtime's assembly.
    private static Denoiser Load(string path) => Arguments.Naming<Denoiser>(Source, () => new OnnxDenoiser(path));
}
