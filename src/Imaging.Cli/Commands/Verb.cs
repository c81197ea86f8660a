using System.CommandLine;

namespace Imaging.Cli;

/// <summary>A command of the tool. It holds no state: one instance serves every run.</summary>
internal abstract class Verb : Command
{
    /// <param name="name">The word that picks it.</param>
    /// <param name="description">What it does, in a sentence.</param>
    /// <param name="usage">What follows the name, such as "IN... -o OUT"; null if it takes no files.</param>
    /// <param name="options">In the order of the help.</param>
    protected Verb(string name, string description, string? usage, Option[] options)
        : base(name, description)
    {
        Usage = usage;
        Add(Files);
        foreach (Option option in options.Concat(Reporter.Options))
            Add(option);
    }

    public string? Usage { get; }

    /// <summary>What follows the name in the help's example.</summary>
    public abstract string Example { get; }

    public Argument<string[]> Files { get; } = new("IN") { Arity = ArgumentArity.ZeroOrMore };

    /// <summary>Whether an option stands in for the files that it otherwise needs.</summary>
    public virtual bool CanDoWithoutFiles(Arguments arguments) => false;

    /// <summary>Throws if the options are wrong. A fault of one input goes to the reporter, and the others go on.</summary>
    public abstract void Run(Arguments arguments, Reporter reporter, CancellationToken interrupt);
}
