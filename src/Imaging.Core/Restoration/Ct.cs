namespace Imaging.Tomography;

/// <summary>A scan to a volume in one call.</summary>
public static class Ct
{
    /// <summary>Corrects the data if it is raw, finds the centre unless it is given, and reconstructs.</summary>
    /// <param name="scan">Line integrals or intensities: (angle, bin) or (angle, row, bin).</param>
    /// <param name="options">The geometry and the method.</param>
    /// <returns>A slice (y, x) or a volume (row, y, x), in attenuation per unit of the geometry's lengths.</returns>
    public static Reconstruction Reconstruct(NdArray scan, CtOptions? options = null) =>
        new CtTask(scan.Space, options ?? new()).Run(scan);
}
