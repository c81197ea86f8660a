namespace Imaging.Cli;

/// <summary>The options of <c>psf --beads</c>.</summary>
internal static class BeadSettings
{
    public static readonly Setting Slide = new(
        "--beads",
        "FILE",
        "Distils the PSF from this picture or stack of beads. A PSF that is named too is the theory to compare it with.");

    private static readonly Setting Diameter =
        new("--bead-diameter", "D", "Takes the beads' own size, in micrometres, out of the PSF. Default: 0.");

    private static readonly Setting Grid =
        new("--grid", "ROWS,COLUMNS", "Writes a grid of PSFs across the slide, for deconvolve --psf-grid.");

    public static readonly Setting Size =
        new("--size", "Z,Y,X", "The samples of the beads' PSF. Default: as far as its light stands out from the noise.");

    private static readonly Setting Saturation =
        new("--saturation", "LEVEL", "Leaves out beads that reach this value. Default: the greatest, if samples pile up there.")
        {
            IsAdvanced = true,
        };

    /// <summary>Those that mean nothing without <see cref="Slide"/>.</summary>
    public static System.CommandLine.Option[] Dependent =>
    [
        Diameter, Grid, Size, PsfSettings.Fit, Saturation, InputOptions.Crop, InputOptions.Channels, InputOptions.Axes,
        ScaleSettings.Memory,
    ];

    public static BeadOptions Read(Arguments arguments)
    {
        int[]? grid = arguments.Get(Grid, Values.ListOf(Values.Count(1)));
        if (grid is { Length: not 2 })
            throw new ArgumentException($"--grid takes the rows and the columns, such as 3,4, not '{arguments.Text(Grid)}'.");
        if (grid is not null && arguments.Has(PsfSettings.Fit))
            throw new ArgumentException("--fit-psf refines one description, so it cannot make a --grid.");
        return new()
        {
            Diameter = arguments.Get(Diameter, Values.NotNegative) ?? 0,
            Grid = grid is null ? null : (grid[0], grid[1]),
            Size = arguments.Get(Size, Values.ListOf(Values.Whole(1, int.MaxValue))),
            Saturation = arguments.Get(Saturation, Values.Number),
        };
    }
}
