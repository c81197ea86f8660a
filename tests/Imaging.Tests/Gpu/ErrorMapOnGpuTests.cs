using Imaging.Mri;

namespace Imaging.Tests.Gpu;

/// <summary>The simulated noise is the same on every device, so the maps differ only as the solves do.</summary>
public sealed class ErrorMapOnGpuTests
{
    private static readonly NdArray Scene = 20 + (100 * Tomography.Phantom.Discs(6).Draw(new Space(24, 24)));

    private static readonly Dictionary<string, Func<Device, Reconstruction>> Jobs = new()
    {
        ["counts"] = device => Restore.Denoise(
            Noise.Poisson(Scene).To(device), new() { Method = RestoreMethod.Gaussian, Width = 1, Gain = 1, Uncertainty = true }),
        ["holes"] = device => Restore.Inpaint(
            Noise.Gaussian(Scene, 2).To(device),
            new() { Known = Noise.Bernoulli(Scene.Space, 0.7, 1), Lambda = 1, Iterations = 10, Uncertainty = true }),
        ["ct"] = device => Tomography.Ct.Reconstruct(
            Noise.Gaussian(Scene - 20, 2).To(device), new() { Geometry = new() { Center = 11.5 }, Uncertainty = true }),
        ["mri"] = device => Mr.Reconstruct(
            Noise.Gaussian(Scene.To(ElementType.Complex64), 2).To(device),
            new() { Method = RestoreMethod.Sense, Iterations = 3, Uncertainty = true }),
    };

    public static TheoryData<string> Names => [.. Jobs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheMapStaysOnTheDeviceAndAgreesWithTheCpus(string job)
    {
        TestDevices.SkipOnEmulator();
        using GpuDevice gpu = TestDevices.OpenGpu();

        NdArray expected = Jobs[job](Device.Cpu).Uncertainty!, found = Jobs[job](gpu).Uncertainty!;

        Assert.Same(gpu, found.Device);
        Assert.InRange(found.OnHost().Distance(expected) / expected.Norm(), 0, 0.02);
    }
}
