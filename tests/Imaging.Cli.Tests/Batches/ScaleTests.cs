using System.Text.Json;
using System.Text.RegularExpressions;

namespace Imaging.Cli.Tests;

/// <summary>These start the tool as processes of its own, since ranks, signals and limits on memory need that.</summary>
public sealed class ScaleTests : ToolTest
{
    private const string Job = "denoise in.npy --method tv --lambda 5 --device cpu --json";

    public static TheoryData<string> Launchers => ["mpiexec.mpich", "mpiexec.openmpi"];

    [Theory]
    [MemberData(nameof(Launchers))]
    public void RanksShareTheTilesAndOneReports(string launcher)
    {
        Save("in.npy", Noisy(10, 150, 300));
        Records("denoise ~/in.npy --method tv --lambda 5 -o ~/whole.npy");

        Ending ending = Launch(launcher, $"{Job} --mpi -o out.npy");

        Assert.True(ending.Code == 0, ending.Error);
        Assert.Equal(2, Assert.Single(ending.Records).Number("tiles"));
        Assert.InRange((Load("out.npy") - Load("whole.npy")).Abs().Max(), 0, 0.5);
        Assert.Equal(["in.npy", "out.npy", "whole.npy"], Listing());
    }

    /// <summary>A filter of no width leaves the noise as it is.</summary>
    [Fact]
    public void RanksHandOverTheirTilesOfTheUncertainty()
    {
        Save("in.npy", Noisy(10, 150, 300));

        Ending ending = Launch(
            "mpiexec.mpich",
            "denoise in.npy --method gaussian --width 0 --device cpu --json --mpi -o out.npy --uncertainty e.tif");

        Assert.True(ending.Code == 0, ending.Error);
        Assert.Equal(2, Assert.Single(ending.Records).Number("tiles"));
        Assert.InRange(Load("e.tif")[.., ..150].Mean(), 9.5, 10.5);
        Assert.InRange(Load("e.tif")[.., 150..].Mean(), 9.5, 10.5);
    }

    [Theory]
    [MemberData(nameof(Launchers))]
    public void ARankThatFailsEndsTheJobWithNoOutput(string launcher)
    {
        Save("in.npy", Noisy(10, 150, 300));
        Directory.CreateDirectory(At("out.npy.tiles"));
        File.WriteAllText(At("out.npy.tiles/tile-0-126-150x174.tile"), "damaged");

        Ending ending = Launch(launcher, $"{Job} --mpi -o out.npy");

        Assert.True(ending.Code != 0 && ending.Error.Contains("rank 1", StringComparison.Ordinal), ending.Error);
        Assert.False(File.Exists(At("out.npy")));
    }

    /// <summary>The crash that this prevents is rare, so the test reads UCX's own log of what it rewrites.</summary>
    [Fact]
    public void JoiningTheRanksRewritesNoFunctionOfTheProcess()
    {
        Save("in.npy", Noisy(10, 150, 300));

        Ending ending = Launch("mpiexec.mpich", $"{Job} --mpi -o out.npy", ucxLog: "debug");

        Assert.True(ending.Code == 0, ending.Error);
        Assert.DoesNotContain("hook for", ending.Output, StringComparison.Ordinal);
    }

    [Fact]
    public void WithoutMpiTheErrorSaysWhatToInstall()
    {
        Save("in.npy", Noisy(10, 8, 8));

        Ending ending = Launch(null, $"{Job} --mpi -o out.npy", library: "absent");

        Assert.True(
            ending.Code == 2 && ending.Error.Contains("Install MPICH or Open MPI", StringComparison.Ordinal), ending.Error);
    }

    [Fact]
    public void AnInputThatOutgrowsTheLimitIsTiledOrRefused()
    {
        Save("in.npy", Noisy(10, 1500, 1500));

        Ending ending = Launch(null, $"{Job} --memory 160M -o out.tif");

        Assert.True(ending.Code == 0 && ending.Records[0].Number("tiles") > 1, ending.Error);
        Assert.InRange(Load("out.tif").Mean() - Load("in.npy").Mean(), -1e-3, 1e-3);
        Refused("upscale ~/in.npy --factor 2 --boundary periodic --memory 160M -o ~/large.tif", "needs about", "MiB");
        Refused("denoise ~/in.npy --memory 200M --device opencl -o ~/large.tif", "--memory", "with a GPU");
        Refused("denoise ~/in.npy --memory 10M -o ~/large.tif", "--memory", "at least");
    }

    [Fact]
    public void TilesAreGatheredForAPictureThatIsWrittenWhole()
    {
        const string Line = "deconvolve ~/in.png --psf disk:2 --method tv --lambda 1 --iterations 5 --memory 176M";
        Save("in.png", Noisy(10, 700, 900), SampleType.UInt8);

        JsonElement record = Records($"{Line} -o ~/out.png")[0];

        Assert.True(record.Number("tiles") > 1);
        Records($"{Line.Replace("176M", "2G")} -o ~/whole.npy");
        Assert.InRange(Load("out.png").Distance(Load("whole.npy")) / Load("in.png").Distance(Load("whole.npy")), 0, 0.1);
    }

