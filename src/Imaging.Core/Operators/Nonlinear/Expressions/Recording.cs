namespace Imaging;

/// <summary>
/// The links of an expression, each after those that it reads. Slot 0 holds the argument, and slot i + 1 the result of link i.
/// </summary>
internal sealed class Recording
{
    private readonly Dictionary<(Operator Map, int Argument), int> known = [];

    public List<Link> Links { get; } = [];

    /// <summary>Returns the slot of the link's result.</summary>
    public int Add(Link link)
    {
        Links.Add(link);
        return Links.Count;
    }

    /// <summary>Returns the slot of an operator's result, which is worked out once however often it is used.</summary>
    public int Add(Operator map, int argument)
    {
        if (known.TryGetValue((map, argument), out int slot))
            return slot;
        slot = map is CompositeOperator composite ? composite.Record(this, argument) : Add(new Link.Applying(map, argument));
        return known[(map, argument)] = slot;
    }
}
