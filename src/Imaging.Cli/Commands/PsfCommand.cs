namespace Imaging.Cli;

internal sealed partial class PsfCommand() : Verb(
    "psf",
    "Writes a PSF as deconvolve would use it: less its background, resampled, and scaled to sum 1. Or measures one on beads.",
    "PSF... -o OUT",
    [
        OutputOptions.Output, Like, Shape, Spacing, PsfSettings.Background, BeadSettings.Slide, .. BeadSettings.Dependent,
        InputOptions.Precision,
    ])
{
    private const long DefaultPlanes = 32, DefaultSide = 64;

    private static readonly Setting Like = new("--like", "FILE", "Takes the shape and the spacing from this picture.");

    private static readonly Setting Shape = new(
        "--shape",
        "Z,Y,X",
        $"Of the pictures, which sets an optical PSF's size. Default: {DefaultPlanes},{DefaultSide},{DefaultSide}.");

    private static readonly Setting Spacing = new("--spacing", "Z,Y,X", "Of the pictures: micrometres for each space axis.");

    public override string Example => "disk:4.5 -o psf.tif";

    public override bool CanDoWithoutFiles(Arguments arguments) => arguments.Has(BeadSettings.Slide);

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        if (arguments.Text(BeadSettings.Slide) is { } slide)
        {
            RunOnBeads(slide, arguments, reporter, interrupt);
            return;
        }

        if (BeadSettings.Dependent.FirstOrDefault(arguments.Has) is { } idle)
            throw new ArgumentException($"{idle.Name} applies only with --beads.");
        string name = string.Join(' ', arguments.Files);
        string output = Plan.OneOutput(arguments, [.. PsfSettings.Files(arguments.Files), .. arguments.Texts(Like)]);
        ImageFile.CheckTarget(output);
        Psf psf = PsfSettings.Read(arguments.Files, arguments, reporter)([]);
        if (psf.Varies)
            throw new ArgumentException("A range of depths gives a PSF for each plane, and a file holds one. Give one depth.");
        Space pictures = PicturesFor(psf, arguments);
        IReadOnlyList<string> doubts = psf.Warnings(pictures);
        reporter.Warnings(name, doubts);

        ImageFile file = FileOf(psf.Realize(pictures), psf.Channels);
        interrupt.ThrowIfCancellationRequested();
        var writing = new WriteOptions { History = Tool.History(arguments.Resolve(arguments.Files, [])) };
        IReadOnlyList<string> losses = file.Write(output, writing);
        reporter.Warnings(output, losses);
        reporter.Finished(
            new()
            {
                ["input"] = name,
                ["output"] = output,
                ["shape"] = file.Pixels.Shape,
                ["axes"] = file.Axes,
                ["warnings"] = doubts.Concat(losses),
            },
            $"{name} -> {output}: {Words.Shape(file.Pixels.Shape)} ({file.Axes})");
    }

    /// <summary>A kernel without the axes along which it does not blur, though always with two.</summary>
    public static ImageFile FileOf(NdArray kernel, int channels)
    {
        Axis[] axes = [.. kernel.Space.Axes.Skip(1)];
        while (axes.Length > 2 && axes[0].Length == 1)
            axes = axes[1..];
        string letters = "ZYX"[^axes.Length..];
        if (channels > 1)
        {
            axes = [kernel.Space.Axes[0], .. axes];
            letters = "C" + letters;
        }

        return new(kernel.Reshape(new Space(axes, kernel.Type))) { Axes = letters };
    }

    private static bool NamesThreeAxes(string psf) => Psf.IsDescription(psf)
        ? psf.StartsWith("gaussian", StringComparison.OrdinalIgnoreCase) && psf.Count(',') == 2
        : ImageFile.Describe(psf).Axes.Contains('Z');

    /// <summary>A stack with the PSF's channels first.</summary>
    private static Space PicturesFor(Psf psf, Arguments arguments, Space? fallback = null)
    {
        long[]? shape = arguments.Get(Shape, Values.ListOf(Values.Whole(1, int.MaxValue)));
        double[]? spacing = arguments.Get(Spacing, Values.ListOf(Values.Positive));
        if (arguments.Text(Like) is { } path)
        {
            ImageInfo like = ImageFile.Describe(path);
            shape ??= [.. like.Shape.Where((_, a) => "ZYX".Contains(like.Axes[a]))];

            // Beside --beads, --spacing is the slide's.
            if (like.HasSpacing && (spacing is null || fallback is not null))
                spacing = [.. like.Spacing];
        }

        if (fallback is not null)
        {
            shape ??= [.. fallback.Shape];
            spacing ??= [.. fallback.Axes.Select(axis => axis.Spacing)];
        }

        int rank = shape?.Length ?? spacing?.Length ?? (arguments.Files.Any(NamesThreeAxes) ? 3 : 2);
        bool ranksDiffer = spacing is not null && spacing.Length != rank;
        if (rank > 3 || ranksDiffer)
            throw new ArgumentException("--shape and --spacing need the same number of values, at most three.");
        shape ??= new[] { DefaultPlanes, DefaultSide, DefaultSide }[^rank..];
        IEnumerable<Axis> spaceAxes = shape.Select((length, a) => new Axis(length, Spacing: spacing?[a] ?? 1));
        return new Space([new Axis(psf.Channels, AxisRole.Batch), .. spaceAxes], InputOptions.Read(arguments).Precision!.Value);
    }
}
