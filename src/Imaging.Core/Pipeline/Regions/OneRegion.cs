namespace Imaging;

/// <summary>
/// A job in one piece. Its region is the caller's array, which is also its sample, and its checkpoint is one file.
/// </summary>
internal sealed class OneRegion : Regions
{
    private readonly NdArray data;
    private Region? region;
    private RegionResult? result;

    private OneRegion(RestoreTask task, NdArray data, Resumption resumption)
        : base(task)
    {
        this.data = data;
        Resumption = resumption;
    }

    public override long Count => 1;

    private Region Opened => region ??= new Region(Task, data, Task.Options.Checkpoint, given: null, Resumption);

    public static Reconstruction Run(RestoreTask task, NdArray data)
    {
        Checkpoint? checkpoint = task.Options.Checkpoint;
        var resumption = new Resumption(checkpoint);
        CheckpointFile? earlier = checkpoint is null ? null : CheckpointFile.Peek(checkpoint.Path);
        long limit = task.Options.Memory ?? data.Device.Memory;
        task = resumption.Follow(task, earlier).Planned(planned => RequireRoom(planned, limit, earlier));

        var whole = new OneRegion(task, data, resumption);
        RestoreSummary summary = new Runner(whole).Run();
        Dictionary<string, NdArray> outputs = new(whole.result!.Outputs);
        foreach ((string name, NdArray found) in task.Findings)
            outputs[name] = found;
        return new Reconstruction(summary, whole.result.Solution, outputs);
    }

    public override IDisposable? Hold() => Task.Options.Checkpoint is { } checkpoint ? CheckpointLock.OnFile(checkpoint) : null;

    public override Choices Choose(int channel) => Opened.Choose(channel);

    public override RegionOutcome Solve(long index, Choices[]? chosen, long began)
    {
        result = Opened.Solve(chosen, Task.Options.Progress, began);
        Opened.Finish(keepsResult: false);
        return Opened.Outcome;
    }

    private static RestoreTask RequireRoom(RestoreTask task, long limit, CheckpointFile? earlier)
    {
        var memory = new MemoryModel(task) { IsAsReleased = earlier?.Version == 1 };
        if (memory.Fits(task.Data, FirstVersion.Allowed(limit, earlier?.Version)))
            return task;
        string cure = earlier is null
            ? "Allow more, or work on a part."
            : "Its checkpoint was made in one piece. Allow more, or remove that to start again.";
        throw MemoryRefusal.Of(memory.BytesFor(task.Data), limit, cure);
    }
}
