namespace Imaging.Cli;

/// <summary>The library call behind a reconstructing command.</summary>
/// <param name="Method">The command's <c>--method</c>.</param>
/// <param name="Options">What the command line says, in the type that the call takes.</param>
/// <param name="Solve">Reconstructs one input's pixels, on the chosen device.</param>
internal sealed record Restorer(Setting Method, RestoreOptions Options, Func<NdArray, RestoreInput, Reconstruction> Solve)
{
    /// <summary>An input's <see cref="JobCost"/>, which decides whether a GPU pays, if that needs more than the options.</summary>
    public Func<Space, ImageMetadata, double>? Cost { get; init; }

    /// <summary>Files that the command's own options name, which must not be overwritten.</summary>
    public IReadOnlyList<string> AlsoRead { get; init; } = [];

    /// <summary>Plans the same work in tiles; null where it has none.</summary>
    public Func<ArraySource, RestoreInput, TileOptions, TiledJob?>? Tile { get; init; }

    /// <inheritdoc cref="Batch.Reading"/>
    public Func<string, ReadOptions, ReadOptions>? Reading { get; init; }

    /// <summary>For a result that has none of its input's axes or metadata, the space in which it is stored.</summary>
    public Func<Space, Space>? Stored { get; init; }

    /// <summary>The same call for any tiny picture, if there is one that compiles the same kernels.</summary>
    public Func<NdArray, RestoreOptions, Reconstruction>? Rehearse { get; init; }
}

/// <summary>What goes with the pixels of one input.</summary>
/// <param name="Path">Where it is.</param>
/// <param name="File">What it says of itself.</param>
/// <param name="Options">The command's, with the choices that the batch has made so far.</param>
/// <param name="Note">Prints a line about this input.</param>
internal sealed record RestoreInput(string Path, ImageMetadata File, RestoreOptions Options, Action<string> Note);
