namespace Imaging;

/// <summary>What spoils a denoiser's input. A shipped network has a set of biases for each kind that it knows.</summary>
internal enum NoiseKind
{
    /// <summary>White Gaussian noise.</summary>
    White,

    /// <summary>Photon noise after a <see cref="Stabilizer"/>, which in the dark is neither Gaussian nor as strong as told.</summary>
    Counts,

    /// <summary>The noise of demosaicing, smoothing or JPEG. Its level is that of its coarse scales, and may be inexact.</summary>
    Correlated,

    /// <summary>For a volume, the blur and the noise that Richardson–Lucy leaves in the logarithm of the light.</summary>
    Deconvolved,

    /// <summary>The same, after further steps from the network's result.</summary>
    Refined,
}
