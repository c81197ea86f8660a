using System.Diagnostics;

namespace Imaging.Benchmarks;

/// <summary>Times work that gives the same result each time.</summary>
internal static class BestTime
{
    /// <summary>Its result and its least seconds, over as many runs as begin within some seconds.</summary>
    public static (T Result, double Seconds) Of<T>(Func<T> work, double seconds)
    {
        var all = Stopwatch.StartNew();
        double best = double.PositiveInfinity;
        while (true)
        {
            var clock = Stopwatch.StartNew();
            T result = work();
            best = Math.Min(best, clock.Elapsed.TotalSeconds);
            if (all.Elapsed.TotalSeconds >= seconds)
                return (result, best);
        }
    }
}
