namespace Imaging;

/// <summary>
/// What to take along one axis, as in <c>x[3, .., ^1]</c>: a range, or a single place, whose axis is dropped. Numbers, indices
/// and ranges turn into it by themselves.
/// </summary>
public readonly struct Subscript
{
    private readonly Range? range;
    private readonly long place;
    private readonly bool isFromEnd;

    private Subscript(Range? range, long place, bool isFromEnd)
    {
        this.range = range;
        this.place = place;
        this.isFromEnd = isFromEnd;
    }

    internal bool KeepsAxis => range is not null;

    /// <summary>One place, counted from 0.</summary>
    public static implicit operator Subscript(long place) => new(null, place, isFromEnd: false);

    /// <summary>One place, which may be counted from the end.</summary>
    public static implicit operator Subscript(Index place) => new(null, place.Value, place.IsFromEnd);

    /// <summary>The places within a range.</summary>
    public static implicit operator Subscript(Range range) => new(range, 0, isFromEnd: false);

    /// <summary>The places that it names on an axis of some length. They may lie outside it.</summary>
    internal (long Start, long Count) On(long length)
    {
        if (range is not { } within)
            return (isFromEnd ? length - place : place, 1);
        long start = ((Subscript)within.Start).On(length).Start, end = ((Subscript)within.End).On(length).Start;
        return (start, end - start);
    }
}
