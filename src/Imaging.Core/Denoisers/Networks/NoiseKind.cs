namespace Imaging;

/// <summary>What spoils a denoiser's input. A shipped network has a set of biases for each kind that it knows.</summary>
internal enum NoiseKind
{
    /// <summary>White Gaussian noise.</summary>
    White,

    /// <summary>Stabilised photon noise, which in the dark is neither Gaussian nor as strong as the denoiser is told.</summary>
    Counts,

    /// <summary>The noise of demosaicing, smoothing or JPEG. Its level is about that of its coarse scales.</summary>
    Correlated,

    /// <summary>For a volume, the blur and the noise that Richardson–Lucy leaves in the logarithm of the light.</summary>
    Deconvolved,

    /// <summary>The same, after further steps from the network's result.</summary>
    Refined,
}
