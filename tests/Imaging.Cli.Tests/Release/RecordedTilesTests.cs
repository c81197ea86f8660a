namespace Imaging.Cli.Tests.Release;

/// <summary>A job of release 1.0.0 goes on with the tiles that it recorded, whatever memory it is given now.</summary>
public sealed class RecordedTilesTests : FixtureTest
{
    public static TheoryData<string> Jobs => [.. ReleasedJobs.Tiled.Select(job => job.Name)];

    [Theory]
    [MemberData(nameof(Jobs))]
    public void WithMoreMemory(string name) => Resumes(name, ReleasedJobs.Named(name).Memory * 3 / 2);

    [Theory]
    [MemberData(nameof(Jobs))]
    public void WithLessMemory(string name) => Resumes(name, ReleasedJobs.Named(name).Memory * 9 / 10);

    [Theory]
    [MemberData(nameof(Jobs))]
    public void WithNoLimit(string name) => Resumes(name, memory: null);
}
