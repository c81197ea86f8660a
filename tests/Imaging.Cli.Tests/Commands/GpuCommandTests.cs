using System.Text.Json;
using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Cli.Tests;

/// <summary>
/// Whole commands on the driver that IMAGING_TEST_GPU names. Those that change the driver's ways start a process.
/// </summary>
public sealed class GpuCommandTests : ToolTest
{
    /// <summary>On one core, "auto" takes a GPU for this job. Its loose tolerance ends it after a few steps.</summary>
    private const string CostlyJob = "deconvolve in.npy --psf gaussian:1 --lambda 1 --tolerance 0.5 --json";

    private static readonly string? Driver = Environment.GetEnvironmentVariable("IMAGING_TEST_GPU");

    [Fact]
    public void TheMainJobGivesTheCpusPictureAndASecondRunTranslatesNothing()
    {
        RequireDriver("");
        string job = $"deconvolve {Data("camera-blurred.png")} --crop 0:24,0:24 --psf motion:15,30 --json";
        Dictionary<string, string?> cache = new() { ["IMAGING_KERNEL_CACHE"] = At("kernels") };
        (string, DateTime)[] Stored() =>
            [.. Listing("kernels").Select(name => (name, File.GetLastWriteTimeUtc(At($"kernels/{name}"))))];

        Succeeding($"{job} --device cpu -o cpu.npy", cache);
        JsonElement first = Succeeding($"{job} --device {Driver} -o first.npy", cache);
        (string, DateTime)[] stored = Stored();
        Succeeding($"{job} --device {Driver} -o second.npy", cache);

        Assert.StartsWith(Driver, first.Text("device"));
        Assert.True(first.Number("translateSeconds") > 0);
        Assert.InRange(Load("first.npy").Distance(Load("cpu.npy")) / Load("cpu.npy").Norm(), 0, 2e-4);
        Assert.Equal(File.ReadAllBytes(At("first.npy")), File.ReadAllBytes(At("second.npy")));
        Assert.NotEmpty(stored);
        Assert.Equal(stored, Stored());
    }

