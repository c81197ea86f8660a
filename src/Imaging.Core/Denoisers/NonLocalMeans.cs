using Imaging.Cpu;

namespace Imaging;

/// <summary>
/// Non-local means (Buades, Coll and Morel, 2005), by patches: each patch is averaged with those nearby, weighted by
/// exp(−4·max(d²/σ² − 2, 0)) for a mean squared difference d² over all channels. A volume is denoised in slices along each
/// axis, and the results are averaged.
/// </summary>
/// <remarks>It works at any scale and offset. It runs on the CPU, whatever the data's device.</remarks>
public sealed class NonLocalMeans : Denoiser, IPlaneDenoiser, HostPlanes.IMethod
{
    /// <summary>The samples on each side of a patch's centre, from 1 to 10. The default, 2, gives patches of 5×5.</summary>
    public int PatchRadius { get; init => field = Checked(value, 10, "patch"); } = 2;

    /// <summary>How far to look for similar patches, from 1 to 100. The time grows as its square. The default is 5.</summary>
    public int SearchRadius { get; init => field = Checked(value, 100, "search"); } = 5;

    /// <inheritdoc/>
    public override int Reach => SearchRadius + (2 * PatchRadius);

    /// <inheritdoc/>
    public override string Identity => $"{nameof(NonLocalMeans)} {PatchRadius} {SearchRadius}";

    // Distances are the same in any orthonormal basis.
    bool IPlaneDenoiser.TakesOpponentColors => false;

    int HostPlanes.IMethod.Margin => Reach;

    /// <inheritdoc/>
    public override long BytesFor(Space noisy) => HostPlanes.BytesFor(this, noisy, buffers: 0);

    void IPlaneDenoiser.DenoisePlanes(NdArray planes, double sigma, NdArray result, Workspace workspace) =>
        HostPlanes.Denoise(this, planes, sigma, result, workspace);

    void HostPlanes.IMethod.FindNoise(
        CpuDevice device, FramedPlanes frame, int pictures, NdArray noisy, NdArray noise, Workspace workspace)
    {
        noise.Fill(0);
        device.SumNonLocally(new(frame, pictures, noisy, noise, PatchRadius, SearchRadius));
    }

    /// <inheritdoc/>
    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
        PlaneStack.Denoise(this, noisy, sigma, result, workspace);

    private static int Checked(int radius, int largest, string what) => radius >= 1 && radius <= largest
        ? radius
        : throw new ArgumentException($"The {what} radius must be from 1 to {largest}, not {radius}.");
}
