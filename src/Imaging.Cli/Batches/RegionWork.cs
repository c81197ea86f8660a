namespace Imaging.Cli;

/// <summary>What a command will do with one input, planned from its header, for a <see cref="RegionBatch"/>.</summary>
/// <param name="Result">The space of the output.</param>
/// <param name="Bytes">What the work takes in one piece, with the input and the result.</param>
/// <param name="Whole">Does it in one piece.</param>
/// <param name="ByRegion">Does it within some memory, and completes the writer.</param>
internal sealed record RegionWork(
    Space Result, long Bytes, Func<ImageFile, Product> Whole, Func<ImageReader, ImageWriter, long, Product> ByRegion)
{
    /// <inheritdoc cref="Product.Resolved"/>
    public IReadOnlyList<(Setting Setting, string Value)> Resolved { get; init; } = [];
}
