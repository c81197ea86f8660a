using System.Globalization;

namespace Imaging;

/// <summary>Reads the descriptions of PSFs, <c>kind:arguments</c>, the same way in every locale.</summary>
internal static class PsfText
{
    private const string Forms =
        "gaussian:S, disk:R, motion:LENGTH,DEGREES, widefield:KEY=VALUE,…, confocal:KEY=VALUE,… or lightsheet:KEY=VALUE,…";

    public static bool IsDescription(string text) =>
        Split(text).Kind is "gaussian" or "disk" or "motion" or "widefield" or "confocal" or "lightsheet" or "auto";

    public static Psf Parse(string text, IReadOnlyList<Microscope> known)
    {
        (string kind, string arguments) = Split(text);
        return kind switch
        {
            "gaussian" => Psf.Gaussian(Numbers(arguments, ',', text)),
            "disk" => Numbers(arguments, ',', text) is [double radius]
                ? Psf.Disk(radius)
                : throw Fault(text, "write disk:RADIUS"),
            "motion" => Numbers(arguments, ',', text) is [double length, double degrees]
                ? Psf.Motion(length, degrees)
                : throw Fault(text, "write motion:LENGTH,DEGREES"),
            "widefield" => Psf.PerChannel([.. Optics(confocal: false).Select(Psf.Widefield)]),
            "confocal" => Psf.PerChannel([.. Optics(confocal: true).Select(Psf.Confocal)]),
            "lightsheet" => LightSheetText.Read(arguments, known, text),
            "auto" when arguments.Length == 0 => Psf.Blind(),
            "auto" => int.TryParse(arguments, CultureInfo.InvariantCulture, out int size)
                ? Psf.Blind(size)
                : throw Fault(text, "write auto, or auto:SIZE with a whole number of pixels"),
            _ => throw Fault(text, $"write {Forms}"),
        };

        IEnumerable<Microscope> Optics(bool confocal) =>
            DepthRange.Read(arguments, list => OpticsText.Read(list, confocal, known, text));
    }

    public static string Join(params double[] numbers) => string.Join(",", numbers.Select(number => Invariant($"{number}")));

    public static double[] Numbers(string list, char separator, string text) =>
        [.. list.Split(separator).Select(word => Number(word, text))];

    public static ArgumentException Fault(string text, string cause) => new($"The PSF '{text}' cannot be used: {cause}.");

    private static (string Kind, string Arguments) Split(string text)
    {
        string[] parts = text.Split(':', 2, StringSplitOptions.TrimEntries);
        return (parts[0].ToLowerInvariant(), parts.Length > 1 ? parts[1] : "");
    }

    private static double Number(string word, string text) =>
        double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? number
            : throw Fault(text, word.Trim().Length == 0 ? "a number is missing" : $"'{word}' is not a number");
}
