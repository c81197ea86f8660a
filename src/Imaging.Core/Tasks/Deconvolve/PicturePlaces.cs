namespace Imaging;

/// <summary>Where the pictures of a tile, a sample or a trial lie in those of the whole job, which a varying PSF spans.</summary>
/// <param name="Origins">For each box, its first sample along each space axis.</param>
/// <param name="StackAxis">The axis along which the boxes are stacked, if there are several.</param>
internal sealed record PicturePlaces(long[][] Origins, int? StackAxis)
{
    public static PicturePlaces Whole(Space picture) => new([new long[picture.AxesOf(AxisRole.Space).Length]], null);

    /// <summary>The first sample of a region of one picture, along each space axis of the whole job.</summary>
    /// <param name="data">A space with the axes that the region has.</param>
    /// <param name="region">The region.</param>
    public long[] StartOf(Space data, Patch region) => [.. Origins[StackAxis is { } axis ? region.Start[axis] : 0]
        .Zip(data.AxesOf(AxisRole.Space), (origin, along) => origin + region.Start[along])];

    /// <summary>The places of an excerpt of these pictures.</summary>
    public PicturePlaces Of(Excerpt part) =>
        new([.. part.Boxes.Select(box => StartOf(part.Whole, box))], part.TimeAxes is [int axis] ? axis : null);
}
