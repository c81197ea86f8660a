namespace Imaging.Cli;

internal sealed class DegradeCommand() : Verb(
    "degrade",
    "Simulates a measurement: blur, coarser sampling, photon noise, Gaussian noise and lost samples, in that order.",
    "IN... -o OUT",
    [
        PsfSettings.Source, Edges, Factor, Photons, Sigma, Known, Seed, .. BlurSettings.Light, PsfSettings.Background,
        PsfGridSettings.Grid, .. OutputOptions.All, .. InputOptions.All, InputOptions.Precision, ScaleSettings.Memory,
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
        var options = new DegradeOptions
        {
            Sigma = arguments.Get(Sigma, Values.NotNegative),
            Photons = arguments.Get(Photons, Values.Positive),
            Seed = arguments.Get(Seed, Values.Whole(0, 1L << 52)) ?? 0,
            Factor = arguments.Get(Factor, Values.Count(1)) ?? 1,
            Boundary = BlurSettings.BoundaryOf(arguments.Choice(Edges) ?? "reflect"),
        };
        Func<ImageMetadata, Psf>? psfFor = PsfSettings.Read(arguments, reporter);
        using ImageReader? known = InputOptions.OpenCompanion(arguments, Known);
        bool blurs = psfFor is not null || options.Factor > 1;
        Check(arguments, blurs, IsNoisy(options));

        string[] alsoRead = [.. BlurSettings.Files(arguments), .. arguments.Texts(Known)];
        new RegionBatch(arguments, reporter, keepsStoredType: false, alsoRead, interrupt).Run((job, reader) =>
        {
            List<string> notes = [];
            DegradeOptions own = options with
            {
                Psf = psfFor?.Invoke(reader.Info),
                SrgbWhite = blurs ? BlurSettings.WhiteOf(reader.Info, arguments, notes.Add) : null,
                Seed = options.Seed + job.Index,
                Known = known,
            };
            var simulation = new DegradeJob(reader.Space, own);
            IReadOnlyList<string> warnings = own.Psf is null ? [] : WarningsOf(own.Psf, reader.Space, reader.Info.Axes);
            return new RegionWork(simulation.ResultSpace, simulation.Bytes, Whole, ByRegion)
            {
                Resolved = IsNoisy(own) ? [(Seed, $"{own.Seed}")] : [],
            };

            Product Whole(ImageFile image)
            {
                reporter.Notes(job.Input, notes);
                (NdArray result, double? gain) = simulation.Apply(image.Pixels);
                return Describe(own, gain) with { Pixels = result, Notes = notes, Warnings = warnings };
            }

            Product ByRegion(ImageReader source, ImageWriter writer, long memory)
            {
                reporter.Notes(job.Input, notes);
                double? gain = simulation.Run(source, writer, memory, interrupt);
                return Describe(own, gain) with { Notes = notes, Warnings = warnings };
            }
        });
    }

    private static bool IsNoisy(DegradeOptions options) => options.Sigma is not null || options.Photons is not null;

    private static void Check(Arguments arguments, bool blurs, bool isNoisy)
    {
        bool changes = blurs || isNoisy || arguments.Has(Known);
        if (!changes)
            throw new ArgumentException("There is nothing to simulate. Give --psf, --factor, --photons, --sigma or --known.");
        if (!blurs && BlurSettings.Light.Append(Edges).FirstOrDefault(arguments.Has) is { } idle)
            throw new ArgumentException($"{idle.Name} applies only to a blur. Give --psf or --factor, or leave it out.");
        if (!isNoisy && arguments.Has(Seed))
            throw new ArgumentException("--seed applies only to noise. Give --sigma or --photons, or leave it out.");
        BlurSettings.Check(arguments);
    }

    private static Product Describe(DegradeOptions options, double? gain)
    {
        long? seed = IsNoisy(options) ? options.Seed : null;
        string?[] summary =
        [
            options.Psf is null ? null : $"PSF {options.Psf}",
            options.Factor == 1 ? null : $"factor {options.Factor}",
            gain is null ? null : $"{options.Photons:G6} photons at a gain of {gain:G6}",
            options.Sigma is null ? null : $"sigma {options.Sigma:G6}",
            seed is null ? null : $"seed {seed}",
            options.Known is null ? null : "masked",
        ];
        return new Product(null, string.Join(", ", summary.OfType<string>()))
        {
            Record = new() { ["sigma"] = options.Sigma, ["photons"] = options.Photons, ["gain"] = gain, ["seed"] = seed },
        };
    }

    /// <summary>A PSF for each channel lies on the last axis that is not in space, so that must not be time.</summary>
    private static IReadOnlyList<string> WarningsOf(Psf psf, Space space, string axes)
    {
        int axis = axes.Contains('S') ? axes.IndexOf('S') : axes.IndexOf('C');
        bool hasChannelsLast = axis >= 0 && !axes[axis..].Contains('T');
        if (psf.Channels > 1 && !hasChannelsLast)
            throw new ArgumentException($"a PSF for each channel needs colours, or a C axis after any T, unlike {axes}.");
        return psf.Warnings(space, axis < 0 ? 1 : (int)space.Shape[axis]);
    }
}
