using System.Text.RegularExpressions;
using Imaging.Mri;
using Imaging.Tomography;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Imaging.Cli.Tests;

/// <summary>Compiles each C# block of the manual, and runs each command of the tool that it or the help shows.</summary>
public sealed partial class ManualTests : ToolTest
{
    /// <summary>What a snippet may take for granted.</summary>
    private const string Given = """
        global using System;
        global using System.Collections.Generic;
        global using System.Linq;
        global using Imaging;
        global using static Given;

        static class Given { public static NdArray x, y, noisy, stack, first, next, scratches,
            kspace; public static LinearOperator A; public static Psf psf; }
        """;

    public static TheoryData<string> Pages =>
        [.. Directory.GetFiles(AppContext.BaseDirectory, "*.md").Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Pages))]
    public void EverySnippetCompilesAndEveryCommandRuns(string page)
    {
        string[] assemblies = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator);
        string text = File.ReadAllText(Path.Join(AppContext.BaseDirectory, page));
        CancellationToken token = TestContext.Current.CancellationToken;
        foreach (string code in Blocks(text, "csharp"))
        {
            // A one-file script's own directives are for the SDK.
            var program = CSharpCompilation.Create(
                "snippet",
                [.. new[] { Given, Regex.Replace(code, "^#:.*", "", RegexOptions.Multiline) }.Select(
                    part => CSharpSyntaxTree.ParseText(part, cancellationToken: token))],
                assemblies.Select(path => MetadataReference.CreateFromFile(path)));
            Assert.Empty(program.GetDiagnostics(token)
                .Where(found => found.Severity == DiagnosticSeverity.Error)
                .Select(found => $"{found}"));
        }

        RunAll(Blocks(text, "sh").SelectMany(block => block.Split('\n')));
        Assert.All(Link().Matches(text), link =>
            Assert.True(File.Exists(Path.Join(AppContext.BaseDirectory, link.Groups[1].Value)), link.Value));
    }

    [Fact]
    public void EachCommandsHelpHasAnExampleThatRuns()
    {
        string[] examples = [.. Regex.Matches(Run("").Output, "^  ([a-z]+)  ", RegexOptions.Multiline)
            .Select(command => Ending.Lines(Run($"{command.Groups[1].Value} --help").Output)
                .Single(line => line.StartsWith("Example: ", StringComparison.Ordinal)))];

        Assert.Equal(14, examples.Length);
        RunAll(examples);
    }

    private static IEnumerable<string> Blocks(string text, string language) =>
        Regex.Matches(text, $"```{language}\n(.*?)```", RegexOptions.Singleline).Select(match => match.Groups[1].Value);

    [GeneratedRegex(@"\]\((?:docs/)?([a-z-]+\.md)")]
    private static partial Regex Link();

    [GeneratedRegex(@"(?:^|[ /])(?:imaging|Imaging\.Cli --) ([a-z][^#]*)")]
    private static partial Regex Command();

    /// <summary>Ranks have tests of their own, and a check of the GPUs needs one.</summary>
    private void RunAll(IEnumerable<string> lines)
    {
        string[] commands =
        [
            .. lines.Select(line => Command().Match(line).Groups[1].Value)
                .Select(line => line.Replace(" --mpi", "").Replace("devices --check", "devices"))
                .Where(line => line.Length > 0),
        ];
        if (commands.Length > 0)
            MakeInputs();
        foreach (string line in commands)
        {
            Ending ending = Run(
                Regex.Replace(line.Replace("\"", ""), @"(?<= )([a-z][\w/*-]*(\.[a-z][a-z0-9]+|/)|state)(?= |$)", "~/$0"));
            Assert.True(ending.Code == 0, $"{line}: {ending.Error}");
        }
    }

    private void MakeInputs()
    {
        Directory.CreateDirectory(At("data"));
        foreach (string picture in Directory.GetFiles(Data(""), "*.png"))
            File.Copy(picture, At($"data/{Path.GetFileName(picture)}"));
        NdArray slice = Phantom.Discs().Draw(new Space(32, 32)), marks = new(slice.Space) { [9, 9] = 1 };
        NdArray scan = 0.05 * Phantom.Discs().Project(new(new Space(2, 32, 32), new() { Angles = ScanGeometry.EvenAngles(48) }));
        Save("photo.png", 100 * slice.Clamp(0, 2), SampleType.UInt8);
        Save("scratches.png", marks, SampleType.UInt8);
        Save("stack.tif", Noisy(5, 8, 16, 16));
        Save("scans/a.tif", Noisy(5, 16, 16));
        Save("scan.h5:/exchange/data", scan);
        Save("projections.tif", 900 * (-scan).Exp());
        Save("flats.tif", NdArray.Full(new Space(2, 32), 900));
        Save("darks.tif", new NdArray(new Space(2, 32)));
        Save("kspace.npy", KSpace.Transform(slice.Space.To(ElementType.Complex64)) * slice.To(ElementType.Complex64));
        File.WriteAllLines(
            At("table.csv"), ["age,dose,outcome", .. Enumerable.Range(0, 8).Select(k => $"{k * k % 5},{k % 3},{k % 2}")]);
    }
}
