using System.Globalization;

namespace Imaging;

/// <summary>Shortens the numbers that are chosen, so that a command can spell them out.</summary>
internal static class Digits
{
    /// <summary>To some significant digits.</summary>
    public static double Round(double value, int digits) =>
        double.Parse(value.ToString($"G{Math.Clamp(digits, 1, 17)}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>To the last place that another number has, with some significant digits.</summary>
    public static double RoundBeside(double value, double other, int digits) =>
        value == 0 ? 0 : Round(value, digits + Magnitude(value) - Magnitude(other));

    private static int Magnitude(double value) => (int)Math.Floor(Math.Log10(Math.Abs(value)));
}
