using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Imaging.Benchmarks;
using Perfolizer.Horology;

if (args is ["fft", .. string[] rest])
{
    FourierTimer.Serve(rest);
    return;
}

// A first word such as "camera" names a class, CameraTimer, which takes its own times.
var assembly = typeof(BandwidthColumn).Assembly;
if (args is [string mode, .. string[] words]
    && assembly.GetType($"Imaging.Benchmarks.{mode}Timer", throwOnError: false, ignoreCase: true) is { } timer)
{
    timer.GetMethod(nameof(CameraTimer.Run))!.CreateDelegate<Action<string[]>>()(words);
    return;
}

// Kernels are fully optimised from their first call, so short runs in this process suffice.
Job job = Job.Default.WithToolchain(InProcessEmitToolchain.Instance)
    .WithWarmupCount(2).WithIterationCount(8).WithIterationTime(TimeInterval.FromMilliseconds(200));
BenchmarkSwitcher.FromAssembly(typeof(BandwidthColumn).Assembly)
    .Run(args, DefaultConfig.Instance.AddJob(job).AddColumn(new BandwidthColumn()));
