// Runs each of the library's jobs to its end, and then again until it is interrupted. The script `make` builds and starts it.
using Imaging;
using Imaging.Cli.Tests.Release;

foreach (ReleasedJob job in ReleasedJobs.Whole.Concat(ReleasedJobs.Tiled))
{
    using var interrupt = new CancellationTokenSource();
    JobRun run = AfterAnUnbrokenRun(job, interrupt.Token) with
    {
        Progress = (picture, step) => CancelIf(interrupt, picture == job.Finished && step == job.Steps),
        Written = tiles => CancelIf(interrupt, tiles == job.Finished && job.Steps == 0),
    };
    RunUntilInterrupted(job, run);
}

// A search reports no progress, but it saves after each trial. Its second save is what a job that is killed then leaves.
JobRun search = AfterAnUnbrokenRun(ReleasedJobs.Search, CancellationToken.None);
var running = new Checkpoint(Path.GetTempFileName()) { Every = TimeSpan.Zero };
File.Delete(running.Path);
Task searching = Task.Run(() => ReleasedJobs.Search.Run(search with { Checkpoint = running }));
List<byte[]> saves = [];
while (saves.Count < 2 && !searching.IsCompleted)
{
    byte[]? save = File.Exists(running.Path) ? File.ReadAllBytes(running.Path) : null;
    if (save is not null && save.Length != saves.LastOrDefault()?.Length)
        saves.Add(save);
}

await searching;
if (saves[1].AsSpan().IndexOf("search"u8) < 0)
    throw new InvalidOperationException("The search ended before it was seen. Try again.");
File.WriteAllBytes(search.Checkpoint!.Path, saves[1]);

static JobRun AfterAnUnbrokenRun(ReleasedJob job, CancellationToken cancellation)
{
    var run = new JobRun(job.Name) { Memory = job.Memory };
    new ImageFile(job.Run(run)).Write(Path.Join(job.Name, "unbroken.npy"));
    return run with { Checkpoint = new(Path.Join(job.Name, "state")), Cancellation = cancellation };
}

static void RunUntilInterrupted(ReleasedJob job, JobRun run)
{
    try
    {
        job.Run(run);
    }
    catch (OperationCanceledException) when (job.Memory is not null)
    {
        // This is how a tiled job ends when it is cancelled.
    }

    if (!Path.Exists(run.Checkpoint!.Path))
        throw new InvalidOperationException($"The job {job.Name} ended before it could be interrupted.");
}

static void CancelIf(CancellationTokenSource source, bool now)
{
    if (now)
        source.Cancel();
}
