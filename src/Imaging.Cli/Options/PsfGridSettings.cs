namespace Imaging.Cli;

/// <summary>The option that gives a blur which changes across the frame.</summary>
internal static class PsfGridSettings
{
    public static readonly Setting Grid = new(
        "--psf-grid", "FILE", "Instead of --psf: PSFs as ([channels,] rows, columns, [z,] y, x), which span the frame.");

    /// <summary>The grid for each input, placed by that input's crop.</summary>
    public static Func<ImageMetadata, Psf> Read(Arguments arguments)
    {
        if (arguments.Has(PsfSettings.Source))
            throw new ArgumentException("--psf and --psf-grid both give the blur. Leave one out.");
        double? background = PsfSettings.BackgroundOf(arguments);
        IReadOnlyList<int>? channels = InputOptions.Read(arguments).Channels;
        PsfGridFile file = Arguments.Naming(Grid, () => new PsfGridFile(arguments.Text(Grid)!, background, channels));
        return input => Arguments.Naming(Grid, () => file.For(input));
    }
}
