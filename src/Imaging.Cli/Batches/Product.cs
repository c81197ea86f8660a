namespace Imaging.Cli;

/// <summary>What a command made from one input.</summary>
/// <param name="Pixels">To be written with the input's metadata; null if they have been written already.</param>
/// <param name="Summary">What was done, for the line that ends the run.</param>
internal sealed record Product(NdArray? Pixels, string Summary)
{
    /// <summary>How far the result can be trusted, for the line after that.</summary>
    public string Verdict { get; init; } = "";

    /// <summary>The command's own fields for <c>--json</c>.</summary>
    public Record Record { get; init; } = [];

    /// <summary>The values that the command chose for its options, for the command that the output records.</summary>
    public IReadOnlyList<(Setting Setting, string Value)> Resolved { get; init; } = [];

    /// <summary>Lines that the command has already printed.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Those of the warnings that the command has already printed.</summary>
    public IReadOnlyList<string> Warned { get; init; } = [];

    /// <summary>What writing it clipped or left out.</summary>
    public IReadOnlyList<string> Losses { get; init; } = [];

    /// <summary>Is called once the output is written, with the command that repeats the run and all the warnings.</summary>
    public Action<string, IReadOnlyList<string>>? Written { get; init; }
}
