using System.Text.Json;

namespace Imaging.Cli.Tests;

public class BatchTests : ToolTest
{
    public BatchTests()
    {
        Save("a.npy", Noisy(2, 80, 80));
        Save("b.npy", Noisy(20, 80, 80));
    }

    [Fact]
    public void OneBadFileSetsTheExitCodeAndStopsNothing()
    {
        File.WriteAllText(At("0.npy"), "not an array");
        Ending ending = Run("denoise ~/*.npy -o ~/out --json");
        Assert.Equal(2, ending.Code);
        Assert.Equal(["a.npy", "b.npy"], Listing("out"));
        Assert.Equal(3, ending.Records.Length);
        Assert.Contains("0.npy", ending.Records[0].Text("error"));
    }

    [Fact]
    public void ChoicesAreMadeOnTheFirstInputUnlessEachIsTuned()
    {
        JsonElement[] kept = Records("denoise ~/a.npy ~/b.npy -o ~/out --method tv");
        JsonElement[] each = Records("denoise ~/a.npy ~/b.npy -o ~/out --method tv --tune each");
        Assert.Equal(2, kept[1].Number("sigma"), 0.2);
        Assert.Equal(kept[0].Number("lambda"), kept[1].Number("lambda"));
        Assert.Equal(20, each[1].Number("sigma"), 2.0);
        Assert.Contains($"chosen on {At("a.npy")}", Run("denoise ~/a.npy ~/b.npy -o ~/out").Error);
    }

    [Fact]
    public void ABlankFirstInputChoosesNothing()
    {
        Save("0.npy", new NdArray(new Space(1, 2, 1, 9, 9)));
        Assert.Equal([0, 2, 2], Records("denoise ~/*.npy -o ~/out").Select(record => Math.Round(record.Number("sigma"))));
    }

    [Fact]
    public void AResumedBatchGivesTheResultsOfAnUnbrokenOne()
    {
        Records("denoise ~/*.npy -o ~/whole");
        Directory.CreateDirectory(At("resumed"));
        File.WriteAllText(At("resumed/a.npy"), "earlier");
        Assert.True(Records("denoise ~/*.npy -o ~/resumed --skip-existing")[0].GetProperty("skipped").GetBoolean());
        Assert.Equal("earlier", File.ReadAllText(At("resumed/a.npy")));
        Assert.Equal(File.ReadAllBytes(At("whole/b.npy")), File.ReadAllBytes(At("resumed/b.npy")));
    }

    [Fact]
    public void ChoicesAreNotKeptInSilenceForAnotherKindOfInput()
    {
        Save("c.npy", Noisy(2, 9, 9), SampleType.UInt16);
        Assert.Contains("uint16", Assert.Single(Records("denoise ~/a.npy ~/c.npy -o ~/out")[1].List("warnings")).GetString());

        Save("c.npy", Noisy(2, 2, 3, 2, 9, 9));
        Ending ending = Run("denoise ~/a.npy ~/c.npy -o ~/out");
        Assert.Equal(2, ending.Code);
        Assert.Contains("it has 3 channels", ending.Error);
    }

    [Fact]
    public void AnInterruptionLeavesTheEarlierOutputWholeAndStopsTheBatch()
    {
        // The note on its guessed axes is printed between reading and solving.
        Save("0.npy", Noisy(2, 5, 5, 5));
        Directory.CreateDirectory(At("out"));
        File.WriteAllText(At("out/0.npy"), "earlier");
        using var interrupt = new CancellationTokenSource();
        using var error = new Tripwire(() => interrupt.CancelAfter(50));
        Ending ending = Run(["denoise", "~/*.npy", "-o", "~/out", "--iterations", "2000000000"], error, interrupt);
        Assert.Equal(130, ending.Code);
        Assert.Equal(["0.npy"], Listing("out"));
        Assert.Equal("earlier", File.ReadAllText(At("out/0.npy")));
    }

    private sealed class Tripwire(Action action) : StringWriter
    {
        public override void WriteLine(string? value) => action();
    }
}
