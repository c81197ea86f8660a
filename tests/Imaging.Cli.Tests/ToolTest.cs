using System.Diagnostics;
using System.Text.Json;

namespace Imaging.Cli.Tests;

/// <summary>Runs the tool in this process, on files in a folder of the test's own. In an argument, ~ is that folder.</summary>
public abstract class ToolTest : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("imaging-").FullName;

    public void Dispose()
    {
        Directory.Delete(folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static string Data(string name) => Path.Join(AppContext.BaseDirectory, "data", name);

    /// <summary>Four zeros and then four of a height. TV with weight λ moves each side by λ/4.</summary>
    protected static NdArray Step(double height) => height * NdArray.Wrap(new float[] { 0, 0, 0, 0, 1, 1, 1, 1 }, 1, 8);

    protected static NdArray Noisy(double sigma, params long[] shape) =>
        Noise.Gaussian(NdArray.Full(new Space(shape), 100), sigma);

    protected string At(string name) => Path.Join(folder, name);

    protected void Save(string name, NdArray pixels, SampleType? type = null)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(name))!);
        new ImageFile(pixels).Write(At(name), new WriteOptions { SampleType = type });
    }

    protected NdArray Load(string name) => ImageFile.Read(At(name)).Pixels;

    /// <summary>The names in a folder, hidden ones too.</summary>
    protected string[] Listing(string name = "") =>
        [.. Directory.GetFileSystemEntries(At(name)).Select(path => Path.GetFileName(path)).Order(StringComparer.Ordinal)];

    protected Ending Run(string line) => Run(line.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    protected Ending Run(string[] words, StringWriter? error = null, CancellationTokenSource? interrupt = null)
    {
        using var output = new StringWriter();
        error ??= new StringWriter();
        string[] arguments = [.. words.Select(word => word.StartsWith("~/", StringComparison.Ordinal) ? At(word[2..]) : word)];
        int code =
            Tool.Run(arguments, output, error, onTerminal: false, interrupt?.Token ?? TestContext.Current.CancellationToken);
        return new Ending(code, output.ToString(), error.ToString());
    }

    /// <summary>Runs the tool as a process of its own in the test's folder, after a launcher's words if there are any.</summary>
    protected Ending Start(string line, Dictionary<string, string?> environment, params string[] launcher)
    {
        string[] words = [.. launcher, "dotnet", typeof(Tool).Assembly.Location, .. line.Split(' ')];
        var start = new ProcessStartInfo(words[0], words[1..])
        {
            WorkingDirectory = At(""),
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string? value) in environment)
            start.Environment[name] = value;
        using Process run = Process.Start(start)!;
        Task<string> output = run.StandardOutput.ReadToEndAsync(), error = run.StandardError.ReadToEndAsync();
        if (!run.WaitForExit(TimeSpan.FromMinutes(5)))
            run.Kill(entireProcessTree: true);
        run.WaitForExit();
        return new(run.ExitCode, output.Result, error.Result);
    }

    /// <summary>The records of a run that must succeed.</summary>
    protected JsonElement[] Records(string line)
    {
        Ending ending = Run(line + " --json");
        Assert.True(ending.Code == 0, ending.Error);
        return ending.Records;
    }

    /// <summary>Asserts exit code 2, one line that holds each of some words, and no new file.</summary>
    protected void Refused(string line, params string[] named)
    {
        string[] before = Listing();
        Ending ending = Run(line + " --quiet");
        Assert.Equal(2, ending.Code);
        string message = Assert.Single(Ending.Lines(ending.Error));
        Assert.All(named, word => Assert.Contains(word, message));
        Assert.Equal(before, Listing());
    }

    protected sealed record Ending(int Code, string Output, string Error)
    {
        public JsonElement[] Records => [.. Lines(Output).Select(line => JsonElement.Parse(line))];

        public static string[] Lines(string text) => text.Split(Environment.NewLine, StringSplitOptions.RemoveEmptyEntries);
    }
}

internal static class Fields
{
    public static double Number(this JsonElement record, string name) => record.GetProperty(name).GetDouble();

    public static string? Text(this JsonElement record, string name) => record.GetProperty(name).GetString();

    public static bool IsNull(this JsonElement record, string name) => record.GetProperty(name).ValueKind == JsonValueKind.Null;

    public static JsonElement[] List(this JsonElement record, string name) => [.. record.GetProperty(name).EnumerateArray()];
}
