namespace Imaging;

/// <summary>A method for real 2-D pictures, which <see cref="PlaneStack"/> applies to an array of any kind.</summary>
internal interface IPlaneDenoiser
{
    /// <summary>
    /// Whether it gets the orthonormal DCT of the channels, in which white noise keeps its level and the first is the brightness,
    /// instead of the channels as they are. For three channels, that is the opponent transform.
    /// </summary>
    bool TakesOpponentColors => true;

    /// <param name="planes">
    /// Pictures × channels × height × width, real, in the data's precision and on its device. It may be overwritten.
    /// </param>
    /// <param name="sigma">The noise level of every plane, which is positive.</param>
    /// <param name="result">Another array of that space, to be filled.</param>
    /// <param name="workspace">Scratch arrays.</param>
    void DenoisePlanes(NdArray planes, double sigma, NdArray result, Workspace workspace);
}
