namespace Imaging.Cli;

internal sealed class CompareCommand() : Verb(
    "compare",
    "Measures PSNR, SSIM and NRMSE against a true picture, as scikit-image defines them.",
    "TRUTH IN...",
    [Peak, InputOptions.Axes, InputOptions.Crop, InputOptions.Channels])
{
    private static readonly Setting Peak =
        new("--peak", "P", "The range of possible values. Default: the truth's integer range, else its max - min.");

    public override string Example => "data/camera.png data/camera-noisy.png";

    public override void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt)
    {
        if (arguments.Files is not [string truthPath, _, ..])
            throw new ArgumentException("compare needs two files: the truth, then the picture to judge.");
        ReadOptions options = InputOptions.Read(arguments);
        double? given = arguments.Get(Peak, Values.Positive);
        ImageFile truth = ImageFile.Read(truthPath, options);
        reporter.Notes(truthPath, truth.Notes);
        NdArray reference = RealValues(truthPath, truth, reporter);
        if (!reference.IsFinite())
            throw new ArgumentException($"{truthPath}: the truth holds NaN or an infinite value. Every value must be finite.");
        double peak = given ?? IntegerRange(truth.StoredType) ?? Metrics.PeakOf(reference);
        if (peak == 0)
            throw new ArgumentException($"{truthPath}: the truth is constant, so it has no range of its own. Give --peak.");

        foreach (string input in Wildcards.Expand(arguments.Files.Skip(1)))
        {
            interrupt.ThrowIfCancellationRequested();
            reporter.Attempt(input, () =>
            {
                ImageFile image = ImageFile.Read(input, options);
                if (!image.Pixels.Shape.SequenceEqual(reference.Shape))
                {
                    throw new ArgumentException($"its shape is {Words.Shape(image.Pixels.Shape)}, but that of {truthPath} is "
                        + $"{Words.Shape(reference.Shape)}. Compare pictures of one shape.");
                }

                (NdArray x, NdArray y) = InOnePrecision(reference, RealValues(input, image, reporter));
                double psnr = Metrics.Psnr(x, y, peak), nrmse = Metrics.Nrmse(x, y);
                double? ssim = Metrics.HasSsim(x.Space) ? Metrics.Ssim(x, y, peak) : null;
                string similarity = ssim is null ? "none" : $"{ssim:F4}";
                string[] warnings = [.. Doubts(truth, image, ssim is not null)];
                reporter.Warnings(input, warnings);
                reporter.Answer(
                    new()
                    {
                        ["input"] = input,
                        ["truth"] = truthPath,
                        ["psnr"] = psnr,
                        ["ssim"] = ssim,
                        ["nrmse"] = nrmse,
                        ["peak"] = peak,
                        ["warnings"] = warnings,
                    },
                    [$"{input}: PSNR {psnr:F2} dB, SSIM {similarity}, NRMSE {nrmse:G4} (peak {peak:G6})"]);
            });
        }
    }

    private static NdArray RealValues(string path, ImageFile image, Reporter reporter)
    {
        if (!image.Pixels.Space.IsComplex)
            return image.Pixels;
        reporter.Notes(path, ["It is complex, so its magnitudes are compared."]);
        return image.Pixels.Abs();
    }

    private static (NdArray, NdArray) InOnePrecision(NdArray x, NdArray y) =>
        x.Type == y.Type ? (x, y) : x.Type == ElementType.Float64 ? (x, y.To(x.Type)) : (x.To(y.Type), y);

    private static IEnumerable<string> Doubts(ImageFile truth, ImageFile image, bool hasSsim)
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
