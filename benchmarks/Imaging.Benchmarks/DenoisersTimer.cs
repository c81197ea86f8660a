using System.Diagnostics;
using System.Globalization;
using static System.FormattableString;

namespace Imaging.Benchmarks;

/// <summary>The time of one call of each denoiser, on noisy discs.</summary>
internal static class DenoisersTimer
{
    private const double Sigma = 25;
    private const int Repeats = 5;

    /// <param name="arguments">Optionally the side of the picture, and then the number of threads.</param>
    public static void Run(string[] arguments)
    {
        int[] numbers = [.. arguments.Select(text => int.Parse(text, CultureInfo.InvariantCulture))];
        int side = numbers is [int given, ..] ? given : 512;
        int threads = numbers is [_, int count] ? count : Environment.ProcessorCount;
        using Device device = Device.CreateCpu(threads);
        Console.WriteLine(
            $"{side}×{side} float32, σ {Sigma}, {threads} threads. The first call of a method includes compiling it.");
        Console.WriteLine($"| Denoiser | Channels | First call, s | Best of {Repeats} more, s | CPU time, s | PSNR, dB |");
        Console.WriteLine("|---|---|---|---|---|---|");
        foreach (Denoiser denoiser in new Denoiser[] { new NonLocalMeans(), new Bm3d(), new NetworkDenoiser() })
        {
            Time(denoiser, Discs(side, 1).To(device));
            Time(denoiser, Discs(side, 3).To(device));
        }
    }

    private static void Time(Denoiser denoiser, NdArray truth)
    {
        NdArray noisy = Noise.Gaussian(truth, Sigma), clean = noisy;
        (double Wall, double Cpu)[] calls = [.. Enumerable.Range(0, 1 + Repeats).Select(_ =>
        {
            (long began, TimeSpan used) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
            clean = denoiser.Denoise(noisy, Sigma);
            return (Stopwatch.GetElapsedTime(began).TotalSeconds, (Environment.CpuUsage.TotalTime - used).TotalSeconds);
        })];
        (double wall, double cpu) = calls.Skip(1).Min();
        double psnr = Metrics.Psnr(truth, clean, 255);
        Console.WriteLine(
            Invariant($"| {denoiser} | {truth.Shape[2]} | {calls[0].Wall:F3} | {wall:F3} | {cpu:F3} | {psnr:F2} |"));
    }

    /// <summary>Discs that hide one another, which have edges and flat areas as a photograph does.</summary>
    private static NdArray Discs(int side, int channels)
    {
        (var random, float[] values) = (new Random(1), new float[side * side * channels]);
        for (int disc = 0; disc < side * side / 500; disc++)
        {
            (int y, int x, int radius) = (random.Next(side), random.Next(side), random.Next(4, 40));
            float[] color = [.. Enumerable.Range(0, channels).Select(_ => 255 * random.NextSingle())];
            for (int row = Math.Max(y - radius, 0); row < Math.Min(y + radius, side); row++)
            {
                int half = (int)Math.Sqrt((radius * radius) - ((row - y) * (row - y)));
                for (int column = Math.Max(x - half, 0); column < Math.Min(x + half, side); column++)
                    color.CopyTo(values, ((row * side) + column) * channels);
            }
        }

        return NdArray.Wrap(
            values.AsMemory(), new Space(side, side, channels).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel));
    }
}
