namespace Imaging;

/// <summary>What a reconstruction assumes of the picture.</summary>
public enum RestoreMethod
{
    /// <summary>Total variation, λ Σ‖∇x‖₂, which keeps edges.</summary>
    TotalVariation,

    /// <summary>λ times the second-order total generalised variation, which keeps edges and ramps.</summary>
    TotalGeneralizedVariation,

    /// <summary>λ times the Frobenius norm of the second differences, for smooth objects.</summary>
    Hessian,

    /// <summary>λ times the ℓ₁ norm of the undecimated Haar wavelet details.</summary>
    Wavelet,

    /// <summary>½λ‖∇x‖², whose minimiser is a Wiener filter of the data.</summary>
    Wiener,

    /// <summary>No prior: the Richardson–Lucy iteration for photon counts, stopped early.</summary>
    RichardsonLucy,

    /// <summary>One pass of <see cref="Imaging.NonLocalMeans"/>.</summary>
    NonLocalMeans,

    /// <summary>One pass of <see cref="Imaging.Bm3d"/>.</summary>
    Bm3d,

    /// <summary>One pass of <see cref="NetworkDenoiser"/>.</summary>
    Network,

    /// <summary>
    /// <see cref="RestoreOptions.Denoiser"/> as the prior, by <see cref="HalfQuadraticSplitting"/>; or, to
    /// denoise, one pass of it.
    /// </summary>
    PlugAndPlay,

    /// <summary>For a scan, the inversion formula; for a cone beam, that of Feldkamp, Davis and Kress.</summary>
    FilteredBackProjection,

    /// <summary>For a scan, no prior: <see cref="Imaging.Sirt"/>, stopped early.</summary>
    Sirt,

    /// <summary>For a scan, no prior: <see cref="Imaging.Cgls"/>, stopped early.</summary>
    Cgls,

    /// <summary>For k-space, the inverse transform with zeros where nothing was measured.</summary>
    ZeroFilled,

    /// <summary>For k-space, ½λ‖x‖², by conjugate gradients.</summary>
    Sense,

    /// <summary>A Gaussian filter of the data, whose standard deviation is <see cref="RestoreOptions.Width"/>.</summary>
    Gaussian,

    /// <summary>For stars and other points: Richardson–Lucy above the scene's smooth sky, which is then put back.</summary>
    Points,

    /// <summary>
    /// For a stack, plug-and-play with the sensor's likelihood: Richardson–Lucy, with three passes of the network for volumes.
    /// </summary>
    RichardsonLucyWithNetwork,
}

/// <summary>The kind of noise, which decides the data term.</summary>
public enum NoiseModel
{
    /// <summary>The squared error, ½‖Ax − y‖².</summary>
    Gaussian,

    /// <summary>Photon noise: the Kullback–Leibler divergence, Σ Ax − y + y log(y / Ax).</summary>
    Poisson,

    /// <summary>A few wild values: the absolute error, ‖Ax − y‖₁.</summary>
    Impulse,
}
