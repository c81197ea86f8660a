using System.CommandLine;

namespace Imaging.Cli;

/// <summary>Writes the help: everyday options first, and the rest under Advanced.</summary>
internal static class Help
{
    private const int Indent = 28;
    private const int Width = 80;

    public static void Write(Command command, TextWriter output)
    {
        Wrap("", command.Description!, 0, output);
        output.WriteLine();
        if (command is Verb verb)
        {
            string usage = $"{verb.Name} {verb.Usage}".TrimEnd();
            output.WriteLine($"Usage: imaging {usage} [options]");
            output.WriteLine($"Example: imaging {verb.Name} {verb.Example}");
        }
        else
        {
            output.WriteLine("Usage: imaging COMMAND ...    ('imaging COMMAND --help' lists its options)");
        }

        Section("Commands", command.Subcommands.Select(other => (other.Name, other.Description!)), output);
        Section("Options", command.Options.Where(option => !IsAdvanced(option)).Select(Row), output);
        Section("Advanced", command.Options.Where(IsAdvanced).Select(Row), output);
    }

    private static bool IsAdvanced(Option option) => option is Setting { IsAdvanced: true } or Flag { IsAdvanced: true };

    private static (string Label, string Text) Row(Option option)
    {
        string names = string.Join(", ", [.. option.Aliases.Take(1), option.Name]);
        return ($"{names} {option.HelpName}".TrimEnd(), option.Description!);
    }

    private static void Section(string title, IEnumerable<(string Label, string Text)> rows, TextWriter output)
    {
        if (!rows.Any())
            return;
        output.WriteLine();
        output.WriteLine($"{title}:");
        int indent = Math.Min(Indent, rows.Max(row => row.Label.Length) + 4);
        foreach ((string label, string text) in rows)
            Wrap($"  {label} ", text, indent, output);
    }

    private static void Wrap(string label, string text, int indent, TextWriter output)
    {
        string line = label;
        foreach (string word in text.Split(' '))
        {
            bool labelOverruns = line == label && line.Length > indent;
            if (labelOverruns || line.Length + word.Length > Width)
            {
                output.WriteLine(line.TrimEnd());
                line = "";
            }

            line = $"{line.PadRight(indent)}{word} ";
        }

        output.WriteLine(line.TrimEnd());
    }
}
