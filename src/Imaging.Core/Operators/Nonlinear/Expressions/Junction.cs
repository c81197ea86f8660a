namespace Imaging;

/// <summary>The results of several operators for one argument, joined by a sum, a product or a stack.</summary>
internal sealed class Junction : CompositeOperator
{
    // A part that is used twice at each level would double the text at each.
    private const int LongestName = 200;

    private readonly Operator[] parts;
    private readonly Func<int[], Link> join;
    private readonly Lazy<string> name;

    private Junction(Operator[] parts, Space range, string sign, Func<int[], Link> join)
        : base(parts[0].Domain, range)
    {
        (this.parts, this.join) = (parts, join);
        name = new(() => string.Join(sign, parts.AsEnumerable()) is var text && text.Length <= LongestName
            ? $"({text})"
            : $"({text[..LongestName]}…)");
    }

    /// <summary>F(x) + G(x).</summary>
    public static Junction Sum(Operator a, Operator b)
    {
        a.Domain.Require(b.Domain, "The domain of an added operator");
        a.Range.Require(b.Range, "The range of an added operator");
        return new([a, b], a.Range, " + ", slots => new Link.Adding(a.Range, slots));
    }

    /// <summary>F(x)·G(x) element by element, in the space to which <see cref="Repetition"/> brings both.</summary>
    public static Junction Product(Operator a, Operator b)
    {
        a.Domain.Require(b.Domain, "The domain of the second factor");
        Space range = Repetition.Common(a.Range, b.Range);
        return new([Repetition.Of(a, range), Repetition.Of(b, range)], range, " · ", slots => new Link.Multiplying(range, slots));
    }

    /// <summary>(F₁(x), F₂(x), …).</summary>
    public static Junction Stack(Operator[] rows)
    {
        Space range = Space.Block([.. rows.Select(row => row.Range)]);
        foreach (Operator row in rows)
            rows[0].Domain.Require(row.Domain, "The domain of a stacked operator");
        return new(rows, range, "; ", slots => new Link.Stacking(range, slots));
    }

    public override string ToString() => name.Value;

    public override int Record(Recording recording, int argument) =>
        recording.Add(join([.. parts.Select(part => recording.Add(part, argument))]));
}
