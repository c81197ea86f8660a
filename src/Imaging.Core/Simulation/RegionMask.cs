namespace Imaging;

/// <summary>Reads the part of a user's mask that lies over a region of a picture, by the rules of <see cref="Masks"/>.</summary>
internal sealed class RegionMask
{
    // What is read, its marks and their largest over the colours; then those in the picture's type, and spread over it.
    private const int MaskCopies = 3, PictureCopies = 3;

    private readonly ArraySource mask;
    private readonly Space picture;

    /// <summary>The mask's colour axes, if the picture is grey: any colour then marks a pixel.</summary>
    private readonly int[] merged;

    /// <summary>For each of the mask's axes, the picture's axis along which it varies, or −1.</summary>
    private readonly int[] places;

    public RegionMask(ArraySource mask, Space picture)
    {
        this.mask = mask;
        this.picture = picture;
        Space given = mask.Space;
        bool mergesColours = !given.Shape.SequenceEqual(picture.Shape) && picture.AxesOf(AxisRole.Channel) is [];
        merged = mergesColours ? given.AxesOf(AxisRole.Channel) : [];
        places = [.. given.Shape.Select(_ => -1)];

        int[] kept = [.. Enumerable.Range(0, given.Rank).Except(merged)];
        int place = picture.Rank;
        foreach (int axis in kept.Reverse().Where(a => given.Shape[a] > 1))
        {
            place = kept.Length == picture.Rank ? Array.IndexOf(kept, axis) : LastFree(given.Axes[axis].Role, before: place);
            if (place < 0 || picture.Shape[place] != given.Shape[axis])
            {
                throw new ArgumentException(
                    $"The mask is {string.Join('×', kept.Select(a => given.Shape[a]))}, "
                    + $"but the picture is {string.Join('×', picture.Shape)}.");
            }

            places[axis] = place;
        }
    }

    public long BytesFor(long[] shape) => mask.ReadingBytes
        + (MaskCopies * RegionWalk.Count(ShapeOver(shape)) * mask.Space.Type.Bytes)
        + (PictureCopies * RegionWalk.Count(shape) * picture.Type.Bytes);

    /// <summary>Marks with the picture's rank, and one sample along each axis over which they are repeated.</summary>
    public NdArray Read(Patch region)
    {
        var part = new Patch([.. places.Select(place => place < 0 ? 0 : region.Start[place])], ShapeOver(region.Shape));
        using NdArray values = part.RequireFinite(mask.Read(part.Start, part.Shape), mask.Space, "The mask");
        NdArray marks = values.RequireReal("A mask").Abs();
        foreach (int axis in merged.Reverse())
            marks = marks.Max(axis);
        return marks.Reshape([.. region.Shape.Select((length, a) => places.Contains(a) ? length : 1)]);
    }

    private long[] ShapeOver(long[] shape) => [.. places.Select((place, a) => place < 0 ? mask.Space.Shape[a] : shape[place])];

    private int LastFree(AxisRole role, int before) =>
        Enumerable.Range(0, before).LastOrDefault(a => picture.Axes[a].Role == role && picture.Shape[a] > 1, -1);
}
