namespace Imaging.Tests;

/// <summary>Runs a task in a share of the memory that it would need whole.</summary>
internal static class Tiled
{
    public static TiledJob Plan(RestoreTask task, NdArray data, int share)
    {
        long whole = new TiledJob(task.With(task.Options with { Checkpoint = null }), ArraySource.From(data)).Bytes;
        return new TiledJob(task.With(task.Options with { Memory = whole / share }), ArraySource.From(data));
    }

    public static (NdArray Result, RestoreSummary Summary) Run(RestoreTask task, NdArray data, int share)
    {
        TiledJob job = Plan(task, data, share);
        Assert.True(job is { FitsWhole: false, Tiles: > 1 });
        return Run(job);
    }

    public static (NdArray Result, RestoreSummary Summary) Run(TiledJob job)
    {
        var result = new NdArray(job.ResultSpace);
        return (result, job.Run(ArraySink.Into(result)));
    }
}
