namespace Imaging;

/// <summary>The tiles in which a model sees one axis of a picture. They have one size, and overlap by a quarter.</summary>
internal sealed class ModelTiles
{
    /// <summary>A model that halves its scale a few times needs sides that are multiples of this.</summary>
    public const int Multiple = 32;

    /// <param name="length">The picture's.</param>
    /// <param name="required">The model's own side, or a negative number if any will do.</param>
    /// <param name="longest">The side otherwise, before it is rounded up.</param>
    public ModelTiles(long length, int required, int longest)
    {
        Side = required > 0 ? required : (Math.Min(length, longest) + Multiple - 1) / Multiple * Multiple;
        long margin = Side / 8;
        long stride = Side - (2 * margin);
        long count = 1 + ((Math.Max(length - Side, 0) + stride - 1) / stride);
        Padding = Side + ((count - 1) * stride) - length;
        Places = [.. Enumerable.Range(0, (int)count).Select(k => (k * stride, k == 0 ? 0 : margin))];
    }

    public long Side { get; }

    /// <summary>How far the last tile reaches beyond the picture.</summary>
    public long Padding { get; }

    /// <summary>Where each tile starts, and how much of it is left out there.</summary>
    public (long Start, long Margin)[] Places { get; }
}
