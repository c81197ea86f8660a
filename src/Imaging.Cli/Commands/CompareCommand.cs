namespace Imaging.Cli;

internal sealed class CompareCommand() : Verb(
    "compare",
    "Measures PSNR, SSIM and NRMSE against a true picture, as scikit-image defines them.",
    "TRUTH IN...",
    [Peak, InputOptions.Axes, InputOptions.Crop, InputOptions.Channels, ScaleSettings.Memory])
{
    // A truth that takes no more than this share of the memory is read once and kept.
    private const int KeptShare = 8;

    private static readonly Setting Peak =
        new("--peak", "P", "The range of possible values. Default: the truth's integer range, else its max - min.");

    public override string Example => "data/camera.png data/camera-noisy.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        if (arguments.Files is not [string truthPath, _, ..])
            throw new ArgumentException("compare needs two files: the truth, then the picture to judge.");
        ReadOptions options = InputOptions.Read(arguments);
        double? given = arguments.Get(Peak, Values.Positive);
        long budget = new MemoryBudget(arguments, sharers: 1).Arrays;
        using ImageReader file = ImageReader.Open(truthPath, options);
        bool keeps = file.Space.Bytes + file.ReadingBytes <= budget / KeptShare;
        using NdArray? kept = keeps ? file.Read(new long[file.Space.Rank], [.. file.Space.Shape]) : null;
        ArraySource truth = kept is null ? file : ArraySource.From(kept);
        long memory = keeps ? budget - file.Space.Bytes - file.ReadingBytes : budget;

        (double min, double max) = MemoryBudget.NamingOption(() => Metrics.RangeOf(truth, memory, interrupt));
        reporter.Notes(truthPath, [.. file.Info.Notes, .. MagnitudeNote(file.Space)]);
        if (double.IsNaN(min))
            throw new ArgumentException($"{truthPath}: the truth holds NaN or an infinite value. Every value must be finite.");
        double peak = given ?? IntegerRange(file.Info.StoredType) ?? max - min;
        if (peak == 0)
            throw new ArgumentException($"{truthPath}: the truth is constant, so it has no range of its own. Give --peak.");

        foreach (string input in Wildcards.Expand(arguments.Files.Skip(1)))
        {
            interrupt.ThrowIfCancellationRequested();
            reporter.Attempt(input, () => Judge(input));
        }

        void Judge(string input)
        {
            using ImageReader picture = ImageReader.Open(input, options);
            if (!picture.Space.Shape.SequenceEqual(truth.Space.Shape))
            {
                throw new ArgumentException($"its shape is {Words.Shape(picture.Space.Shape)}, but that of {truthPath} is "
                    + $"{Words.Shape(truth.Space.Shape)}. Compare pictures of one shape.");
            }

            reporter.Notes(input, MagnitudeNote(picture.Space));
            Comparison found = MemoryBudget.NamingOption(() => Metrics.Compare(truth, picture, peak, memory, interrupt));
            string[] warnings = [.. Doubts(file.Info, picture.Info, found.Ssim is not null)];
            reporter.Warnings(input, warnings);
            var record = new Record
            {
                ["input"] = input,
                ["truth"] = truthPath,
                ["psnr"] = found.Psnr,
                ["ssim"] = found.Ssim,
                ["nrmse"] = found.Nrmse,
                ["peak"] = peak,
                ["warnings"] = warnings,
            };
            string similarity = found.Ssim is null ? "none" : $"{found.Ssim:F4}";
            string line = $"{input}: PSNR {found.Psnr:F2} dB, SSIM {similarity}, NRMSE {found.Nrmse:G4} (peak {peak:G6})";
            reporter.Answer(record, [line]);
        }
    }

    private static string[] MagnitudeNote(Space space) =>
        space.IsComplex ? ["It is complex, so its magnitudes are compared."] : [];

    private static IEnumerable<string> Doubts(ImageInfo truth, ImageInfo image, bool hasSsim)
    {
        if (!hasSsim)
            yield return $"SSIM needs {Metrics.SsimWindow} samples along every space axis. --axes can name a short one C or T.";
        if (truth.Axes != image.Axes)
            yield return $"Its axes are {image.Axes}, but it is compared as if they were the truth's, {truth.Axes}.";
        if (IntegerRange(truth.StoredType) - IntegerRange(image.StoredType) is not (null or 0))
            yield return $"It is {Words.Of(image.StoredType)} and the truth {Words.Of(truth.StoredType)}. Neither is rescaled.";
    }

    private static double? IntegerRange(SampleType type) => type switch
    {
        SampleType.Bool => 1,
        SampleType.UInt8 or SampleType.Int8 => byte.MaxValue,
        SampleType.UInt16 or SampleType.Int16 => ushort.MaxValue,
        SampleType.UInt32 or SampleType.Int32 => uint.MaxValue,
        SampleType.UInt64 or SampleType.Int64 => ulong.MaxValue,
        _ => null,
    };
}
