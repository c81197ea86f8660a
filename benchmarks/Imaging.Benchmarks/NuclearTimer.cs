using System.Globalization;

namespace Imaging.Benchmarks;

/// <summary>Imaging's side of nuclear.py, which takes turns with NumPy so that both meet the same load.</summary>
internal static class NuclearTimer
{
    /// <summary>
    /// For each line "type rows columns step" of input, takes the prox of the matrix whose bytes are in one file, writes it to
    /// another, and prints the best of several times in seconds.
    /// </summary>
    /// <param name="words">The number of threads, and the two files.</param>
    public static void Run(string[] words)
    {
        using Device device = Device.CreateCpu(int.Parse(words[0], CultureInfo.InvariantCulture));
        var norm = new NuclearNorm();
        while (Console.ReadLine()?.Split(' ') is [string type, .. string[] rest])
        {
            double[] numbers = [.. rest.Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
            Space space = new Space((long)numbers[0], (long)numbers[1]).To(Enum.Parse<ElementType>(type, ignoreCase: true));
            using var matrix = new NdArray(space.To(device));
            File.ReadAllBytes(words[1]).CopyTo(matrix.AsSpan<byte>());
            using NdArray result = norm.Prox(matrix, numbers[2]);
            File.WriteAllBytes(words[2], result.AsSpan<byte>());
            Console.WriteLine(FormattableString.Invariant($"{FourierTimer.Best(() => norm.Prox(matrix, numbers[2]).Dispose())}"));
        }
    }
}
