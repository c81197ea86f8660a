namespace Imaging.Cli;

/// <summary>
/// The files of floating-point values that an option such as <c>--uncertainty</c> asks for, one for each input.
/// </summary>
internal sealed class SideFiles
{
    private readonly string given;
    private readonly bool isBatch;

    private SideFiles(string given, bool isBatch)
    {
        this.given = given;
        this.isBatch = isBatch;
    }

    /// <summary>
    /// Refuses files that cannot be written or would lose the values, before any work; null without the option.
    /// </summary>
    public static SideFiles? Plan(Setting option, Arguments arguments, Batch batch, Reporter reporter)
    {
        if (arguments.Text(option) is not { } given)
            return null;
        var files = new SideFiles(given, batch.Jobs.Count > 1);
        foreach (Job job in batch.Jobs)
        {
            string path = files.PathOf(job);
            if (!job.IsSkipped)
                batch.RequireSideFile(option, path);
            else if (!File.Exists(Places.FileOf(path)))
                reporter.Warnings(job.Input, [$"It is skipped, but {path} does not exist. Remove {job.Output} to get both."]);
        }

        RequireFractions(option, given);
        return files;
    }

    /// <summary>Such a file records the command of its result, but keeps its own floating-point type.</summary>
    public static WriteOptions Writing(WriteOptions ofResult) => new() { History = ofResult.History };

    /// <summary>A batch adds each output's name.</summary>
    public string PathOf(Job job)
    {
        if (!isBatch)
            return given;
        string stem = Path.ChangeExtension(Places.FileOf(given), null);
        return $"{stem}-{Path.GetFileName(job.Output)}{given[stem.Length..]}";
    }

    private static void RequireFractions(Setting option, string path)
    {
        try
        {
            ImageFile.CheckTarget(path, null, new WriteOptions { SampleType = SampleType.Float32 });
        }
        catch (Exception failure) when (failure is ArgumentException or NotSupportedException)
        {
            throw new ArgumentException(
                $"{option.Name} must name a file of floating-point values, such as .tif, .npy or .h5, unlike {path}.", failure);
        }
    }
}
