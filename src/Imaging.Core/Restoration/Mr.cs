namespace Imaging.Mri;

/// <summary>k-space to a picture in one call.</summary>
public static class Mr
{
    /// <summary>Finds the coils' maps and λ unless they are given, and reconstructs a complex picture.</summary>
    /// <param name="kspace">
    /// Complex (coil, [kz,] ky, kx), with zero frequency at sample n/2 and zeros where nothing was measured; or, with a
    /// trajectory, the coils and then its axes. One coil needs no axis of its own, except in 3-D.
    /// </param>
    /// <param name="options">The method, and what is known of the scan.</param>
    public static Reconstruction Reconstruct(NdArray kspace, MriOptions? options = null) =>
        new MriTask(kspace.Space, options ?? new()).Run(kspace);
}
