namespace Imaging.Cli;

internal sealed class DegradeCommand() : Verb(
    "degrade",
    "Simulates a measurement: blur, coarser sampling, photon noise, Gaussian noise and lost samples, in that order.",
    "IN... -o OUT",
    [
        PsfSettings.Source, Edges, Factor, Photons, Sigma, Known, Seed, .. BlurSettings.Light, PsfSettings.Background,
        .. OutputOptions.All, .. InputOptions.All, InputOptions.Precision,
    ])
{
    private static readonly Setting Edges = new(
        "--boundary",
        "reflect|periodic|unknown",
        "What lies beyond the edges; unknown crops what it would reach. Default: reflect.");

    private static readonly Setting Factor =
        new("--factor", "N", "Makes each space axis N times shorter; the default PSF is a box.");
    private static readonly Setting Sigma = new("--sigma", "S", "Standard deviation of Gaussian noise, in the file's units.");
    private static readonly Setting Photons = new("--photons", "N", "Photon noise: the brightest sample expects N photons.");
    private static readonly Setting Known = new("--known", "FILE", "A mask of the output: where it is zero, so is the output.");
    private static readonly Setting Seed = new("--seed", "N", "Picks the noise; each further input takes the next. Default: 0.");

    public override string Example => "photo.png --psf gaussian:2 --sigma 3 -o blurred.npy";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        double? sigma = arguments.Get(Sigma, Values.NotNegative), photons = arguments.Get(Photons, Values.Positive);
        long firstSeed = arguments.Get(Seed, Values.Whole(0, 1L << 52)) ?? 0;
        int factor = arguments.Get(Factor, Values.Count(1)) ?? 1;
        Boundary boundary = BlurSettings.BoundaryOf(arguments.Choice(Edges) ?? "reflect");
        Func<ImageMetadata, Psf>? psfFor = PsfSettings.Read(arguments, reporter);
        NdArray? known = InputOptions.ReadCompanion(arguments, Known);
        bool blurs = psfFor is not null || factor > 1, isNoisy = sigma is not null || photons is not null;
        if (!blurs && !isNoisy && known is null)
            throw new ArgumentException("There is nothing to simulate. Give --psf, --factor, --photons, --sigma or --known.");
        if (!blurs && BlurSettings.Light.Append(Edges).FirstOrDefault(arguments.Has) is { } idle)
            throw new ArgumentException($"{idle.Name} applies only to a blur. Give --psf or --factor, or leave it out.");
        if (!isNoisy && arguments.Has(Seed))
            throw new ArgumentException("--seed applies only to noise. Give --sigma or --photons, or leave it out.");
        BlurSettings.Check(arguments);

        string[] alsoRead = [.. PsfSettings.Files(arguments.Texts(PsfSettings.Source)), .. arguments.Texts(Known)];
        new Batch(arguments, reporter, interrupt, alsoRead).Run((job, image) =>
        {
            Psf? psf = psfFor?.Invoke(image);
            List<string> notes = [];
            double? white = blurs ? BlurSettings.WhiteOf(image, arguments, notes.Add) : null;
            reporter.Notes(job.Input, notes);
            long seed = firstSeed + job.Index;
            NdArray x = blurs ? Degrade.Blur(image.Pixels, psf, boundary, factor, white) : image.Pixels;
            double? gain = photons is null ? null : Noise.GainFor(x, photons.Value);
            x = gain is null ? x : Noise.Poisson(x, gain.Value, seed);
            x = sigma is null ? x : Noise.Gaussian(x, sigma.Value, seed);
            string?[] summary =
            [
                psf is null ? null : $"PSF {psf}",
                factor == 1 ? null : $"factor {factor}",
                gain is null ? null : $"{photons:G6} photons at a gain of {gain:G6}",
                sigma is null ? null : $"sigma {sigma:G6}",
                isNoisy ? $"seed {seed}" : null,
                known is null ? null : "masked",
            ];
            return new Product(known is null ? x : Degrade.Erase(x, known), string.Join(", ", summary.OfType<string>()))
            {
                Record = new() { ["sigma"] = sigma, ["photons"] = photons, ["gain"] = gain, ["seed"] = isNoisy ? seed : null },
                Resolved = isNoisy ? [(Seed, $"{seed}")] : [],
                Notes = notes,
                Warnings = psf is null ? [] : WarningsOf(psf, image),
            };
        });
    }

    /// <summary>A PSF for each channel lies on the last axis that is not in space, so that must not be time.</summary>
    private static IReadOnlyList<string> WarningsOf(Psf psf, ImageFile image)
    {
        int axis = image.Axes.Contains('S') ? image.Axes.IndexOf('S') : image.Axes.IndexOf('C');
        return psf.Channels > 1 && (axis < 0 || image.Axes[axis..].Contains('T'))
            ? throw new ArgumentException($"a PSF for each channel needs colours, or a C axis after any T, unlike {image.Axes}.")
            : psf.Warnings(image.Pixels.Space, axis < 0 ? 1 : (int)image.Pixels.Shape[axis]);
    }
}
