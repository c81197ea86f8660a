namespace Imaging.Cli.Tests;

public class ReporterTests : ToolTest
{
    [Fact]
    public void StandardOutputHoldsOnlyAnswers()
    {
        Save("y.npy", Noisy(1, 5, 5, 5));
        Ending plain = Run("denoise ~/y.npy -o ~/x.npy --method tv");
        Assert.Equal("", plain.Output);
        Assert.Collection(
            Ending.Lines(plain.Error),
            line => Assert.Contains("a volume", line),
            line => Assert.Contains("pdhg converged in", line),
            line => Assert.Contains("times the noise", line));
        Assert.Equal(new Ending(0, "", ""), Run("denoise ~/y.npy -o ~/x.npy --quiet"));
    }

    [Fact]
    public void ANameStaysTextInJsonAndOnATerminal()
    {
        const string Name = "a\"b\\c\n[red]\u001b[2J{0}\u202Eé.png";
        Ending ending = Run(["info", Name, "--json"]);
        Assert.Equal(Name, Assert.Single(ending.Records).Text("input"));
        Assert.Contains(@"a""b\c\u000a[red]\u001b[2J{0}\u202eé.png", Assert.Single(Ending.Lines(ending.Error)));
    }
}
