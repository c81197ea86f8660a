using System.Diagnostics;
using System.Reflection;
using System.Text.Json;

namespace Imaging.GpuBenchmarks;

/// <summary>
/// Answers each line of JSON on the standard input with a timing, by the same method as benchmarks/gpu/peer.py.
/// </summary>
internal static class Server
{
    public static void Run(string name)
    {
        // It is never disposed, because after a fault that could throw again and hide the cause.
        Device device = name == "cpu" ? Device.Cpu : GpuDevice.Open(name);
        string version =
            typeof(Device).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
        Console.WriteLine(JsonSerializer.Serialize(new Greeting(version), Messages.Default.Greeting));
        while (Console.ReadLine() is { } line)
        {
            Answer answer = Measure(JsonSerializer.Deserialize(line, Messages.Default.Request)!, device);
            Console.WriteLine(JsonSerializer.Serialize(answer, Messages.Default.Answer));

            // The arrays of one request must not crowd out those of the next.
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }
    }

    private static Answer Measure(Request request, Device device)
    {
        using var workspace = new Workspace();
        Workload workload = new Workloads(request, device, workspace).Create();
        Batch(request.Steps);
        float[] sample = Pattern.Sample(workload.Result);

        int count = 1;
        while (Batch(count) < request.BatchSeconds)
            count *= 2;
        double[] times = [.. Enumerable.Range(0, request.Batches).Select(_ => Batch(count) / count).Order()];
        return new Answer(times[times.Length / 2], sample);

        double Batch(int repeats)
        {
            long began = Stopwatch.GetTimestamp();
            for (int k = 0; k < repeats; k++)
                workload.Step();
            (device as GpuDevice)?.Synchronize();
            return Stopwatch.GetElapsedTime(began).TotalSeconds;
        }
    }
}
