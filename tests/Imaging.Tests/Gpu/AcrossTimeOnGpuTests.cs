namespace Imaging.Tests.Gpu;

public sealed class AcrossTimeOnGpuTests
{
    /// <summary>The bytes in which a reduction's sums reach the host.</summary>
    private const int ReductionBytes = 7 * sizeof(double);

    [Fact]
    public void ItAgreesWithTheCpuAndStaysOnTheDevice()
    {
        TestDevices.SkipOnEmulator();
        GpuDevice gpu = TestDevices.OpenGpu();
        NdArray pictures = TimeLapses.Noisy(TimeLapses.Drifting([3, 24, 28], 0.4, -1.2));
        NdArray volumes = TimeLapses.Noisy(TimeLapses.Drifting([2, 6, 20, 22], 0.3, 0.4, 0)).To(ElementType.Float64);
        var denoiser = new AcrossTime(Denoiser.From((x, sigma) => x / (1 + (0.25 * sigma * sigma))), 0);

        foreach (NdArray noisy in new[] { pictures, volumes })
        {
            (long bytes, long reductions) = (gpu.Counters.BytesToHost, gpu.Reductions);
            NdArray found = denoiser.Denoise(noisy.To(gpu), 1);
            bool helps = AcrossTime.WouldHelp(noisy.To(gpu), 0, 1);

            Assert.Equal(ReductionBytes * (gpu.Reductions - reductions), gpu.Counters.BytesToHost - bytes);
            Check.Close(denoiser.Denoise(noisy, 1), found.OnHost(), 2e-4 * noisy.Norm(), noisy);
            Assert.Equal(AcrossTime.WouldHelp(noisy, 0, 1), helps);
        }
    }
}