    /// <summary>
    /// The sums of reductions, the statistics of the noise and the middle of k-space do not grow with the picture, but
    /// on pictures this small they are over half of it. A sensor's blocks add half a picture. The test of a PSF adds a plane,
    /// and the sums of the trials of plug-and-play most of another. One more copy of the picture would pass the bound.
    /// </summary>
    [Theory]
    [InlineData("denoise ~/picture.npy", 0.5)]
    [InlineData("deconvolve ~/blurred.npy --psf gaussian:1", 0.5 + 1 + 0.8)]
    [InlineData("deconvolve ~/volume.npy --axes ZYX --psf gaussian:1", 0.5)]
    [InlineData("inpaint ~/picture.npy --missing ~/marks.npy", 0.5)]
    [InlineData("upscale ~/picture.npy --crop 0:64,0:64 --factor 2", 0)]
    [InlineData("ct ~/counts.npy --flat ~/flats.npy", 0)]
    [InlineData("mri ~/kspace.npy", 0)]
    public void ADefaultCommandCopiesLittleMoreThanItsResultToTheHost(string line, double added)
    {
        RequireDriver("Portable Computing Language");
        NdArray slice = Phantom.Discs().Draw(new Space(128, 128));
        var projector = new Projector(new Space(8, 64, 64), new() { Angles = ScanGeometry.EvenAngles(60) });
        NdArray kspace = KSpace.Transform(slice.Space.To(ElementType.Complex64)) * slice.To(ElementType.Complex64);
        Save("picture.npy", Noise.Gaussian(slice, 0.05));
        Save("blurred.npy", Noise.Gaussian(new Convolution(slice.Space, Psf.Gaussian(1)) * slice, 0.05));
        Save("marks.npy", new NdArray(slice.Space) { [9, 9] = 1 });
        Save("volume.npy", Noisy(5, 16, 32, 32));
        Save("counts.npy", Noise.Gaussian(900 * (-0.02 * Phantom.Discs().Project(projector)).Exp(), 1));
        Save("flats.npy", Noise.Gaussian(NdArray.Full(new Space(20, 8, 64), 900), 1));
        Save("kspace.npy", Noise.Gaussian(kspace, 0.05));

        JsonElement record = Records($"{line} --device {Driver} -o ~/out.npy")[0];

        Assert.InRange(record.Number("bytesToHost") / Load("out.npy").Space.Bytes, 1, 1.8 + added);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --memory 400M")]
    public void AfterAFaultAutoFinishesOnTheCpuWithAWarning(string memory)
    {
        RequireDriver("PTX interpreter");
        Save("in.npy", Noisy(10, 1450, 1450));
        Dictionary<string, string?> faulty = new() { ["PTX_INTERPRETER_FAIL_AT"] = "3", ["DOTNET_PROCESSOR_COUNT"] = "1" };

        JsonElement record = Succeeding($"{CostlyJob}{memory} -o auto.npy", faulty);
        Succeeding($"{CostlyJob}{memory} --device cpu -o cpu.npy", faulty);
        Ending named = Start($"{CostlyJob}{memory} --device cuda -o named.npy", faulty);

        Assert.Equal("cpu", record.Text("device"));
        Assert.Equal(memory != "", record.TryGetProperty("tiles", out _));
        Assert.Matches("CPU is used instead.*timed out", Assert.Single(record.List("warnings")).GetString());

        // A GPU takes its share of the memory, so its tiles are not those of the CPU, and the two agree only as tiles do.
        Assert.InRange(Load("auto.npy").Distance(Load("cpu.npy")) / Load("cpu.npy").Norm(), 0, memory == "" ? 0 : 2e-3);
        Assert.Equal(1, named.Code);
        Assert.Contains("timed out", named.Error);
        Assert.Equal(["auto.npy", "cpu.npy", "in.npy"], Listing());
    }

    [Fact]
    public void TilesFitInTheMemoryThatOtherProcessesLeave()
    {
        RequireDriver("PTX interpreter");
        Save("in.npy", Noisy(10, 400, 400));
        Dictionary<string, string?> crowded =
            new() { ["PTX_INTERPRETER_MEMORY"] = "100000000", ["PTX_INTERPRETER_MEMORY_IN_USE"] = "97000000" };

        JsonElement record = Succeeding("denoise in.npy --lambda 5 --iterations 2 --device cuda -o out.npy --json", crowded);

        Assert.InRange(record.Number("tiles"), 2, 4);
    }

    [Fact]
    public void ADriverThatFailsToStartIsNotCalledMissing()
    {
        RequireDriver("PTX interpreter");

        Ending ending = Start("denoise in.npy --device cuda -o out.npy", new() { ["PTX_INTERPRETER_INIT_ERROR"] = "803" });

        Assert.Equal(2, ending.Code);
        Assert.Contains("installed, but fails to start with CUDA error 803", ending.Error);
    }

    [Fact]
    public void AKernelThatPoclCannotLinkIsAnErrorAndNoResult()
    {
        RequireDriver("Portable Computing Language");
        Save("in.npy", Noisy(10, 16, 16));
        Dictionary<string, string?> bare = new() { ["PATH"] = At(""), ["POCL_CACHE_DIR"] = At("pocl") };

        Ending ending = Start("denoise in.npy --lambda 5 --device opencl -o out.npy", bare);

        Assert.Equal(1, ending.Code);
        Assert.Contains("did not run a kernel", ending.Error);
        Assert.False(File.Exists(At("out.npy")));
    }

    private static void RequireDriver(string description)
    {
        bool Fits(DeviceInfo device) => device.Name.StartsWith(Driver!, StringComparison.Ordinal)
            && device.Description.Contains(description, StringComparison.Ordinal);
        Assert.SkipUnless(
            Driver is "opencl" or "cuda" && GpuDevice.List().Any(Fits), $"IMAGING_TEST_GPU names no such driver: {description}");
    }

    private JsonElement Succeeding(string line, Dictionary<string, string?> environment)
    {
        Ending ending = Start(line, environment);
        Assert.True(ending.Code == 0, ending.Error);
        return ending.Records[0];
    }
}
