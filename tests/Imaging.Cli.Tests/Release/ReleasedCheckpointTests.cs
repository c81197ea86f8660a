using Imaging.Tomography;

namespace Imaging.Cli.Tests.Release;

/// <summary>The files that release 1.0.0 left on users' disks keep working.</summary>
public sealed class ReleasedCheckpointTests : FixtureTest
{
    private const string ConeCommand = "ct ~/input.npy --geometry ~/geometry.json --method sirt";

    public static TheoryData<string> Jobs => [.. ReleasedJobs.Whole.Concat(ReleasedJobs.Tiled).Select(job => job.Name)];

    [Theory]
    [MemberData(nameof(Jobs))]
    public void AJobGoesOnWhereTheReleaseStopped(string name) => Resumes(name, ReleasedJobs.Named(name).Memory);

    [Fact]
    public void ASearchEndsAsTheReleaseDid()
    {
        Copy("search");

        EndsAsUnbroken(ResumeSearch().Solution, isMarked: false);
    }

    [Fact]
    public void ASearchTakesItsFirstTrialFromTheFile()
    {
        // The section holds the number of trials, and then the first one's count of samples and its deviance.
        const int FirstDeviance = sizeof(int) + sizeof(double);
        Copy("search");
        Overwrite(At("state"), "search", FirstDeviance, BitConverter.GetBytes(1e30));

        WeightChoice search = ResumeSearch().Search!;

        Assert.Single(search.Trials, trial => trial.Score > 1e20);
    }

    [Fact]
    public void TheToolKeepsTheChannelsThatTheReleaseFinished()
    {
        Copy("tool-stack");
        MarkFirstPicture(At("state"));

        ResumeTool("deconvolve ~/input.tif --psf gaussian:1");

        EndsAsUnbroken(Load("out.npy"), isMarked: true);
    }

    [Fact]
    public void TheToolGoesOnWithAScanThatAGeometryFileDescribes()
    {
        Copy("tool-cone");

        ResumeTool(ConeCommand);

        EndsAsUnbroken(Load("out.npy"), isMarked: false);
    }

    [Fact]
    public void TheToolTakesAScansStepsFromTheFile()
    {
        // The section holds an objective, the count of the solver's numbers, and then the first one's name and value.
        int stepsTaken = sizeof(double) + sizeof(int) + 1 + "iteration".Length;
        Copy("tool-cone");
        Overwrite(At("state"), "run", stepsTaken, BitConverter.GetBytes(199.0));

        ResumeTool(ConeCommand);

        // Only the last of its 200 steps was left, so the result is far from that of an unbroken run.
        NdArray unbroken = Load("unbroken.npy");
        Assert.InRange(Load("out.npy").Distance(unbroken) / unbroken.Norm(), 0.05, 1);
    }

    [Fact]
    public void EveryKeyOfAGeometryFileKeepsItsMeaning()
    {
        ScanGeometry read = GeometryFile.Read(Path.Join(FolderOf("tool-cone"), "geometry.json"), views: 4);

        Assert.Equal([0, 90, 180, 270], read.Angles);
        var expected = new ScanGeometry
        {
            Beam = Beam.Cone,
            SourceToAxis = 120,
            SourceToDetector = 300,
            PixelSize = 0.5,
            PixelHeight = 0.4,
            VoxelSize = 0.25,
            Angles = read.Angles,
            Center = 11.9,
            CenterRow = 2.25,
        };
        Assert.Equal(expected, read);
    }

    private Reconstruction ResumeSearch() => ReleasedJobs.Searching(new JobRun(At("")) { Checkpoint = new(At("state")) });

    private void ResumeTool(string command)
    {
        Records($"{command} --device cpu --checkpoint ~/state -o ~/out.npy");
        Assert.False(Path.Exists(At("state")), "The checkpoint was left behind.");
    }
}
