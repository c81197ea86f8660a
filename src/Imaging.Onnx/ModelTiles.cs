namespace Imaging;

/// <summary>The tiles in which a model sees one axis of an array. They have one size, and overlap by two margins.</summary>
internal sealed class ModelTiles
{
    /// <summary>A model that halves its scale a few times needs sides that are multiples of this.</summary>
    public const int Multiple = 32;

    /// <summary>Margins are multiples of this, so that such a model's coarse grids agree from tile to tile.</summary>
    private const int MarginMultiple = 8;

    /// <param name="length">The array's.</param>
    /// <param name="required">The model's own side, or a negative number if any will do.</param>
    /// <param name="longest">The side otherwise, before it is rounded up.</param>
    /// <param name="reach">What a margin should cover, up to a quarter of the side. Without it, a margin is an eighth.</param>
    public ModelTiles(long length, int required, int longest, int? reach)
    {
        Side = required > 0 ? required : RoundUp(Math.Min(length, longest), Multiple);
        long margin = reach is { } far ? Math.Min(RoundUp(far, MarginMultiple), Side / 4) : Side / 8;
        long stride = Side - (2 * margin);
        long count = 1 + (RoundUp(Math.Max(length - Side, 0), stride) / stride);
        Padding = Side + ((count - 1) * stride) - length;
        Places = [.. Enumerable.Range(0, (int)count).Select(k => (k * stride, k == 0 ? 0 : margin))];
    }

    public long Side { get; }

    /// <summary>How far the last tile reaches beyond the array.</summary>
    public long Padding { get; }

    /// <summary>Where each tile starts, and how much of it is left out there.</summary>
    public (long Start, long Margin)[] Places { get; }

    public static long RoundUp(long length, long multiple) => (length + multiple - 1) / multiple * multiple;

    /// <summary>Maps an array of pictures × channels × sides, one tile of one picture at a time.</summary>
    /// <param name="noisy">It is mirrored where the last tiles reach beyond it.</param>
    /// <param name="axes">The tiles along each side.</param>
    /// <param name="map">Gives a new array of a tile's shape.</param>
    public static NdArray Map(NdArray noisy, ModelTiles[] axes, Func<NdArray, NdArray> map)
    {
        long[] origin = new long[noisy.Space.Rank];
        var padding = new Pad(noisy.Space, origin, [0, 0, .. axes.Select(axis => axis.Padding)], Boundary.Reflect);
        using NdArray padded = padding.Apply(noisy);
        using NdArray clean = padded.Like();
        long[] shape = [1, noisy.Shape[1], .. axes.Select(axis => axis.Side)];
        for (long picture = 0; picture < noisy.Shape[0]; picture++)
        {
            // Each tile overwrites the earlier ones from its margins on.
            foreach ((long Start, long Margin)[] tile in Combinations(axes))
            {
                long[] margins = [0, 0, .. tile.Select(place => place.Margin)];
                using NdArray part = padded.Slice([picture, 0, .. tile.Select(place => place.Start)], shape);
                using NdArray answer = map(part);
                using NdArray kept = answer.Slice(margins, [.. shape.Zip(margins, (side, margin) => side - margin)]);
                clean.SetSlice([picture, 0, .. tile.Select(place => place.Start + place.Margin)], kept);
            }
        }

        return clean.Slice(origin, noisy.Shape.AsSpan());
    }

    /// <summary>A place along each axis, with the last axis changing fastest.</summary>
    private static IEnumerable<(long Start, long Margin)[]> Combinations(ModelTiles[] axes) => axes is []
        ? [[]]
        : Combinations(axes[..^1]).SelectMany(outer => axes[^1].Places.Select(place => outer.Append(place).ToArray()));
}
