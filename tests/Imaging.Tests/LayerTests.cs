using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Imaging.Tests;

/// <summary>Core's folders share one namespace, so their order is checked on the source.</summary>
public sealed partial class LayerTests
{
    private static readonly string[][] Layers =
    [
        ["Arrays", "Kernels", "Cpu"],
        ["Operators"],
        ["Functionals", "Losses", "Denoisers"],
        ["Solvers"],
        ["Restoration", "Tomography", "Mri", "Optics", "Simulation", "Metrics"],
    ];

    [Fact]
    public void EachFolderUsesOnlyThoseBeforeIt()
    {
        var files = Directory.GetDirectories(Core()).SelectMany(folder => Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            .Select(path => (
                Name: Path.GetFileName(path),
                Layer: Array.FindIndex(Layers, layer => layer.Contains(Path.GetFileName(folder))),
                Code: CommentsAndStrings().Replace(File.ReadAllText(path), "")))).ToList();
        var declared = files.SelectMany(file => TopLevelType().Matches(file.Code).Select(match => (Type: match.Groups[1].Value, file.Layer)))
            .GroupBy(pair => pair.Type).ToDictionary(group => group.Key, group => group.Min(pair => pair.Layer));

        Assert.DoesNotContain(files, file => file.Layer < 0);
        Assert.Equal(3, declared[nameof(PrimalDual)]);
        Assert.Empty(files.SelectMany(file => Name().Matches(file.Code).Select(match => match.Value).Distinct()
            .Where(word => declared.GetValueOrDefault(word) > file.Layer
                && !Regex.IsMatch(file.Code, $@"(public|private|internal|abstract) [^=(]* {word}\b ?[(<{{:;=]"))
            .Select(word => $"{file.Name} uses {word}")));
    }

    private static string Core([CallerFilePath] string self = "") => Path.Combine(Path.GetDirectoryName(self)!, "../../src/Imaging.Core");

    [GeneratedRegex("//.*|\"[^\"\n]*\"")]
    private static partial Regex CommentsAndStrings();

    [GeneratedRegex(@"^(?:public|internal)[a-z ]* (?:class|struct|interface|enum|record) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex TopLevelType();

    /// <summary>A capitalised word that is not a member of something, and is not being assigned.</summary>
    [GeneratedRegex(@"(?<![.\w])[A-Z]\w*\b(?! = )")]
    private static partial Regex Name();
}
