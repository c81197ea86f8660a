using System.Globalization;
using System.Runtime.CompilerServices;

namespace Imaging.Cli;

/// <summary>A kind of value that options take.</summary>
/// <param name="Expected">Completes "--option takes …".</param>
/// <param name="Read">Gives null for a text that is not such a value.</param>
internal sealed record ValueKind<T>(string Expected, Func<string, T?> Read);

/// <summary>The kinds of value. They read alike in every locale, and a comma is never part of a number.</summary>
internal static class Values
{
    public static ValueKind<double?> Number => new("a number", Finite);

    public static ValueKind<double?> NotNegative => new("a number, 0 or more", text => Finite(text) is >= 0 and var x ? x : null);

    public static ValueKind<double?> Positive => new("a number above 0", text => Finite(text) is > 0 and var x ? x : null);

    public static ValueKind<Range?> Range => new("a range A:B, from A up to but not including B", text =>
        text.Split(':') is [string from, string to] ? Between(from, to) : null);

    public static ValueKind<(Range Range, int Step)?> SteppedRange => new("a range A:B or A:B:STEP", text =>
    {
        string[] parts = text.Split(':');
        if (parts.Length is not (2 or 3) || Between(parts[0], parts[1]) is not { } range)
            return null;
        return Count(1).Read(parts.ElementAtOrDefault(2) ?? "1") is { } step ? (range, step) : null;
    });

    public static ValueKind<(double, double)?> Interval => new("two rising numbers, LO:HI", text =>
    {
        double?[] ends = Array.ConvertAll(text.Split(':'), Finite);
        return ends is [{ } lower, { } upper] && lower < upper ? (lower, upper) : null;
    });

    public static ValueKind<long?> Whole(long lowest, long highest) => new($"a whole number from {lowest} to {highest}", text =>
    {
        if (!long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out long number))
            return null;
        return number >= lowest && number <= highest ? number : null;
    });

    public static ValueKind<int?> Count(int lowest, int highest = int.MaxValue)
    {
        ValueKind<long?> whole = Whole(lowest, highest);
        string expected = highest == int.MaxValue ? $"a whole number, {lowest} or more" : whole.Expected;
        return new(expected, text => (int?)whole.Read(text));
    }

    public static ValueKind<string> OneOf(string[] choices) => new(
        choices.Length == 1 ? choices[0] : $"{string.Join(", ", choices[..^1])} or {choices[^1]}",
        text => choices.FirstOrDefault(choice => choice.Equals(text, StringComparison.OrdinalIgnoreCase)));

    public static ValueKind<T[]> ListOf<T>(ValueKind<T?> item)
        where T : struct => new($"a list with commas between its items, each {item.Expected}", text =>
        {
            T?[] items = Array.ConvertAll(text.Split(','), part => item.Read(part));
            return Array.TrueForAll(items, value => value.HasValue) ? Array.ConvertAll(items, value => value!.Value) : null;
        });

    public static ValueKind<PerChannel<T>?> PerChannel<T>(ValueKind<T?> item)
        where T : struct => new($"auto or {item.Expected}; or one for each channel, as in 3/5/2", text =>
        {
            string[] parts = text.Split('/');
            return Array.TrueForAll(parts, part => IsAuto(part) || item.Read(part).HasValue)
                ? new PerChannel<T>(Array.ConvertAll(parts, part => item.Read(part)))
                : (PerChannel<T>?)null;
        });

    public static ValueKind<bool?> YesOrNo { get; } = new("yes or no", text => text.ToLowerInvariant() switch
    {
        "yes" => true,
        "no" => false,
        _ => null,
    });

    /// <summary>The box holds null for "auto".</summary>
    public static ValueKind<StrongBox<double?>> OrAuto(ValueKind<double?> item) => new($"auto or {item.Expected}", text =>
    {
        if (IsAuto(text))
            return new(null);
        return item.Read(text) is { } value ? new(value) : null;
    });

    private static bool IsAuto(string text) => text.Equals("auto", StringComparison.OrdinalIgnoreCase);

    private static double? Finite(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) && double.IsFinite(x) ? x : null;

    private static Range? Between(string from, string to) =>
        Place(from, Index.Start) is { } start && Place(to, Index.End) is { } end ? start..end : null;

    /// <summary>An end of a range. As in Python, a negative one counts from the end of the axis.</summary>
    private static Index? Place(string text, Index ifEmpty)
    {
        if (text.Length == 0)
            return ifEmpty;
        return Count(-int.MaxValue).Read(text) is { } place ? new Index(Math.Abs(place), fromEnd: place < 0) : null;
    }
}
