namespace Imaging.Cli;

/// <summary>The library's task behind a reconstructing command.</summary>
/// <param name="Method">The command's <c>--method</c>.</param>
/// <param name="Options">What the command line says, in the type that the task takes.</param>
/// <param name="TaskFor">Sets the task up for one input.</param>
internal sealed record Restorer(Setting Method, RestoreOptions Options, Func<RestoreInput, RestoreTask> TaskFor)
{
    /// <summary>Files that the command's own options name, which must not be overwritten.</summary>
    public IReadOnlyList<string> AlsoRead { get; init; } = [];

    /// <summary>Whether the blur is to be found from the picture alone.</summary>
    public bool IsBlind { get; init; }

    /// <inheritdoc cref="Batch.Reading"/>
    public Func<string, ReadOptions, ReadOptions>? Reading { get; init; }

    /// <summary>Picks the part of a file that is to be used, and adds to the options what else its path brings.</summary>
    public Func<ArraySource, string, RestoreOptions, (ArraySource Data, RestoreOptions Options)> Select { get; init; } =
        (data, _, options) => (data, options);

    /// <summary>For a result that has none of its input's axes or metadata, the space in which it is stored.</summary>
    public Func<Space, Space>? Stored { get; init; }

    /// <summary>How the inputs were scanned, if they are skewed.</summary>
    public SkewedScan? Scan { get; init; }

    /// <summary>For such inputs, it takes the place of <see cref="TaskFor"/>.</summary>
    public Func<RestoreInput, SkewedDeconvolution>? SkewedTaskFor { get; init; }

    /// <summary>Compiles the task's kernels while the first input is read, where that pays.</summary>
    public Rehearsal? Rehearsal { get; init; }
}

/// <summary>What is known of one input before its pixels are read.</summary>
/// <param name="Space">That of its data.</param>
/// <param name="File">What it says of itself.</param>
/// <param name="Options">The command's, with the choices that the batch has made so far.</param>
/// <param name="Note">Prints a line about this input.</param>
internal sealed record RestoreInput(Space Space, ImageMetadata File, RestoreOptions Options, Action<string> Note)
{
    /// <inheritdoc cref="RestoreBatch.KeptPsf"/>
    public Psf? KeptPsf { get; init; }
}
