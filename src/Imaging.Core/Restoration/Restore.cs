namespace Imaging;

/// <summary>Restorations in one call, with nothing to tune. The pictures along batch axes are solved apart.</summary>
public static class Restore
{
    /// <summary>
    /// Removes noise: by default with one pass of the network, at the level that it finds. With a weight or a solver's options
    /// it minimises ½‖x − y‖² + λ Σ‖∇x‖₂.
    /// </summary>
    public static Reconstruction Denoise(NdArray noisy, RestoreOptions? options = null) =>
        new DenoiseTask(noisy.Space, options ?? new()).Run(noisy);

    /// <summary>
    /// Removes a blur: by default with the network as the prior, or by Richardson–Lucy for a volume or an optical PSF. If the
    /// blur is not known, give <see cref="Psf.Blind"/>, or a description with <see cref="DeconvolveOptions.FitsPsf"/>.
    /// </summary>
    public static Reconstruction Deconvolve(NdArray blurred, Psf psf, DeconvolveOptions? options = null) =>
        new DeconvolveTask(blurred.Space, psf, options ?? new()).Run(blurred);

    /// <summary>Deconvolves a skewed stack as it was scanned, and sets the result upright.</summary>
    public static Reconstruction DeconvolveSkewed(NdArray raw, Psf psf, Skew skew, DeconvolveOptions? options = null) =>
        new SkewedDeconvolution(raw.Space, psf, skew, options).Run(raw);

    /// <summary>Fills in the samples that are NaN, or that a mask in the options marks.</summary>
    public static Reconstruction Inpaint(NdArray damaged, InpaintOptions? options = null) =>
        new InpaintTask(damaged.Space, options ?? new()).Run(damaged);

    /// <summary>Finds a finer picture from which <see cref="Degrade.Blur"/> gives this one. Pixel centres stay aligned.</summary>
    /// <param name="coarse">The picture.</param>
    /// <param name="factor">How many times longer each space axis gets, unless it has only one sample.</param>
    /// <param name="psf">The blur, in the result's samples; by default the mean over each coarse pixel.</param>
    /// <param name="options">Richardson–Lucy is not among its methods.</param>
    public static Reconstruction Upscale(NdArray coarse, int factor, Psf? psf = null, DeconvolveOptions? options = null) =>
        DeconvolveTask.Upscaling(coarse.Space, factor, psf, options ?? new()).Run(coarse);

    /// <summary>
    /// Finds x from y = Ax + noise for an operator of your own, by default with total variation and a searched λ.
    /// </summary>
    /// <param name="data">An array of the operator's range, or a stack of such arrays along axes before those.</param>
    /// <param name="model">The operator A. Its domain is the result's space, and gives the prior its axes.</param>
    /// <param name="options">Its methods are the priors, plug-and-play and CGLS.</param>
    public static Reconstruction Solve(NdArray data, LinearOperator model, RestoreOptions? options = null) =>
        new OperatorTask(data.Space, model, options ?? new()).Run(data);
}
