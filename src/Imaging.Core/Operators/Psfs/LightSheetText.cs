namespace Imaging;

/// <summary>Reads a light sheet's own keys, and leaves the others to <see cref="OpticsText"/>.</summary>
internal static class LightSheetText
{
    private const string Thickness = "thickness", Aperture = "sheet-na", Excitation = "excitation";

    public static Psf Read(string list, IReadOnlyList<Microscope> known, string text)
    {
        (Dictionary<string, double[]> own, string others) = Separate(list, text);
        if (own.ContainsKey(Thickness) == own.ContainsKey(Aperture))
        {
            throw PsfText.Fault(
                text, $"give either the sheet's {Thickness}= in micrometres, or {Aperture}= with {Excitation}= in nanometres");
        }

        if (own.ContainsKey(Thickness) && own.ContainsKey(Excitation))
            throw PsfText.Fault(text, $"{Excitation}= serves only to find the thickness from {Aperture}=");

        Microscope[] optics = [.. DepthRange.Read(others, keys => OpticsText.Read(keys, confocal: false, known, text))];
        int[] counts = [.. own.Values.Select(values => values.Length).Append(optics.Length).Where(count => count > 1).Distinct()];
        if (counts.Length > 1)
            throw PsfText.Fault(text, $"there are values for {counts[0]} channels and for {counts[1]}");
        return Psf.PerChannel([.. Enumerable.Range(0, counts.FirstOrDefault(1)).Select(PsfOf)]);

        Psf PsfOf(int channel)
        {
            Microscope microscope = optics[channel % optics.Length];
            if (ValueOf(Thickness, channel) is { } thickness)
                return Psf.LightSheet(microscope, thickness);
            double excitation = ValueOf(Excitation, channel) ?? microscope.Excitation
                ?? throw PsfText.Fault(text, $"{Aperture}= needs the laser's wavelength, {Excitation}=, in nanometres");
            return Psf.LightSheet(microscope, Psf.SheetThickness(ValueOf(Aperture, channel)!.Value, excitation));
        }

        double? ValueOf(string key, int channel) => own.TryGetValue(key, out double[]? all) ? all[channel % all.Length] : null;
    }

    private static (Dictionary<string, double[]> Own, string Others) Separate(string list, string text)
    {
        Dictionary<string, double[]> own = [];
        List<string> others = [];
        bool followsOwn = false;
        foreach (string word in list.Split(',', StringSplitOptions.RemoveEmptyEntries))
        {
            string[] parts = word.Split('=', 2, StringSplitOptions.TrimEntries);
            string key = parts[0].ToLowerInvariant();

            // Such a word is likely the rest of a number with a decimal comma.
            if (parts.Length == 1 && followsOwn)
                throw PsfText.Fault(text, $"'{word}' is not KEY=VALUE");
            followsOwn = parts.Length == 2 && key is Thickness or Aperture or Excitation;
            if (!followsOwn)
                others.Add(word);
            else if (!own.TryAdd(key, PsfText.Numbers(parts[1], '/', text)))
                throw PsfText.Fault(text, $"{key} is given twice");
        }

        return (own, string.Join(',', others));
    }
}
