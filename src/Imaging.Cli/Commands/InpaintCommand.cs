namespace Imaging.Cli;

internal sealed class InpaintCommand() : Verb(
    "inpaint",
    "Fills in the samples that a mask marks, and those that are NaN.",
    "IN... -o OUT",
    [Known, Missing, Method, Delta, .. SensorSettings.All, .. RestoreSettings.All, ScaleSettings.Mpi])
{
    private static readonly Setting Known = new("--known", "FILE", "A mask that is not zero where a sample is known.");
    private static readonly Setting Missing = new("--missing", "FILE", "A mask that is not zero where a sample is missing.");
    private static readonly Setting Method = new(
        "--method", "pnp|tv|tgv|wavelet", "The prior. Default: pnp; tv with --lambda, --delta, solver options or impulse noise.");

    private static readonly Setting Delta = new(
        "--delta", "D", "Instead of --lambda: the distance by which the known samples, together, may move. 0 keeps them.");

    public override string Example => "photo.png --missing scratches.png -o mended.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        if (arguments.Has(Known) && arguments.Has(Missing))
            throw new ArgumentException("--known and --missing say the same thing. Give one of them.");
        InpaintOptions options = RestoreSettings.Read<InpaintOptions>(arguments, Method) with
        {
            Delta = arguments.Get(Delta, Values.NotNegative),
            Known = InputOptions.ReadCompanion(arguments, Known),
            Missing = InputOptions.ReadCompanion(arguments, Missing),
        };
        var restorer = new Restorer(Method, options, input => new InpaintTask(input.Space, (InpaintOptions)input.Options))
        {
            AlsoRead = [.. arguments.Texts(Known), .. arguments.Texts(Missing)],
        };
        RestoreBatch.Run(restorer, arguments, reporter, interrupt);
    }
}
