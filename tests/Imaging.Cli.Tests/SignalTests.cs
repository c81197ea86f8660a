namespace Imaging.Cli.Tests;

/// <summary>A shell starts the tool on an endless job, waits for its first checkpoint, and then signals it.</summary>
public class SignalTests : ToolTest
{
    private const string Endless =
        "denoise in.npy --method tv --lambda 5 --iterations 2000000000 --device cpu -o out.npy --checkpoint state";

    private const string UntilSaved = "until [ -e state ] || ! kill -0 $job; do sleep 0.05; done;";

    public SignalTests()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It needs Linux's signals and devices.");
        Save("in.npy", Noisy(5, 32, 32));
    }

    [Fact]
    public void RepeatedTerminationStopsAtASafePoint()
    {
        Ending ending = Signalled("\"$@\"", "kill -TERM $job; kill -TERM $job; sleep 0.01; kill -TERM $job");
        Assert.Equal(143, ending.Code);
        Assert.Contains("Interrupted", ending.Error);
        Assert.Contains("state", Listing());
        Assert.DoesNotContain("out.npy", Listing());
    }

    /// <summary>Every write to /dev/full fails, as it does to a terminal that has closed.</summary>
    [Fact]
    public void AHangUpStopsItThoughNothingCanBePrinted() =>
        Assert.Equal(129, Signalled("env --default-signal=HUP \"$@\" 2>/dev/full", "kill -HUP $job").Code);

    [Fact]
    public void UnderNohupItGoesOnSaving()
    {
        string saveTwice = $"rm state; {UntilSaved} rm state; {UntilSaved}";
        Assert.Equal(143, Signalled("nohup \"$@\"", $"kill -HUP $job; {saveTwice} kill -TERM $job").Code);
    }

    private Ending Signalled(string start, string signals) =>
        Start($"{Endless} --checkpoint-every 0.1s", [], "sh", "-c", $"{start} & job=$!; {UntilSaved} {signals}; wait $job", "sh");
}
