namespace Imaging.Cli;

internal sealed class ConvertCommand() : Verb(
    "convert",
    "Changes a file's format, or cuts a part out. The values and their type are kept where the format allows.",
    "IN... -o OUT",
    [.. OutputOptions.All, .. InputOptions.All, ScaleSettings.Memory])
{
    public override string Example => "stack.tif --crop 0:4,:,: -o part.npy";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt) =>
        new RegionBatch(arguments, reporter, keepsStoredType: true, alsoRead: [], interrupt).Run((_, reader) =>
        {
            string summary = $"{Words.Shape(reader.Space.Shape)} ({reader.Info.Axes})";
            return new RegionWork(reader.Space, reader.Space.Bytes, image => new Product(image.Pixels, summary), Copy);

            Product Copy(ImageReader source, ImageWriter writer, long memory)
            {
                source.CopyTo(writer, memory, interrupt);
                return new Product(null, summary);
            }
        });
}