    /// <summary>
    /// A picture is decoded and encoded whole, so it is refused; and the limit that the refusal names is enough.
    /// </summary>
    [Theory]
    [InlineData("in.jpg", "out.npy", 3000)]
    [InlineData("in.jpg", "out.png", 1500)]
    [InlineData("in.npy", "out.npy --report page.html", 700)]
    public void ARefusalNamesTheMemoryThatWouldDo(string input, string output, int side)
    {
        Save(input, Noisy(10, side, side).Clamp(0, 255), SampleType.UInt8);
        string line = $"denoise {input} --lambda 5 --iterations 2 --device cpu -o {output} --memory";

        Ending refused = Launch(null, $"{line} 144M");
        Ending ending = Launch(null, $"{line} {Regex.Match(refused.Error, @"--memory (\d+M) would do").Groups[1]}");

        Assert.True((refused.Code, ending.Code) == (2, 0), refused.Error + ending.Error);
    }

    [Theory]
    [InlineData("inpaint ~/in.npy --missing ~/mask.npy", 700)]
    [InlineData("upscale ~/in.npy --factor 2", 1400)]
    public void EveryPictureCommandHasTiles(string command, int width)
    {
        Save("in.npy", Noisy(10, 150, 700));
        Save("mask.npy", Noisy(1, 150, 700).Clamp(Noisy(1, 150, 700).Mean(), 1e9) - Noisy(1, 150, 700).Mean());

        JsonElement record = Records($"{command} --lambda 5 --iterations 5 --memory 144M -o ~/out.npy")[0];

        Assert.True(record.Number("tiles") > 1);
        Assert.Equal(width, Load("out.npy").Shape[1]);
    }

    [Fact]
    public void ACheckpointInOnePieceIsNotDroppedForTiles()
    {
        const string Line = "denoise ~/in.npy --lambda 5 --iterations 30 -o ~/out.npy --checkpoint ~/state";
        NdArray y = Noisy(10, 900, 900);
        Save("in.npy", y);
        Restore.Denoise(
            y, new() { Lambda = 5, Iterations = 30, Checkpoint = new(At("state")), Cancellation = new(canceled: true) });

        Refused($"{Line} --memory 144M", "made in one piece", "would do");

        Assert.True(Records(Line)[0].GetProperty("resumed").GetBoolean());
        Assert.False(Records(Line)[0].GetProperty("resumed").GetBoolean());
    }

    [Fact]
    public void AReportThatCannotBeWrittenIsRefusedBeforeTheWork()
    {
        Save("in.npy", Noisy(10, 8, 8));
        Directory.CreateDirectory(At("page.html"));

        Refused("denoise ~/in.npy -o ~/out.npy --report ~/page.html", "page.html", "--report");

        Assert.False(File.Exists(At("out.npy")));
    }

    [Fact]
    public void AnInterruptedRunLeavesItsCheckpointAndAFinishedOneRemovesIt()
    {
        const string Line = "denoise ~/in.npy --lambda 5 --iterations 20000 -o ~/out.npy --checkpoint ~/state";
        Save("in.npy", Noisy(10, 200, 200));
        using var interrupt = new CancellationTokenSource();
        using var watcher = new Timer(_ => interrupt.CancelAfter(File.Exists(At("state")) ? 0 : -1), null, 0, 5);

        Assert.Equal(130, Run([.. Line.Split(' '), "--checkpoint-every", "0s"], interrupt: interrupt).Code);
        watcher.Change(-1, -1);
        Assert.Equal(["in.npy", "state"], Listing());
        Refused(Line.Replace("--lambda 5", "--lambda 6"), "state", "other data or options");
        JsonElement resumed = Records(Line)[0];
        Assert.Equal((20000, true), (resumed.Number("iterations"), resumed.GetProperty("resumed").GetBoolean()));
        Assert.Contains("resumed", Assert.Single(resumed.List("notes")).GetString());
        Assert.Equal(["in.npy", "out.npy"], Listing());
    }

    private Ending Launch(string? launcher, string line, string? library = null, string? ucxLog = null)
    {
        Assert.SkipUnless(launcher is null || File.Exists($"/usr/bin/{launcher}"), $"{launcher} is not installed.");
        Dictionary<string, string?> environment = new()
        {
            ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
            ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
            ["OMPI_MCA_rmaps_base_oversubscribe"] = "1",
            ["IMAGING_MPI_LIBRARY"] = library,
            ["UCX_MEM_LOG_LEVEL"] = ucxLog,
        };
        return Start(line, environment, launcher is null ? [] : [launcher, "-n", "2"]);
    }
}
