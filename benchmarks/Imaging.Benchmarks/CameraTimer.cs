using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using static System.FormattableString;

namespace Imaging.Benchmarks;

/// <summary>What a service sees of a <see cref="CameraPlan"/> at 1080p: the time of every frame, and memory over many.</summary>
internal static class CameraTimer
{
    private const int Height = 1080;
    private const int Width = 1920;

    private static readonly Space Grey = new(Height, Width);
    private static readonly Space Colour = new Space(Height, Width, 3)
        .WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel);
    private static readonly Psf Blur = Psf.Gaussian(2, 2);
    private static readonly CameraOptions Wiener = new() { Lambda = 0.003 };
    private static readonly CameraOptions Tv = new() { Method = RestoreMethod.TotalVariation, Lambda = 0.1, WarmStart = true };

    /// <param name="arguments">Optionally, the frames of the memory test. The timings take a twentieth as many, or fewer.</param>
    public static void Run(string[] arguments)
    {
        int frames = arguments is [string count] ? int.Parse(count, CultureInfo.InvariantCulture) : 10_000;
        Console.WriteLine(
            $"{Width}×{Height}, {Environment.ProcessorCount} threads. An FFT pair of the unpadded frame follows each frame.");
        Console.WriteLine("| Frames | Count | Median, ms | 99th percentile, ms | FFT pair, ms | Pairs | Bytes allocated |");
        Console.WriteLine("|---|---|---|---|---|---|---|");
        Time<byte>("Wiener, grey byte", Grey, Wiener, frames / 20);
        Time<ushort>("Wiener, grey ushort", Grey, Wiener, frames / 20);
        Time<float>("Wiener, grey float", Grey, Wiener, frames / 20);
        Time<byte>("Wiener, RGB byte", Colour, Wiener, frames / 50);
        Time<byte>("TV, 10 warm steps, grey byte", Grey, Tv, frames / 100);
        Watch("Wiener, 1080p", Grey, Wiener, frames);
        Watch("TV, 10 warm steps, 160×120", new Space(120, 160), Tv, frames);
    }

    private static void Time<T>(string name, Space space, CameraOptions options, int count)
        where T : unmanaged, INumberBase<T>
    {
        using var plan = new CameraPlan(space, Blur, options);
        using var workspace = new Workspace();
        var transform = SpectralTransform.Along(space, Basis.Fourier, null);
        using NdArray x = Noise.Gaussian(new NdArray(space), 1), spectrum = new(transform.SpectrumSpace);
        T[][] frames = [Frame<T>(space, 1), Frame<T>(space, 2)];
        var result = new T[space.Length];
        double[] times = new double[Math.Max(count, 1)], pairs = new double[times.Length];
        long allocated = 0;
        Settle();
        for (int i = 0; i < times.Length; i++)
        {
            long bytes = GC.GetAllocatedBytesForCurrentThread(), began = Stopwatch.GetTimestamp();
            plan.Restore<T, T>(frames[i % 2], result);
            times[i] = Stopwatch.GetElapsedTime(began).TotalMilliseconds;
            allocated += GC.GetAllocatedBytesForCurrentThread() - bytes;
            began = Stopwatch.GetTimestamp();
            transform.Inverse(transform.Forward(x, spectrum, workspace), x, workspace);
            pairs[i] = Stopwatch.GetElapsedTime(began).TotalMilliseconds;
        }

        (double median, double pair) = (Percentile(times, 50), Percentile(pairs, 50));
        double slow = Percentile(times, 99);
        Console.WriteLine(
            Invariant($"| {name} | {times.Length} | {median:F2} | {slow:F2} | {pair:F2} | {median / pair:F2} | {allocated} |"));
    }

    private static void Watch(string name, Space space, CameraOptions options, int count)
    {
        using var plan = new CameraPlan(space, Blur, options);
        byte[][] frames = [Frame<byte>(space, 1), Frame<byte>(space, 2)];
        byte[] result = new byte[space.Length];
        plan.Restore<byte, byte>(frames[1], result);
        Settle();
        long before = Environment.WorkingSet, bytes = GC.GetTotalAllocatedBytes(precise: true);
        for (int i = 0; i < count; i++)
            plan.Restore<byte, byte>(frames[i % 2], result);
        bytes = GC.GetTotalAllocatedBytes(precise: true) - bytes;
        long after = Environment.WorkingSet;
        Console.WriteLine(
            Invariant($"{name}, {count} frames: {bytes} bytes allocated; ")
            + Invariant($"resident {before / 1e6:F1} MB before, {after / 1e6:F1} MB after."));
    }

    /// <summary>Clears away the set-up, whose collection in the background would disturb both times and counts.</summary>
    private static void Settle()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        GC.WaitForPendingFinalizers();
    }

    /// <summary>Squares of 64 samples, with noise.</summary>
    private static T[] Frame<T>(Space space, int seed)
        where T : INumberBase<T>
    {
        (var random, long row) = (new Random(seed), space.Length / space.Shape[0]);
        return [.. Enumerable.Range(0, (int)space.Length)
            .Select(i => T.CreateChecked((((i / row / 64) + (i % row / 64)) % 2 * 120) + 60 + random.Next(5)))];
    }

    private static double Percentile(double[] values, int percent) =>
        values.Order().ElementAt(((values.Length * percent) - 1) / 100);
}
