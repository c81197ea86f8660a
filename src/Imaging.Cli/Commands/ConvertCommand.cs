namespace Imaging.Cli;

internal sealed class ConvertCommand() : Verb(
    "convert",
    "Changes a file's format, or cuts a part out. The values and their type are kept where the format allows.",
    "IN... -o OUT",
    [.. OutputOptions.All, .. InputOptions.All, ScaleSettings.Memory, .. SkewSettings.ForConverting])
{
    public override string Example => "stack.tif --crop 0:4,:,: -o part.npy";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        SkewedScan? scan = SkewSettings.Read(arguments);
        if (scan is { StaysRaw: true })
            throw new ArgumentException("--skew-frame raw would leave the stack as it is. Choose coverslip or objective.");
        new RegionBatch(arguments, reporter, keepsStoredType: scan is null, alsoRead: [], interrupt)
            .Run((job, reader) => scan is null ? Copying(reader, interrupt) : Uprighting(scan, job, reader, reporter, interrupt));
    }

    private static RegionWork Copying(ImageReader reader, CancellationToken interrupt)
    {
        string summary = $"{Words.Shape(reader.Space.Shape)} ({reader.Info.Axes})";
        return new RegionWork(reader.Space, reader.Space.Bytes, image => new Product(image.Pixels, summary), Copy);

        Product Copy(ImageReader source, ImageWriter writer, long memory)
        {
            source.CopyTo(writer, memory, interrupt);
            return new Product(null, summary);
        }
    }

    private static RegionWork Uprighting(
        SkewedScan scan, Job job, ImageReader reader, Reporter reporter, CancellationToken interrupt)
    {
        string[] notes = [scan.Describe(reader.Space)];
        reporter.Notes(job.Input, notes);
        Skew skew = scan.Skew;
        Space upright = skew.UprightSpace(reader.Space);
        var product = new Product(null, $"{Words.Shape(upright.Shape)} ({reader.Info.Axes})")
        {
            Notes = notes,
            Warnings = skew.Warnings(reader),
        };
        return new RegionWork(upright, reader.Space.Bytes + skew.BytesFor(reader.Space), Whole, ByRegion);

        Product Whole(ImageFile image) => product with { Pixels = skew.SetUpright(image.Pixels) };

        Product ByRegion(ImageReader source, ImageWriter writer, long memory)
        {
            skew.SetUpright(source, writer, memory, interrupt);
            return product;
        }
    }
}
