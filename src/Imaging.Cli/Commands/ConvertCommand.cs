namespace Imaging.Cli;

internal sealed class ConvertCommand() : Verb(
    "convert",
    "Changes a file's format, or cuts a part out. The values and their type are kept where the format allows.",
    "IN... -o OUT",
    [.. OutputOptions.All, .. InputOptions.All])
{
    public override string Example => "stack.tif --crop 0:4,:,: -o part.npy";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt) =>
        new Batch(arguments, reporter, interrupt) { KeepsStoredType = true }
            .Run((_, image) => new Product(image.Pixels, $"{Words.Shape(image.Pixels.Shape)} ({image.Axes})"));
}
