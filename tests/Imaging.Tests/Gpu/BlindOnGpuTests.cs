namespace Imaging.Tests.Gpu;

public sealed class BlindOnGpuTests
{
    /// <summary>Thresholds let rounding move an edge, so the kernels are alike, and not equal.</summary>
    [Fact]
    public void TheGpuFindsTheCpusKernel()
    {
        TestDevices.SkipOnEmulator();
        using GpuDevice gpu = TestDevices.OpenGpu();
        NdArray y = Shakes.Photograph(Shakes.Leaves(60, 64), Psf.Motion(7, 30));
        var task = new DeconvolveTask(y.Space, Psf.Blind(), new() { Saturation = 215 });

        FoundPsf expected = task.SettlePsf(ArraySource.From(y)).Found!, found = task.SettlePsf(ArraySource.From(y), gpu).Found!;

        Assert.False(found.IsNone);
        Assert.InRange(Shakes.Likeness(expected.Psf, found.Psf), 0.99, 1.001);
    }
}
