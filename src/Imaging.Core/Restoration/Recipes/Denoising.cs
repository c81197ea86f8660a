using System.Diagnostics;

namespace Imaging;

/// <summary>Removes noise: by one pass of a denoiser, or by minimising a prior's objective as Rudin, Osher and Fatemi (1992) did.</summary>
internal sealed class Denoising : Recipe
{
    private readonly Denoiser? denoiser;

    public Denoising(NdArray noisy, RestoreOptions options)
        : base(
            noisy.RequireFinite("The picture"),
            options,
            UsualMethod(options),
            [.. Priors, RestoreMethod.NonLocalMeans, RestoreMethod.Bm3d, RestoreMethod.Network])
    {
        denoiser = Method switch
        {
            RestoreMethod.NonLocalMeans => new NonLocalMeans(),
            RestoreMethod.Bm3d => new Bm3d(),
            RestoreMethod.Network or RestoreMethod.PlugAndPlay => options.Denoiser ?? new NetworkDenoiser(),
            _ => null,
        };
        Refuse(
            denoiser is not null && (AsksForAnObjective(options) || NoiseKind == NoiseModel.Impulse),
            "A denoiser takes one pass, so it has no lambda, solver, start, limits or impulse noise. Set sigma, or choose a method such as tv.");
    }

    // A gap of 10⁻⁴ ends within 0.05 dB of one ten times smaller; 10⁻³ lost up to 0.2 dB. The others stop on residuals.
    public override SolverOptions Defaults => new()
    {
        Tolerance = Method == RestoreMethod.TotalGeneralizedVariation ? 1e-2 : NoiseKind == NoiseModel.Gaussian ? 1e-4 : 1e-3,
    };

    public override long PictureBytes => Footprint.Of(Stack.PictureSpace(ResultSpace), Method, Options, null, inverts: false);

    protected override bool HasWeight => denoiser is null;

    protected override bool SeesCoarseNoise => true;

    public static RestoreMethod UsualMethod(RestoreOptions options) =>
        AsksForAnObjective(options) || options.Noise == NoiseModel.Impulse ? RestoreMethod.TotalVariation : RestoreMethod.Network;

    public override Result Solve(Patch picture, Choice choice, SolverOptions limits)
    {
        if (denoiser is null)
            return base.Solve(picture, choice, limits);

        long began = Stopwatch.GetTimestamp();
        using NdArray y = PartOf(Data, picture);
        using NdArray x = limits.Cancellation.IsCancellationRequested ? y.Copy()
            : choice.Variance > 0 ? new AnscombeTransform(choice.Variance.Value).Denoise(y, denoiser)
            : denoiser.Denoise(y, choice.Sigma ?? 0);
        return Result.Direct(Options.NonNegative ? x.Clamp(0, double.PositiveInfinity) : x.Copy(), $"{denoiser}", began, limits.Cancellation);
    }

    protected override Formulation Formulate(Patch region, Choice choice, NdArray? initial) => new(PartOf(Data, region), Method) { Start = initial };
}
