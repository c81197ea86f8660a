using System.Diagnostics;

namespace Imaging.Cli.Tests;

/// <summary>These count the threads of the whole process, so they run alone.</summary>
[CollectionDefinition(nameof(OnnxThreadTests), DisableParallelization = true)]
[Collection(nameof(OnnxThreadTests))]
public sealed class OnnxThreadTests : ToolTest
{
    /// <summary>So many are loaded that the few threads which .NET starts and ends by itself do not matter.</summary>
    private const int Models = 32;

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void AModelStartsOneThreadFewerThanItMayUse(int threads)
    {
        Assert.SkipWhen(threads > Environment.ProcessorCount, "There are too few cores.");
        List<OnnxDenoiser> models = [];

        int each = ThreadsAddedBy(() => models.Add(new(Data("mean.onnx"), threads)));
        models.ForEach(model => model.Dispose());

        Assert.Equal(threads - 1, each);
    }

    [Fact]
    public void TheToolHandsItsLimitOn() => Assert.Equal(
        0, ThreadsAddedBy(() => Run($"denoise ~/absent.npy -o ~/out.npy --denoiser {Data("mean.onnx")} --threads 1")));

    [Fact]
    public void NoThreadsAreRefused() => Assert.Throws<ArgumentException>(() => new OnnxDenoiser(Data("mean.onnx"), threads: 0));

    private static int ThreadsAddedBy(Action load)
    {
        // The tool leaves its models to the collector, and their threads end with them.
        GC.Collect();
        GC.WaitForPendingFinalizers();
        int before = Count();
        for (int k = 0; k < Models; k++)
            load();
        return (int)Math.Round((double)(Count() - before) / Models);

        static int Count()
        {
            using var process = Process.GetCurrentProcess();
            return process.Threads.Count;
        }
    }
}
