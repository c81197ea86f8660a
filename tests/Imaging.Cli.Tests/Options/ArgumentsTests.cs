using System.Globalization;
using System.Text.RegularExpressions;

namespace Imaging.Cli.Tests;

public class ArgumentsTests : ToolTest
{
    public ArgumentsTests() => Save("y.npy", Step(10));

    [Theory]
    [InlineData("--lambda -1")]
    [InlineData("--lambda NaN")]
    [InlineData("--lambda 1e999")]
    [InlineData("--lambda 0,5")]
    [InlineData("--lambda 1//2")]
    [InlineData("--lambda 1 --lambda 2")]
    [InlineData("--lamda 1")]
    [InlineData("--sigma much")]
    [InlineData("--method x")]
    [InlineData("--solver x")]
    [InlineData("--device abacus")]
    [InlineData("--precision half")]
    [InlineData("--threads 0")]
    [InlineData("--tolerance -1")]
    [InlineData("--max-iterations 1.5")]
    [InlineData("--iterations 0")]
    [InlineData("--iterations 5 --tolerance 0.1")]
    [InlineData("--tune never")]
    [InlineData("--crop 1:2:3,:")]
    [InlineData("--crop -2147483648:,:")]
    [InlineData("--channels red")]
    [InlineData("--spacing 0,1")]
    [InlineData("--type uint7")]
    [InlineData("--quality 101")]
    public void ABadOptionIsNamedBeforeAnythingIsMade(string words) =>
        Refused($"denoise ~/y.npy -o ~/out/ {words}", words.Split(' ')[0]);

    [Theory]
    [InlineData("denoize y.npy", "'denoize' is not a command")]
    [InlineData("denoise -o ~/x.npy", "IN...")]
    [InlineData("info @absent", "@absent: there is no such file")]
    [InlineData("convert ~/y.npy -o ~/x.npy --precision double", "no option --precision")]
    [InlineData("denoise ~/y.npy -o ~/x.npy --lambda", "--lambda")]
    public void AMalformedLineIsExplained(string line, string named) => Refused(line, named);

    [Fact]
    public void NumbersReadAndPrintAlikeInEveryLocale()
    {
        var local = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (local.NumberFormat.NumberDecimalSeparator, local.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = local;
        Ending ending = Run("denoise ~/y.npy -o ~/x.npy --lambda 1.5 --json");
        Assert.Equal(1.5, ending.Records[0].Number("lambda"));
        Assert.Contains("lambda 1.5;", ending.Error);
    }

    [Fact]
    public void HelpPutsEverydayOptionsFirst()
    {
        Ending help = Run("denoise --help");
        string[] parts = help.Output.Split("Advanced:");
        Assert.Equal(0, help.Code);
        Assert.Contains("--lambda", parts[0]);
        Assert.Contains("--tolerance", parts[1]);
        Assert.DoesNotContain("--tolerance", parts[0]);
        Assert.Matches(@"^imaging \d+\.\d+\.\d+", Run("--version").Output);
    }

    [Fact]
    public void TheManualNamesEveryCommandAndOption()
    {
        string manual = string.Concat(Directory.GetFiles(AppContext.BaseDirectory, "*.md").Select(File.ReadAllText));
        string[] commands =
            [.. Regex.Matches(Run("").Output, @"^  ([a-z]+)  ", RegexOptions.Multiline).Select(match => match.Groups[1].Value)];
        Assert.Contains("denoise", commands);
        foreach (string command in commands)
        {
            Assert.Contains($"`{command} ", manual);
            Assert.All(Regex.Matches(Run($"{command} -h").Output, "--[a-z-]+"), option => Assert.Contains(option.Value, manual));
        }
    }
}
