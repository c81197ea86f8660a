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
        ["Tomography", "Mri", "Optics", "Simulation", "Metrics"],
        ["Pipeline"],
        ["Methods"],
        ["Tasks"],
        ["Restoration"],
    ];

    private static readonly Source[] Files = [.. Directory.GetDirectories(Core()).SelectMany(SourcesIn)];

    /// <summary>The layers in which each type is declared.</summary>
    private static readonly ILookup<string, int> Declared = Files
        .SelectMany(file => TopLevelType().Matches(file.Code).Select(match => (Type: match.Groups[1].Value, file.Layer)))
        .Distinct()
        .ToLookup(pair => pair.Type, pair => pair.Layer);

    [Fact]
    public void EachFolderUsesOnlyThoseBeforeIt()
    {
        Assert.DoesNotContain(Files, file => file.Layer < 0);
        Assert.Equal([3], Declared[nameof(PrimalDual)]);
        string[] breaches = [.. Files.SelectMany(file => HigherTypesIn(file).Select(type => $"{file.Name} uses {type}"))];
        Assert.True(breaches is [], string.Join('\n', breaches));
    }

    /// <summary>A part of a type in a higher folder would let the lower part call upward unseen.</summary>
    [Fact]
    public void NoTypeSpansTwoLayers() => Assert.Empty(Declared.Where(type => type.Count() > 1).Select(type => type.Key));

    private static IEnumerable<Source> SourcesIn(string folder)
    {
        int layer = Array.FindIndex(Layers, names => names.Contains(Path.GetFileName(folder)));
        return Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories)
            .Select(path => new Source(Path.GetFileName(path), layer, CommentsAndStrings().Replace(File.ReadAllText(path), "")));
    }

    private static IEnumerable<string> HigherTypesIn(Source file) => Name().Matches(file.Code)
        .Select(match => match.Value)
        .Distinct()
        .Where(word => Declared[word].Any(layer => layer > file.Layer) && !IsOwnMember(file, word));

    private static bool IsOwnMember(Source file, string word) =>
        Regex.IsMatch(file.Code, $@"(public|private|internal|abstract) [^=(]* {word}\b ?[(<{{:;=]");

    private static string Core([CallerFilePath] string self = "") =>
        Path.Combine(Path.GetDirectoryName(self)!, "../../src/Imaging.Core");

    [GeneratedRegex("//.*|\"[^\"\n]*\"")]
    private static partial Regex CommentsAndStrings();

    [GeneratedRegex(@"^(?:public|internal)[a-z ]* (?:class|struct|interface|enum|record) ([A-Z]\w*)", RegexOptions.Multiline)]
    private static partial Regex TopLevelType();

    /// <summary>A capitalised word that is not a member of something, and is not being assigned.</summary>
    [GeneratedRegex(@"(?<![.\w])[A-Z]\w*\b(?! = )")]
    private static partial Regex Name();

    private sealed record Source(string Name, int Layer, string Code);
}
