namespace Imaging.Cli;

/// <summary>The options that give a PSF.</summary>
internal static class PsfSettings
{
    public static readonly Setting Source = new(
        "--psf",
        "PSF",
        "auto[:SIZE] to find a photograph's blur, a file, "
        + "gaussian:S, disk:R, motion:LENGTH,DEGREES, widefield:na=1.4,index=1.515,wavelength=520, confocal: with "
        + "excitation= too, or lightsheet: with thickness= too. Give it once, or once for each channel.")
    {
        Arity = System.CommandLine.ArgumentArity.OneOrMore,
    };

    public static readonly Setting Background =
        new("--psf-background", "B|auto", "The level to subtract from a PSF file; auto is that of its dark rim. Default: 0.");

    public static readonly Flag Fit =
        new("--fit-psf", "Refines the numbers of a described PSF on the data.") { IsRecorded = true };

    public static readonly Setting Lender =
        new("--psf-from", "FILE", "Finds or fits the PSF in this picture, and keeps it for all inputs. Default: in each anew.");

    public static readonly Setting Output = new("--psf-out", "FILE", "Saves the PSF that was used.") { IsRecorded = false };

    public static bool IsBlind(Arguments arguments) =>
        arguments.Texts(Source).Any(text => text.Split(':')[0].Trim().Equals("auto", StringComparison.OrdinalIgnoreCase));

    public static IEnumerable<string> Files(IEnumerable<string> texts) => texts.Where(text => !Psf.IsDescription(text));

    /// <summary>
    /// The PSF of <c>--psf</c> for each input, if it was given. An optical one takes missing keys from that input.
    /// </summary>
    public static Func<ImageMetadata, Psf>? Read(Arguments arguments, Reporter reporter)
    {
        if (arguments.Has(PsfGridSettings.Grid))
            return PsfGridSettings.Read(arguments);
        if (!arguments.Has(Source) && !arguments.Has(Background))
            return null;
        Func<IReadOnlyList<Microscope>, Psf> psf =
            Arguments.Naming(Source, () => Read(arguments.Texts(Source), arguments, reporter));
        return input => Arguments.Naming(Source, () => input.Place(psf(input.Optics)));
    }

    /// <summary>The level to subtract from a PSF's file; null to find it.</summary>
    public static double? BackgroundOf(Arguments arguments) =>
        arguments.Has(Background) ? arguments.Get(Background, Values.OrAuto(Values.NotNegative))!.Value : 0;

    /// <summary>Gives the PSF from what is known of the optics, as a <see cref="PsfSource"/> does.</summary>
    public static Func<IReadOnlyList<Microscope>, Psf> Read(IReadOnlyList<string> texts, Arguments arguments, Reporter reporter)
    {
        double? background = BackgroundOf(arguments);
        if (arguments.Has(Background) && !Files(texts).Any())
            throw new ArgumentException("--psf-background applies only to a PSF from a file.");
        return new PsfSource(texts, FromFile).For;

        Psf FromFile(string path)
        {
            var reading = new ReadOptions { Channels = InputOptions.ChannelsFor(ImageFile.Describe(path), arguments) };
            ImageFile file = ImageFile.Read(path, reading);
            reporter.Notes(path, file.Notes);
            if (file.IsSrgb)
                reporter.Warnings(path, ["Its values are sRGB-encoded, but a PSF is taken to be in linear light."]);
            return Arguments.Naming(path, () => Psf.Measured(file.Pixels, background));
        }
    }
}
