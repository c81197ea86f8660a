using System.Reflection;
using System.Runtime.Loader;
using Imaging.Gpu;

namespace Imaging.Tests.Gpu;

public sealed class ChoiceTests
{
    private const double Huge = 1e15;

    private static readonly DeviceInfo[] Machine =
    [
        new("cuda:0", "small") { IsGpu = true, Memory = 4 },
        new("cuda:1", "large") { IsGpu = true, Memory = 8 },
        new("opencl:0", "processor") { Memory = 64 },
        new("opencl:1", "old") { IsGpu = true, Memory = 32, Problem = "It is too old." },
        new("opencl:2", "integrated") { IsGpu = true, IsIntegrated = true, Memory = 16 },
    ];

    private readonly List<string> warnings = [];

    [Theory]
    [InlineData(null, "cuda:1")]
    [InlineData("CUDA", "cuda:1")]
    [InlineData("cuda:0", "cuda:0")]
    [InlineData("opencl", "opencl:2")]
    [InlineData("opencl:0", "opencl:0")]
    public void ANameMeansTheBestDeviceThatFitsIt(string? name, string expected) =>
        Assert.Equal(expected, DeviceNames.Find(Machine, name).Name);

    [Fact]
    public void ACardIsPreferredToAnIntegratedGpuThatReportsMoreMemory()
    {
        DeviceInfo[] laptop = [Machine[4], new("opencl:3", "card") { IsGpu = true, Memory = 2 }];

        Assert.Equal("opencl:3", DeviceNames.Find(laptop, null).Name);
        Assert.Equal("opencl:3", DeviceNames.Find(laptop, "opencl").Name);
        Assert.Equal([laptop[1]], DeviceNames.Candidates(laptop, "auto"));
    }

    [Fact]
    public void AutoTakesAnIntegratedGpuOnlyThroughCuda()
    {
        var board = new DeviceInfo("cuda:0", "board") { IsGpu = true, IsIntegrated = true };

        Assert.Empty(DeviceNames.Candidates(Machine[2..], "auto"));
        Assert.Equal([board], DeviceNames.Candidates([board, .. Machine[2..]], "auto"));
        Assert.Equal(Machine[..2], DeviceNames.Candidates(Machine, "auto"));
    }

    [Fact]
    public void OfEqualCardsTheOneWithMostFreeMemoryIsTaken() =>
        Assert.Equal("cuda:0", DeviceNames.Find(Machine, "cuda", card => card.Description == "large" ? 1 : card.Memory).Name);

    /// <summary>The network takes 0.09 s of two cores for 512×512, and a TV step a nanosecond of one for each pixel.</summary>
    [Fact]
    public void TheCostOfAJobFollowsItsMethod()
    {
        var picture = new Space(512, 512);
        double network = new DenoiseTask(picture, new()).Cost;

        Assert.InRange(network / (2 * 0.1e9 / picture.Length), 0.8, 1.25);
        Assert.InRange(new DenoiseTask(new Space(64, 64, 64), new()).Cost / network, 0.4, 0.7);
        Assert.InRange(new DeconvolveTask(picture, Psf.Gaussian(1), new()).Cost / network, 16, 18);
        Assert.InRange(DeconvolveTask.Upscaling(picture, 2, null, new()).Cost / network, 4 * 16, 4 * 18);
        Assert.Equal(250, new DenoiseTask(picture, new() { Lambda = 1, Iterations = 250 }).Cost);
        Assert.Equal(0, new DenoiseTask(picture, new() { Method = RestoreMethod.Bm3d }).Cost);

        // A back-projection adds every view to every pixel, so it costs a row of the slice for each number of the scan.
        Assert.InRange(new Tomography.CtTask(new Space(360, 2048), new()).Cost, 2048, 2200);
    }

    [Fact]
    public void AMissingDeviceIsAnErrorThatListsTheOthers()
    {
        DeviceInfo[] bare = [new("cuda", "") { Problem = "No driver." }, Machine[2]];

        Check.Refused(() => DeviceNames.Find(Machine, "cuda:2"), "no device cuda:2", "opencl:0");
        Check.Refused(() => DeviceNames.Find(Machine, "opencl:1"), "too old");
        Check.Refused(() => DeviceNames.Find(Machine, "metal"), "not a device");
        Check.Refused(() => DeviceNames.Find(bare, "cuda:0"), "cuda:0", "No driver");
        Check.Refused(() => DeviceNames.Find(bare, null), "No usable GPU", "opencl:0");
    }

    [Fact]
    public void AutoOpensAGpuOnlyForWorkThatPays()
    {
        using Device standIn = Device.CreateCpu(1);
        int opened = 0;
        using var selector = new DeviceSelector("auto", Device.Cpu, () => ++opened > 0 ? standIn : null);

        Assert.Equal((Device.Cpu, 0), (selector.Run(new Space(512, 512), 100, device => device, warnings.Add), opened));
        Assert.Equal((standIn, 1), (selector.Run(new Space(1), Huge, device => device, warnings.Add), opened));
        Assert.Empty(warnings);
    }

    [Fact]
    public void AutoWarnsAndFallsBackWhenTheGpuLacksMemory()
    {
        using var selector = new DeviceSelector(
            "auto", Device.Cpu, () => TestDevices.OpenGpu(info => info with { Memory = 1000 }));

        NdArray Allocate(long length) =>
            selector.Run(new Space(1), Huge, device => NdArray.Uninitialized(new Space(length).To(device)), warnings.Add);

        Assert.True(Allocate(1000).Device.IsHost);
        Assert.False(Allocate(10).Device.IsHost);
        Assert.Contains("CPU is used instead", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void AutoGivesUpOnAGpuThatFails()
    {
        using var selector = new DeviceSelector("auto", Device.Cpu, () => Device.CreateCpu(1));
        static Device Work(Device device) =>
            device == Device.Cpu ? device : throw new GpuException("It broke.", new IOException());

        for (int job = 0; job < 2; job++)
            Assert.Same(Device.Cpu, selector.Run(new Space(1), Huge, Work, warnings.Add));

        Assert.Contains("It broke.", Assert.Single(warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("auto")]
    public void ACpuRunDoesNotLoadIlgpu(string name)
    {
        var context = new Recorder();
        Type copy = context.LoadFromAssemblyPath(typeof(ChoiceTests).Assembly.Location).GetType(typeof(SmallJob).FullName!)!;

        Assert.Equal("cpu", copy.GetMethod(nameof(SmallJob.Run))!.Invoke(null, [name]));
        Assert.Contains("Imaging.Gpu", context.Requested);
        Assert.DoesNotContain("ILGPU", context.Requested);
    }

    private static class SmallJob
    {
        public static string Run(string name)
        {
            using var selector = new DeviceSelector(name);
            NdArray y = NdArray.Wrap([0f, 1f]);
            return selector.Run(y.Space, 100, device => Restore.Denoise(y.To(device)), _ => { }).Solution.Device.Name;
        }
    }

    /// <summary>Loads fresh copies of the project's assemblies, and notes all that they ask for.</summary>
    private sealed class Recorder : AssemblyLoadContext
    {
        public List<string> Requested { get; } = [];

        protected override Assembly? Load(AssemblyName name)
        {
            Requested.Add(name.Name!);
            return name.Name!.StartsWith("Imaging", StringComparison.Ordinal)
                ? LoadFromAssemblyPath(Path.Combine(AppContext.BaseDirectory, name.Name + ".dll"))
                : null;
        }
    }
}
