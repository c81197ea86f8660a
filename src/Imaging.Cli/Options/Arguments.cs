using System.CommandLine;
using System.CommandLine.Parsing;

namespace Imaging.Cli;

/// <summary>What the user typed. A wrong value throws an <see cref="ArgumentException"/> that names its option.</summary>
internal sealed class Arguments(ParseResult parsed)
{
    /// <summary>The words that are neither options nor their values.</summary>
    public IReadOnlyList<string> Files => [.. parsed.GetResult(Verb.Files)?.Tokens.Select(token => token.Value) ?? []];

    /// <summary>The ranks of <c>--mpi</c>, which are joined when they are first asked for; null without that option.</summary>
    public MpiRanks? Ranks => field ??= Has(ScaleSettings.Mpi) ? MpiRanks.Join() : null;

    private Verb Verb => (Verb)parsed.CommandResult.Command;

    /// <summary>Has the library read an option's value, and puts the option's name before any complaint.</summary>
    public static T Naming<T>(Setting setting, Func<T> read) => Naming(setting.Name, read);

    public static T Naming<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (ArgumentException failure)
        {
            throw new ArgumentException($"{name}: {failure.Message}", failure);
        }
    }

    /// <summary>These arguments, if the command line is well formed.</summary>
    public Arguments Checked()
    {
        string help = $"See 'imaging {Verb.Name} --help'.";
        if (Files.FirstOrDefault(word => word.StartsWith('-') && !Path.Exists(word)) is { } unknown)
            throw new ArgumentException($"{Verb.Name} has no option {unknown}. {help}");
        if (parsed.Errors is [ParseError first, ..])
            throw new ArgumentException($"{first.Message.TrimEnd('.')}. {help}");
        if (Verb.Usage is null && Files.Count > 0)
            throw new ArgumentException($"{Verb.Name} takes no file, but was given '{Files[0]}'. {help}");
        bool lacksFile = (Files.Count == 0 && !Verb.CanDoWithoutFiles(this)) || Files.Contains("");
        if (Verb.Usage is not null && lacksFile)
            throw new ArgumentException($"A file's name is missing. Use: imaging {Verb.Name} {Verb.Usage}");
        return this;
    }

    public bool Has(Option option) => parsed.GetResult(option) is { Implicit: false };

    /// <summary>Whether the command has an option at all.</summary>
    public bool Offers(Option option) => Verb.Options.Contains(option);

    public string? Text(Setting setting) => parsed.GetResult(setting)?.Tokens is [Token token] ? token.Value : null;

    /// <summary>The value of each use of an option.</summary>
    public IReadOnlyList<string> Texts(Setting setting) =>
        [.. parsed.GetResult(setting)?.Tokens.Select(token => token.Value) ?? []];

    /// <summary>The value of an option, or null if it was not given.</summary>
    public T? Get<T>(Setting setting, ValueKind<T> kind)
    {
        if (Text(setting) is not { } text)
            return default;
        return kind.Read(text) ?? throw new ArgumentException($"{setting.Name} takes {kind.Expected}, not '{text}'.");
    }

    /// <summary>One of the choices that the help lists, in lower case; or null.</summary>
    public string? Choice(Setting setting) => Get(setting, Values.OneOf(setting.HelpName!.Split('|')));

    /// <summary>A command that repeats the work on one input, with the automatic choices written out.</summary>
    public string Resolve(IEnumerable<string> inputs, IReadOnlyList<(Setting Setting, string Value)> choices)
    {
        List<string> words = ["imaging", Verb.Name, .. inputs];
        foreach (Option option in Verb.Options)
        {
            if (option is Flag { IsRecorded: true } && Has(option))
                words.Add(option.Name);
            if (option is not Setting { IsRecorded: true } setting)
                continue;
            string? chosen = choices.FirstOrDefault(choice => choice.Setting == setting).Value;
            foreach (string value in chosen is null ? Texts(setting) : [chosen])
                words.AddRange(option.Name, value);
        }

        return string.Join(' ', words.Select(Quote));
    }

    /// <summary>As a POSIX shell needs it.</summary>
    public static string Quote(string word) =>
        word.All(letter => char.IsLetterOrDigit(letter) || "-_./:,+=".Contains(letter))
            ? word
            : $"'{word.Replace("'", @"'\''")}'";
}
