using System.Numerics;
using System.Runtime.Intrinsics.X86;
using System.Text;

namespace Imaging.Cli.Tests.Release;

/// <summary>Resumes a copy of one of the checkpoints that release 1.0.0 wrote. Fixtures/README.md describes them.</summary>
public abstract class FixtureTest : ToolTest
{
    /// <summary>A value that no result holds by itself.</summary>
    private const float Mark = 12345;

    /// <summary>The relative distance that another processor's rounding may cause.</summary>
    private const double Rounding = 1e-4;

    private const int ChecksumPlace = 12, HeaderBytes = 16;

    protected static string FolderOf(string fixture) => Path.Join(AppContext.BaseDirectory, "Release", "Fixtures", fixture);

    /// <summary>Copies a fixture into the test's own folder.</summary>
    protected void Copy(string fixture)
    {
        Assert.SkipUnless(Avx2.IsSupported, "Some checkpoints know their job by bits that were computed with AVX2 and FMA.");
        string source = FolderOf(fixture);
        foreach (string file in Directory.GetFiles(source, "*", SearchOption.AllDirectories))
        {
            string target = At(Path.GetRelativePath(source, file));
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Copy(file, target);
        }
    }

    /// <summary>Asserts that a job keeps what was finished, goes on with the rest, and ends as the release did.</summary>
    /// <param name="name">The fixture.</param>
    /// <param name="memory">What the resumed run may use.</param>
    protected void Resumes(string name, long? memory)
    {
        ReleasedJob job = ReleasedJobs.Named(name);
        Copy(name);
        bool hasFinishedPart = job.Finished > 0;
        if (hasFinishedPart)
            MarkFirstPicture(job.Memory is null ? At("state") : FirstTile());
        List<(int Picture, int Step)> heard = [];

        NdArray resumed = job.Run(new JobRun(At(""))
        {
            Checkpoint = new(At("state")),
            Memory = memory,
            Progress = (picture, step) => heard.Add((picture, step)),
        });

        EndsAsUnbroken(resumed, hasFinishedPart);
        Assert.False(Path.Exists(At("state")), "The checkpoint was left behind.");
        if (job.Steps == 0)
            return;
        Assert.Equal(job.Finished, heard[0].Picture);
        Assert.True(heard[0].Step > job.Steps, $"Step {heard[0].Step} was taken again.");
    }

    /// <summary>Changes the first value of the first finished picture. Only a run that keeps it can show that.</summary>
    protected static void MarkFirstPicture(string checkpoint) =>
        Overwrite(checkpoint, "picture 0", sizeof(long), BitConverter.GetBytes(Mark));

    /// <summary>Replaces some bytes of a section, and repairs the file's checksum.</summary>
    protected static void Overwrite(string checkpoint, string section, int offset, byte[] replacement)
    {
        byte[] file = File.ReadAllBytes(checkpoint);
        byte[] name = [(byte)section.Length, .. Encoding.UTF8.GetBytes(section)];
        int place = file.AsSpan().IndexOf(name);
        Assert.True(place > 0, $"The checkpoint has no section '{section}'.");
        replacement.CopyTo(file, place + name.Length + sizeof(long) + offset);
        uint checksum = ~file.Skip(HeaderBytes).Aggregate(uint.MaxValue, BitOperations.Crc32C);
        BitConverter.GetBytes(checksum).CopyTo(file, ChecksumPlace);
        File.WriteAllBytes(checkpoint, file);
    }

    protected void EndsAsUnbroken(NdArray resumed, bool isMarked)
    {
        NdArray unbroken = Load("unbroken.npy");
        Assert.Equal<long>(unbroken.Shape, resumed.Shape);
        if (isMarked)
        {
            var first = new long[resumed.Space.Rank];
            Assert.True(resumed[first] == Mark, "A finished picture or tile was solved again.");
            resumed[first] = unbroken[first];
        }

        Assert.InRange(resumed.Reshape(unbroken.Space).Distance(unbroken) / unbroken.Norm(), 0, Rounding);
    }

    private string FirstTile() => Directory.GetFiles(At("state"), "tile-*").Order(StringComparer.Ordinal).First();
}
