using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging;

/// <summary>
/// About how much of a reconstruction's work a GPU could take over, which decides whether one pays. The unit is a step of TV denoising
/// on the data, or about a nanosecond of one CPU core for each real number.
/// </summary>
public static class JobCost
{
    // From the times in docs/performance.md. A step through the FFT is on a grown frame, and one ray's sample costs about one unit.
    private const double NetworkPass = 700, FourierStep = 20, GeneralStep = 5;

    // The steps that the solvers usually take.
    private const int PlugAndPlaySteps = 16, SolverSteps = 100, SirtSteps = 200, CglsSteps = 20, ScanSteps = 300;

    /// <summary>The cost of the call that takes such options.</summary>
    /// <param name="data">The space of its input.</param>
    /// <param name="options">Their type names the task; plain <see cref="RestoreOptions"/> mean denoising.</param>
    /// <param name="psf">The blur, for a deconvolution.</param>
    /// <param name="factor">How many times finer the result is, for an upscaling.</param>
    public static double Of(Space data, RestoreOptions options, Psf? psf = null, int factor = 1)
    {
        if (options is DeconvolveOptions && factor == 1)
            ArgumentNullException.ThrowIfNull(psf);
        RestoreMethod method = options.MethodOr(options switch
        {
            DeconvolveOptions blur => Deconvolution.UsualMethod(data, psf, factor, blur),
            InpaintOptions holes => Inpainting.UsualMethod(holes),
            CtOptions scan => CtRecipe.UsualMethod(scan),
            MriOptions => MriRecipe.Usual,
            _ => Denoising.UsualMethod(options),
        });

        // Only the shipped network runs on a GPU. It takes a volume in slices along each axis.
        int axes = data.Axes.Count(axis => axis is { Role: AxisRole.Space, Length: > 1 });
        double denoiser = options.Denoiser is null or NetworkDenoiser ? NetworkPass : 0, passes = axes > 2 ? 3 : 1;
        return options switch
        {
            DeconvolveOptions or InpaintOptions => Math.Pow(factor, axes) * Iterating(method, options, FourierStep, passes * denoiser),
            CtOptions scan => OfScan(data, method, scan, denoiser),
            MriOptions when method == RestoreMethod.ZeroFilled => FourierStep,
            MriOptions => Iterating(method, options, FourierStep / 2, denoiser / (data.Rank > 2 ? data.Shape[0] : 1)),
            _ => method switch
            {
                RestoreMethod.Bm3d or RestoreMethod.NonLocalMeans => 0,
                RestoreMethod.Network or RestoreMethod.PlugAndPlay => passes * denoiser,
                _ => Iterating(method, options, method == RestoreMethod.TotalVariation ? 1 : GeneralStep, 0),
            },
        };
    }

    private static double OfScan(Space data, RestoreMethod method, CtOptions options, double denoiser)
    {
        double bins = data.Shape[^1], projection = Math.Pow(options.Size ?? bins, 2) / bins;

        // The pixels of the result for each number of the scan.
        double pixels = projection / data.Shape[0];
        return method switch
        {
            RestoreMethod.FilteredBackProjection => projection + FourierStep,
            RestoreMethod.Sirt => 2 * projection * Steps(options, SirtSteps),
            RestoreMethod.Cgls => 2 * projection * Steps(options, CglsSteps),
            RestoreMethod.PlugAndPlay => (2 * projection * ScanSteps) + Iterating(method, options, 0, denoiser * pixels),
            _ => 2 * projection * Steps(options, ScanSteps),
        };
    }

    private static double Iterating(RestoreMethod method, RestoreOptions options, double step, double denoiser) =>
        method == RestoreMethod.PlugAndPlay
            ? (step + denoiser) * Steps(options, PlugAndPlaySteps)
            : step * Steps(options, SolverSteps);

    private static int Steps(RestoreOptions options, int usual) =>
        options.Iterations.Values.Max() ?? Math.Min(usual, options.MaxIterations ?? usual);
}
