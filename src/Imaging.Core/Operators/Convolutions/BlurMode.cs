namespace Imaging;

/// <summary>One term of a <see cref="ProductConvolution"/>, before it is put on a device.</summary>
/// <param name="Kernel">Real.</param>
/// <param name="Weights">
/// Makes a real array with the domain's rank, so that only one mode's need exist at a time; null for 1 everywhere.
/// </param>
internal sealed record BlurMode(NdArray Kernel, Func<NdArray>? Weights)
{
    /// <summary>A copy of the kernel on the host, in the precision of a space.</summary>
    public NdArray KernelFor(Space space) => Kernel.OnHost().To(space.Type.Real);
}
