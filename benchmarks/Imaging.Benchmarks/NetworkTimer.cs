using System.Diagnostics;
using System.Globalization;
using Imaging.Cpu;

namespace Imaging.Benchmarks;

/// <summary>Imaging's side of cnn.py, which takes turns with ONNX Runtime so that both meet the same load.</summary>
internal static class NetworkTimer
{
    /// <summary>
    /// For each line of input, denoises raw float32 values into a file, and prints the seconds and the CPU's seconds.
    /// </summary>
    /// <param name="arguments">
    /// The number of threads, the vectors' bits or 0 for the widest, σ, the noisy file, the result's, the number of channels,
    /// and the lengths of the space axes.
    /// </param>
    public static void Run(string[] arguments)
    {
        double[] numbers = [.. arguments[..3].Select(text => double.Parse(text, CultureInfo.InvariantCulture))];
        using var device = new CpuDevice((int)numbers[0], numbers[1] > 0 ? (int)numbers[1] : CpuDevice.WidestVectors);
        using var workspace = new Workspace();
        byte[] bytes = File.ReadAllBytes(arguments[3]);
        long[] shape = [.. arguments[5..].Select(text => long.Parse(text, CultureInfo.InvariantCulture))];
        var space = new Space(shape.Select((length, axis) => new Axis(length, axis == 0 ? AxisRole.Channel : AxisRole.Space)));
        NdArray noisy = NdArray.Wrap(bytes.AsMemory(), space.To(device)), result = noisy.Copy();
        var denoiser = new NetworkDenoiser();
        while (Console.ReadLine() is not null)
        {
            (long began, TimeSpan used) = (Stopwatch.GetTimestamp(), Environment.CpuUsage.TotalTime);
            denoiser.Denoise(noisy, numbers[2], result, workspace);
            (TimeSpan elapsed, used) = (Stopwatch.GetElapsedTime(began), Environment.CpuUsage.TotalTime - used);
            File.WriteAllBytes(arguments[4], result.AsSpan<byte>());
            Console.WriteLine(FormattableString.Invariant($"{elapsed.TotalSeconds} {used.TotalSeconds}"));
        }
    }
}
