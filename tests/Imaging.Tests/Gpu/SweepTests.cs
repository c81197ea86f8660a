using Imaging.Gpu;

namespace Imaging.Tests.Gpu;

/// <summary>
/// Lines that are too long for the direct sums of <see cref="SpectralTransformTests"/>. They are compared with the CPU in double
/// precision, which reaches them by other steps.
/// </summary>
public sealed class SweepTests
{
    private static readonly ElementType[] Types = Enum.GetValues<ElementType>();

    [Theory]
    [InlineData(3, 2048, 1)]
    [InlineData(2, 12288, 1)]
    [InlineData(2, 12600, 1)]
    [InlineData(2, 2000, 3)]
    [InlineData(1, 12288, 3)]
    [InlineData(2, 3360, 5)]
    [InlineData(1, 3072, 35)]
    public void LongLinesOnTheGpuAgreeWithTheCpu(int outer, int length, int inner)
    {
        TestDevices.SkipOnEmulator();
        foreach (ElementType type in Types)
            Verify(new Space(outer, length, inner).To(type), TestDevices.Gpu);
    }

    /// <summary>The bands are some rows, a few columns, and whole warps of columns.</summary>
    [Theory]
    [InlineData(32, 5, 12288, 1)]
    [InlineData(32, 2, 3072, 11)]
    [InlineData(256, 1, 3072, 100)]
    public void AGpuWithLittleMemoryTakesLongLinesInBands(int megabytes, int outer, int length, int inner)
    {
        TestDevices.SkipOnEmulator();
        using GpuDevice gpu = TestDevices.OpenGpu(info => info with { Memory = megabytes << 20 });
        Assert.SkipWhen(gpu.Limits.SharedBytes < StepTable.SharedBytes, "The device has too little shared memory for sweeps.");
        var space = new Space(outer, length, inner);
        foreach (ElementType type in (ElementType[])[ElementType.Float32, ElementType.Complex64])
            Assert.InRange(Verify(space.To(type), gpu), 1, Math.Min(gpu.Memory / 256, space.To(type).Bytes - 1));
    }

    [Fact]
    public void AGpuSweepBeyondOneLaunchIsSplit()
    {
        bool tiny = TestDevices.Gpu.IsEmulator();
        using GpuDevice gpu = TestDevices.OpenGpu(launchLimit: tiny ? 4 : 500);
        Verify((tiny ? new Space(5, 16, 2) : new Space(21, 512, 5)).To(ElementType.Complex64), gpu);

        // Each of the three transforms has five groups at least, and a launch has two at most.
        Assert.True(gpu.Counters.Launches >= 9);
    }

    [Fact]
    public void AGpuTransformsAViewThatStartsAtAnOddNumber()
    {
        using var workspace = new Workspace();
        NdArray x = new Setting(new Space(25)).Array(), there = x.To(TestDevices.Gpu);
        NdArray expected = Forward(x.Stretch(1, 24));

        Check.Close(expected, Forward(there.Stretch(1, 24)), 32 * x.Type.Epsilon * x.Norm());

        NdArray Forward(NdArray line)
        {
            var transform = SpectralTransform.For(line.Space, [Basis.Fourier]);
            return transform.Forward(line, new NdArray(transform.SpectrumSpace), workspace);
        }
    }

    [Theory]
    [InlineData(4096, 1, 1)]
    [InlineData(4096, 3, 1)]
    [InlineData(1024, 8, 1)]
    [InlineData(2048, 8, 2)]
    [InlineData(8192, 1, 2)]
    public void AGpuTakesASecondSweepOnlyIfTooFewLinesFitItsBuffer(int length, int inner, int sweeps)
    {
        TestDevices.SkipOnEmulator();
        using GpuDevice gpu = TestDevices.OpenGpu();
        Assert.SkipWhen(gpu.Limits.SharedBytes < StepTable.SharedBytes, "The device has too little shared memory for sweeps.");
        NdArray x = new(new Space(length, inner).To(ElementType.Complex64).To(gpu));
        var transform = SpectralTransform.For(x.Space, [Basis.Fourier, Basis.Identity]);
        using var workspace = new Workspace();
        transform.Forward(x, x, workspace);

        GpuCounters before = gpu.Counters;
        transform.Forward(x, x, workspace);

        Assert.Equal(new GpuCounters { Launches = sweeps }, gpu.Counters - before);
        Assert.Contains(gpu.Compiled, method => method.DeclaringType == typeof(SweepKernel<SingleLane, float>));
    }

    /// <summary>Checks each direction along the middle axis, and returns the bytes of scratch that the transform took.</summary>
    private static long Verify(Space space, Device gpu)
    {
        Basis[] bases = [Basis.Identity, Basis.Fourier, Basis.Identity];
        NdArray x = new Setting(space).Array(), wide = x.To(space.IsComplex ? ElementType.Complex128 : ElementType.Float64);
        SpectralTransform exact = SpectralTransform.For(wide.Space, bases), tested = SpectralTransform.For(space.To(gpu), bases);
        using Workspace host = new(), workspace = new();
        NdArray spectrum = exact.Forward(wide, new NdArray(exact.SpectrumSpace), host);
        NdArray filtered = exact.Filter(wide, spectrum, wide.Like(), host, conjugate: true);
        NdArray there = x.To(gpu), factors = spectrum.To(space.Type.Complex).To(gpu);

        NdArray result = tested.Forward(there, NdArray.Full(tested.SpectrumSpace, double.NaN), workspace);
        Close(spectrum, result);
        Close(wide, tested.Inverse(result, NdArray.Full(there.Space, double.NaN), workspace));
        long scratch = workspace.Bytes;
        Close(filtered, tested.Filter(there, factors, there, workspace, conjugate: true));
        return scratch;

        // An FFT's error grows with the root of its stages, so this leaves a wide margin, but less than one wrong element needs.
        void Close(NdArray expected, NdArray actual) =>
            Check.Close(expected, actual.To(Device.Cpu).To(expected.Type), 16 * space.Type.Epsilon * expected.Norm(), $"{space}");
    }
}
