namespace Imaging;

/// <summary>The <c>key=value</c> lists of widefield and confocal PSFs. Slashes separate the values of several channels.</summary>
internal static class OpticsText
{
    private const string Size = "size", Model = "model", Vectorial = "vectorial";

    private static readonly Key[] Keys =
    [
        new("na", optics => optics.NumericalAperture, (optics, value) => optics with { NumericalAperture = value }),
        new("index", optics => optics.ImmersionIndex, (optics, value) => optics with { ImmersionIndex = value }),
        new("wavelength", optics => optics.Wavelength, (optics, value) => optics with { Wavelength = value }),
        new("sample-index", optics => optics.SampleIndex, (optics, value) => optics with { SampleIndex = value }),
        new("depth", optics => optics.Depth, (optics, value) => optics with { Depth = value }),
        new("excitation", optics => optics.Excitation, (optics, value) => optics with { Excitation = value }, IsConfocal: true),
        new("pinhole", optics => optics.Pinhole, (optics, value) => optics with { Pinhole = value }, IsConfocal: true),
        new("spherical", optics => optics.Spherical, (optics, value) => optics with { Spherical = value }),
        new("spherical2", optics => optics.SecondarySpherical, (optics, value) => optics with { SecondarySpherical = value }),
        new("coma", optics => optics.Coma, (optics, value) => optics with { Coma = value }),
        new("coma-angle", optics => optics.ComaAngle, (optics, value) => optics with { ComaAngle = value }),
        new("astigmatism", optics => optics.Astigmatism, (optics, value) => optics with { Astigmatism = value }),
        new("astigmatism-angle", optics => optics.AstigmatismAngle, (optics, value) => optics with { AstigmatismAngle = value }),
        new("trefoil", optics => optics.Trefoil, (optics, value) => optics with { Trefoil = value }),
        new("trefoil-angle", optics => optics.TrefoilAngle, (optics, value) => optics with { TrefoilAngle = value }),
    ];

    /// <summary>The optics of each channel: what the list says, and otherwise what is known.</summary>
    public static IEnumerable<Microscope> Read(string list, bool confocal, IReadOnlyList<Microscope> known, string text)
    {
        Dictionary<string, string> given = Pairs(list, text);
        long[]? size = given.Remove(Size, out string? lengths) ? [.. PsfText.Numbers(lengths, ',', text).Select(Whole)] : null;
        bool? isVectorial = given.Remove(Model, out string? model) ? IsVectorial(model, text) : null;
        (Key Key, double[] Values)[] settings =
            [.. given.Select(pair => (Find(pair.Key), PsfText.Numbers(pair.Value, '/', text)))];
        int[] counts = [.. settings.Select(setting => setting.Values.Length).Append(known.Count)
            .Where(count => count > 1).Distinct()];
        if (counts.Length > 1)
            throw PsfText.Fault(text, $"there are values for {counts[0]} channels and for {counts[1]}");

        return Enumerable.Range(0, counts.FirstOrDefault(1)).Select(channel =>
        {
            Microscope optics = known.Count == 0 ? new() : known[channel % known.Count];
            return settings.Aggregate(
                optics with { Size = size ?? optics.Size, IsVectorial = isVectorial ?? optics.IsVectorial },
                (so, setting) => setting.Key.Set(so, setting.Values[channel % setting.Values.Length]));
        });

        long Whole(double length) =>
            double.IsInteger(length) ? (long)length : throw PsfText.Fault(text, "a size is in whole samples");

        Key Find(string name) => KeysOf(confocal).FirstOrDefault(key => key.Name == name)
            ?? throw PsfText.Fault(
                text, $"'{name}' is none of {string.Join(", ", KeysOf(confocal).Select(key => key.Name))}, {Model} and {Size}");
    }

    public static string Write(Microscope optics, bool confocal) => (confocal ? "confocal:" : "widefield:") + string.Join(
        ",",
        KeysOf(confocal).Where(key => key.Get(optics) is not null).Select(key => Invariant($"{key.Name}={key.Get(optics)}"))
            .Concat(optics.IsVectorial ? [$"{Model}={Vectorial}"] : [])
            .Concat(optics.Size is { } size ? [$"{Size}={string.Join(",", size)}"] : []));

    private static IEnumerable<Key> KeysOf(bool confocal) => Keys.Where(key => confocal || !key.IsConfocal);

    private static bool IsVectorial(string model, string text) => model.ToLowerInvariant() switch
    {
        Vectorial => true,
        "scalar" => false,
        _ => throw PsfText.Fault(text, $"the {Model} is scalar or {Vectorial}, not '{model}'"),
    };

    private static Dictionary<string, string> Pairs(string list, string text)
    {
        Dictionary<string, string> pairs = [];
        string? last = null;
        foreach (string word in list.Split(',', StringSplitOptions.RemoveEmptyEntries))
        {
            // Only a size has commas of its own. Elsewhere one is likely a decimal comma.
            if (word.Split('=', 2, StringSplitOptions.TrimEntries) is not [string name, string value])
                pairs[Size] = last == Size ? $"{pairs[Size]},{word}" : throw PsfText.Fault(text, $"'{word}' is not KEY=VALUE");
            else if (!pairs.TryAdd(last = name.ToLowerInvariant(), value))
                throw PsfText.Fault(text, $"{last} is given twice");
        }

        return pairs;
    }

    private sealed record Key(
        string Name, Func<Microscope, double?> Get, Func<Microscope, double, Microscope> Set, bool IsConfocal = false);
}
