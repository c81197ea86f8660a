namespace Imaging.Cli;

internal sealed partial class PsfCommand
{
    /// <summary>What the search and the average hold besides a channel, as a share of it and in bytes.</summary>
    private const double SpareShare = 0.25, SpareBytes = 32 << 20;

    private const double MostWidthError = 0.1;

    private const string SomeOptics = "widefield:na=1.4,index=1.515,wavelength=520";

    private static void RunOnBeads(string input, Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        bool fits = arguments.Has(PsfSettings.Fit);
        RefuseIdleOptions(input, arguments, fits);
        string output = Plan.OneOutput(arguments, [input, .. PsfSettings.Files(arguments.Files), .. arguments.Texts(Like)]);
        ImageFile.CheckTarget(output);
        BeadOptions options = BeadSettings.Read(arguments);
        double[]? spacing = arguments.Get(Spacing, Values.ListOf(Values.Positive));
        ReadOptions reading = InputOptions.Read(arguments) with { Spacing = spacing };
        using ImageReader reader = ImageReader.Open(input, reading with { Precision = ElementType.Float32 });
        ImageInfo slide = reader.Info;
        reporter.Notes(input, slide.Notes);
        RequireSlide(input, reader, arguments);
        if (options.Grid is not null && CutsFrame(input, slide, reading))
            throw new ArgumentException("A --grid must span the whole frame, so --crop may only pick planes.");

        Psf? theory = arguments.Files.Count > 0 ? PsfSettings.Read(arguments.Files, arguments, reporter)(slide.Optics) : null;
        options = options with { Theory = theory, Optics = slide.Optics, Cancellation = interrupt };
        BeadResult result = Cli.Arguments.Naming(input, () => Beads.DistillFrom(reader, options));
        List<string> doubts = [.. result.Warnings];
        if (slide.IsSrgb)
            doubts.Add("Its values are sRGB-encoded, but a PSF is taken to be in linear light.");

        (ImageFile file, Psf? fitted) =
            fits ? Fitted(theory!, result, arguments) : (FileOf(result, reading.Precision!.Value), null);
        if (fitted is not null && IsUnlike(fitted, result))
            doubts.Add("The fitted PSF's widths are over a tenth off the beads'. Check the spacing and the optics.");
        reporter.Warnings(input, doubts);
        interrupt.ThrowIfCancellationRequested();
        var writing = new WriteOptions { History = Tool.History(arguments.Resolve(arguments.Files, [])) };
        IReadOnlyList<string> losses = (file with { ChannelNames = NamesFor(file, slide) }).Write(output, writing);
        reporter.Warnings(output, losses);

        var summary = new BeadSummary(result, slide, fitted);
        var record = new Record { ["input"] = input, ["output"] = output, ["shape"] = file.Pixels.Shape, ["axes"] = file.Axes };
        record.With(summary.Fields())["warnings"] = doubts.Concat(losses);
        reporter.Answer(record, summary.Lines(input));
        if (result.Channels.All(channel => channel.Theory is null))
            reporter.Notes(input, [$"For the theory's widths, name the optics too, as in {SomeOptics}."]);
        reporter.Notes($"{input} -> {output}", [$"{Words.Shape(file.Pixels.Shape)} ({file.Axes})"]);
    }

    private static void RefuseIdleOptions(string input, Arguments arguments, bool fits)
    {
        if (input.Length == 0)
            throw new ArgumentException("--beads needs a file's name.");
        if (fits && (arguments.Files.Count == 0 || PsfSettings.Files(arguments.Files).Any()))
            throw new ArgumentException($"--fit-psf needs a description to refine, such as {SomeOptics}.");
        if (!fits && (arguments.Has(Like) || arguments.Has(Shape)))
            throw new ArgumentException("With --beads, --like and --shape only size the PSF of --fit-psf. Give --size instead.");
        if (fits && arguments.Has(BeadSettings.Size))
            throw new ArgumentException("--size does not apply to the PSF of --fit-psf. Give --like, --shape or its size=.");
        if (arguments.Has(PsfSettings.Background) && !PsfSettings.Files(arguments.Files).Any())
            throw new ArgumentException("--psf-background does not apply to --beads, which finds the slide's background itself.");
    }

    private static void RequireSlide(string input, ImageReader reader, Arguments arguments)
    {
        ImageInfo slide = reader.Info;
        if (slide.Axes.Zip(slide.Shape).Any(axis => axis is ('T' or 'Q', > 1)))
        {
            throw Reporter.About(
                input,
                $"A slide of beads has no time points, but its axes are {slide.Axes}. Rename them with --axes, or keep one "
                + "with a --crop that has a range for every axis.");
        }

        long samples = slide.Shape.Where((_, axis) => "ZYX".Contains(slide.Axes[axis])).Aggregate((a, b) => a * b);
        long needed = (long)(((1 + SpareShare) * sizeof(float) * samples) + SpareBytes) + reader.ReadingBytes;
        new MemoryBudget(arguments, sharers: 1).Require(needed, "Allow more, or take a part of the slide with --crop.");
    }

    private static bool CutsFrame(string input, ImageInfo slide, ReadOptions reading)
    {
        ImageInfo whole = ImageFile.Describe(input, reading with { Crop = null });
        return "YX".Any(axis => whole.Shape[whole.Axes.IndexOf(axis)] != slide.Shape[slide.Axes.IndexOf(axis)]);
    }

    private static IReadOnlyList<string> NamesFor(ImageFile file, ImageInfo slide) =>
        file.Axes.Contains('C') ? slide.ChannelNames : [];

    private static ImageFile FileOf(BeadResult result, ElementType precision)
    {
        string letters = (result.Channels.Count > 1 ? "C" : "") + (result.Grid is null ? "" : "QQ");
        NdArray samples = (result.Grid ?? result.Samples).To(precision);
        return new(samples) { Axes = letters + "ZYX"[^(samples.Space.Rank - letters.Length)..] };
    }

    /// <summary>Unless the pictures are named, the fitted PSF is that for a stack of the measured one's size.</summary>
    private static (ImageFile File, Psf? Fitted) Fitted(Psf described, BeadResult result, Arguments arguments)
    {
        var measured = new Space(result.Samples.Space.Axes.Where(axis => axis.Role == AxisRole.Space));
        if (!described.IsOptical && (arguments.Has(Like) || arguments.Has(Shape)))
            throw new ArgumentException("Only an optical PSF suits other pictures, so leave out --like and --shape.");
        Psf fitted = Cli.Arguments.Naming(PsfSettings.Fit.Name, () => described.FitTo(result.Psf, measured));
        Space pictures = PicturesFor(fitted, arguments, measured);
        if (measured.Rank == 2 && pictures.Shape is [_, > 1, _, _])
            throw new ArgumentException("One plane of beads hides the aberrations' signs, so it gives no PSF for a stack.");
        return (FileOf(fitted.Realize(pictures), fitted.Channels), fitted);
    }

    /// <summary>A fit keeps a number that it cannot improve clearly, even if the whole description is wrong.</summary>
    private static bool IsUnlike(Psf fitted, BeadResult result) => result.Channels
        .SelectMany((channel, c) => channel.WidthsOf(fitted.ForChannel(c)).Zip(channel.Widths, (fit, seen) => fit / seen))
        .Any(ratio => Math.Abs(ratio - 1) > MostWidthError);
}
