using System.Globalization;

namespace Imaging.Benchmarks;

/// <summary>Imaging's side of wavelets.py.</summary>
internal static class WaveletTimer
{
    /// <summary>For each line of input, prints the seconds of a copy, and of each transform there and back.</summary>
    /// <param name="arguments">The number of threads, and then the shape.</param>
    public static void Run(string[] arguments)
    {
        long[] numbers = [.. arguments.Select(text => long.Parse(text, CultureInfo.InvariantCulture))];
        using Device device = Device.CreateCpu((int)numbers[0]);
        using var workspace = new Workspace();
        NdArray x = Noise.Gaussian(new NdArray(new Space(numbers.AsSpan(1)).To(device)), 1), copy = x.Like();
        Action[] jobs = [() => x.CopyTo(copy), Pair(new WaveletTransform(x.Space)), Pair(new UndecimatedWaveletTransform(x.Space))];
        while (Console.ReadLine() is not null)
            Console.WriteLine(string.Join(' ', jobs.Select(job => FourierTimer.Best(job).ToString(CultureInfo.InvariantCulture))));

        Action Pair(LinearOperator w)
        {
            NdArray coefficients = new(w.Range);
            return () => w.Adjoint(w.Apply(x, coefficients, workspace), x, workspace);
        }
    }
}
