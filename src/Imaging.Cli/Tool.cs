using System.CommandLine;
using System.Globalization;

namespace Imaging.Cli;

/// <summary>Turns a command line into a run of one command, and whatever happens into an exit code.</summary>
internal static class Tool
{
    private static readonly Flag HelpFlag = new("--help", "Shows this text.", "-h", "-?") { Recursive = true };
    private static readonly Flag VersionFlag = new("--version", "Shows the version.");

    private static readonly Command Root = new("imaging", "Restores, simulates, compares and converts pictures and volumes.")
    {
        HelpFlag,
        VersionFlag,
        new DenoiseCommand(),
        new DeconvolveCommand(),
        new InpaintCommand(),
        new UpscaleCommand(),
        new CtCommand(),
        new MriCommand(),
        new FitCommand(),
        new DegradeCommand(),
        new PsfCommand(),
        new NoiseCommand(),
        new CompareCommand(),
        new ConvertCommand(),
        new InfoCommand(),
        new DevicesCommand(),
    };

    // A file's name may start with @, which would otherwise name a file of arguments.
    private static readonly ParserConfiguration Syntax = new() { ResponseFileTokenReplacer = null, EnablePosixBundling = false };

    public static string Version => typeof(Tool).Assembly.GetName().Version!.ToString(3);

    /// <summary>What an output records of how it was made.</summary>
    public static string History(string command) => $"Imaging {Version}: {command}";

    public static int Run(string[] words, TextWriter output, TextWriter error, bool onTerminal, CancellationToken interrupt)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        ParseResult parsed = Root.Parse(words, Syntax);
        var arguments = new Arguments(parsed);
        var reporter = new Reporter(output, error, arguments, onTerminal);
        try
        {
            if (arguments.Has(HelpFlag) || words.Length == 0)
                Help.Write(parsed.CommandResult.Command, output);
            else if (arguments.Has(VersionFlag))
                output.WriteLine($"imaging {Version}");
            else
                VerbOf(parsed).Run(arguments.Checked(), reporter, interrupt);
            interrupt.ThrowIfCancellationRequested();
        }
        catch (OperationCanceledException)
        {
            reporter.Interrupted();
        }
        catch (Exception failure)
        {
            reporter.Failed(failure);
        }

        return reporter.ExitCode;
    }

    private static Verb VerbOf(ParseResult parsed)
    {
        if (parsed.CommandResult.Command is Verb verb)
            return verb;
        string unknown = parsed.UnmatchedTokens is [string word, ..] ? $"'{word}' is not a command. " : "";
        string names = string.Join(", ", Root.Subcommands.Select(command => command.Name));
        throw new ArgumentException($"{unknown}Start with one of: {names}.");
    }
}
