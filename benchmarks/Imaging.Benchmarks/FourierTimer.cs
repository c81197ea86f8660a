using System.Diagnostics;
using System.Globalization;

namespace Imaging.Benchmarks;

/// <summary>Imaging's side of fft.py, which takes turns with FFTW so that both meet the same load.</summary>
internal static class FourierTimer
{
    /// <summary>For each line of input, prints the seconds of a real float32 transform there and back, and of a filter.</summary>
    /// <param name="arguments">The number of threads, and then the shape.</param>
    public static void Serve(IEnumerable<string> arguments)
    {
        long[] numbers = [.. arguments.Select(text => long.Parse(text, CultureInfo.InvariantCulture))];
        using Device device = Device.CreateCpu((int)numbers[0]);
        using var workspace = new Workspace();
        var transform = SpectralTransform.Along(new Space(numbers.AsSpan(1)).To(device), Basis.Fourier, null);
        NdArray x = Noise.Gaussian(new NdArray(transform.Space), 1), spectrum = new(transform.SpectrumSpace);
        NdArray ones = NdArray.Full(transform.SpectrumSpace, 1);
        while (Console.ReadLine() is not null)
        {
            double pair = Best(() => transform.Inverse(transform.Forward(x, spectrum, workspace), x, workspace));
            Console.WriteLine(FormattableString.Invariant($"{pair} {Best(() => transform.Filter(x, ones, x, workspace))}"));
        }
    }

    public static double Best(Action work) => Enumerable.Range(0, 5).Min(_ =>
    {
        long began = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(began).TotalSeconds;
    });
}
