using System.CommandLine;

namespace Imaging.Cli;

/// <summary>An option with a value. The parser hands over its text, which <see cref="Values"/> then reads.</summary>
internal sealed class Setting : Option<string[]>
{
    /// <param name="name">Such as "--precision".</param>
    /// <param name="value">What the help shows for the value: a placeholder, or the choices with bars between them.</param>
    /// <param name="help">What it means.</param>
    /// <param name="aliases">Other names.</param>
    public Setting(string name, string value, string help, params string[] aliases)
        : base(name, aliases)
    {
        HelpName = value;
        Description = help;
        Arity = ArgumentArity.ExactlyOne;
        CustomParser = given => [.. given.Tokens.Select(token => token.Value)];
    }

    public bool IsAdvanced { get; init; }

    /// <summary>Whether it bears on an output's contents, and so belongs in the command that the output records.</summary>
    public bool IsRecorded { get; init; } = true;
}

/// <summary>An option without a value.</summary>
internal sealed class Flag : Option<bool>
{
    public Flag(string name, string help, params string[] aliases)
        : base(name, aliases)
    {
        Description = help;
        Arity = ArgumentArity.Zero;
    }

    public bool IsAdvanced { get; init; }

    /// <inheritdoc cref="Setting.IsRecorded"/>
    public bool IsRecorded { get; init; }
}
