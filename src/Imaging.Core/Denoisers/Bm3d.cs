using Imaging.Cpu;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Block matching and 3-D filtering (Dabov, Foi, Katkovnik and Egiazarian, 2007). Similar blocks are stacked and thresholded in
/// a 3-D transform; that estimate then guides a second matching and a Wiener filter. Colours are filtered as opponents, in the
/// groups that their brightness forms. A volume is denoised in slices along each axis, and the results are averaged.
/// </summary>
/// <remarks>It works at any scale and offset. It runs on the CPU, whatever the data's device.</remarks>
public sealed class Bm3d : Denoiser, IPlaneDenoiser, HostPlanes.IMethod
{
    /// <summary>
    /// The part of the noise that is put back for the second matching. In the bare estimate, flat areas have so little
    /// detail left that blocks would match by the first stage's errors, and so confirm them.
    /// </summary>
    private const double NoiseInGuide = 0.15;

    /// <summary>Its two stages could carry an influence further, but only through the last of a group's matches.</summary>
    public override int Reach => 48;

    /// <inheritdoc/>
    public override string Identity => nameof(Bm3d);

    int HostPlanes.IMethod.Margin => Bm3dStage.Margin;

    /// <inheritdoc/>
    public override long BytesFor(Space noisy) => HostPlanes.BytesFor(this, noisy, buffers: 3);

    void IPlaneDenoiser.DenoisePlanes(NdArray planes, double sigma, NdArray result, Workspace workspace) =>
        HostPlanes.Denoise(this, planes, sigma, result, workspace);

    void HostPlanes.IMethod.FindNoise(
        CpuDevice device, FramedPlanes frame, int pictures, NdArray noisy, NdArray noise, Workspace workspace)
    {
        using var first = workspace.Rent(frame.Buffer, out NdArray weights);
        using var second = workspace.Rent(frame.Buffer, out NdArray pilot);
        using var third = workspace.Rent(frame.Buffer, out NdArray guide);

        // The paper's limits are grey levels. These are multiples of σ², so that the data's scale does not matter.
        Bm3dStage basic = new()
        {
            Frame = frame,
            Noisy = noisy,
            Guide = noisy,
            Sums = noise,
            Weights = weights,
            GroupSize = 16,
            MatchLimit = 6,
        };
        Estimate(basic);
        pilot.SetCombination(1, noisy, -1, noise);
        frame.Mirror(guide.SetCombination(1, pilot, NoiseInGuide, noise), pictures);
        Estimate(basic with { Pilot = pilot, Guide = guide, GroupSize = 32, MatchLimit = 1 });

        void Estimate(Bm3dStage stage)
        {
            noise.Fill(0);
            weights.Fill(0);
            stage.Run(device, pictures);
            noise.SetMapped<RealKernels.SafeDivide>(noise, weights);
        }
    }

    /// <inheritdoc/>
    protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
        PlaneStack.Denoise(this, noisy, sigma, result, workspace);
}
