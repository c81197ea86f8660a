using System.Collections.Immutable;

namespace Imaging;

/// <summary>
/// A setting with one value for all channels, or one for each. A null, and so the default, leaves the choice to the library.
/// </summary>
public readonly struct PerChannel<T>
    where T : struct
{
    private readonly ImmutableArray<T?> values;

    /// <summary>A value for each channel.</summary>
    public PerChannel(params IEnumerable<T?> values) => this.values = [.. values];

    /// <summary>The values: one, or one for each channel.</summary>
    public ImmutableArray<T?> Values => values.IsDefaultOrEmpty ? [null] : values;

    /// <summary>The value for a channel.</summary>
    public T? this[int channel] => Values[Values.Length == 1 ? 0 : channel];

    /// <summary>One value for all channels.</summary>
    public static implicit operator PerChannel<T>(T value) => new(value);

    /// <summary>For example, "3/auto/2". Numbers keep all their digits.</summary>
    public override string ToString() => string.Join('/', Values.Select(value => value is null ? "auto" : Invariant($"{value}")));

    /// <summary>The same setting in other terms. What is left to the library stays so.</summary>
    internal PerChannel<TOther> Map<TOther>(Func<T, TOther> convert)
        where TOther : struct => new(Values.Select(value => value is { } given ? convert(given) : (TOther?)null));
}
