namespace Imaging.Cli.Tests;

/// <summary>The input is not an array, so a complaint about the output shows that it came before any reading.</summary>
public class WritableTests : ToolTest
{
    public WritableTests() => File.WriteAllText(At("in.npy"), "not an array");

    [Theory]
    [InlineData("denoise ~/in.npy -o ~/")]
    [InlineData("psf ~/in.npy -o ~/")]
    [InlineData("fit ~/in.npy --target y --images ~/in.npy -o ~/")]
    public void EachCommandFindsAnUnwritableOutputFirst(string line)
    {
        Refused(line + new string('n', 300) + ".npy", "too long", "--output");
        Refused(line + "absent/out.npy", "does not exist");

        File.WriteAllText(At("kept.npy"), "earlier");
        File.SetAttributes(At("kept.npy"), FileAttributes.ReadOnly);
        Refused(line + "kept.npy", "read-only");
        File.SetAttributes(At("kept.npy"), FileAttributes.Normal);

        Directory.CreateDirectory(At("pair.hdr"));
        Refused(line + "pair.cfl", "pair.hdr", "is a folder");
    }

    [Fact]
    public void ALinkMustLeadToAPlaceForAFile()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Making a link needs a privilege there.");
        File.CreateSymbolicLink(At("dangling.npy"), "absent/out.npy");
        File.CreateSymbolicLink(At("loop.npy"), "loop.npy");
        File.CreateSymbolicLink(At("early.npy"), "later.npy");
        Refused("convert ~/in.npy -o ~/dangling.npy", "is a link to");
        Refused("convert ~/in.npy -o ~/loop.npy", "cannot be followed");
        Records("psf disk:1 -o ~/early.npy");
        Assert.Equal(1, Load("later.npy").Sum(), 1e-6);
    }

    [Fact]
    public void ASideFileMayReplaceNeitherAnInputNorAnOutput()
    {
        var arguments = new Arguments(new ConvertCommand().Parse([At("in.npy"), "-o", At("out.npy")]));
        var reporter = new Reporter(TextWriter.Null, TextWriter.Null, arguments, onTerminal: false);
        var batch = new Batch(arguments, reporter, TestContext.Current.CancellationToken, At("psf.npy"));
        var option = new Setting("--page", "FILE", "");
        string Refusal(string name) => Assert.Throws<ArgumentException>(() => batch.RequireSideFile(option, At(name))).Message;

        Assert.Contains("overwrite the input", Refusal("in.npy"));
        Assert.Contains("overwrite the input", Refusal("psf.npy"));
        Assert.Contains("overwrite the output", Refusal("out.npy"));
        Assert.Contains("Give another --page", Refusal("absent/page.html"));
        batch.RequireSideFile(option, At("page.html"));
        Assert.Equal(["in.npy"], Listing());
    }

    [Fact]
    public void AnErrorNamesItsInputOnce()
    {
        Assert.StartsWith($"error: {At("in.npy")}: it is not", Run("convert ~/in.npy -o ~/out.npy").Error);
        Assert.StartsWith($"error: {At("in.npy")}: {At("absent/out.npy")}: ", Run("convert ~/in.npy -o ~/absent/out.npy").Error);
    }
}
