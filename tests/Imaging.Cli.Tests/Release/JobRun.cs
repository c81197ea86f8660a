namespace Imaging.Cli.Tests.Release;

/// <summary>One run of a released job: the folder of its files, and the settings that are no part of the job itself.</summary>
internal sealed record JobRun(string Folder)
{
    public Checkpoint? Checkpoint { get; init; }

    public long? Memory { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Hears the picture or tile, and the step, of each measurement.</summary>
    public Action<int, int> Progress { get; init; } = (_, _) => { };

    /// <summary>Hears how many tiles have been written.</summary>
    public Action<int> Written { get; init; } = _ => { };

    public NdArray Read(string name = "input.npy") => ImageFile.Read(Path.Join(Folder, name)).Pixels;

    /// <summary>The input, whose first axis counts pictures.</summary>
    public NdArray ReadStack()
    {
        NdArray stack = Read();
        return stack.Reshape(stack.Space.WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Space));
    }

    /// <summary>A job's options, with the settings of this run added.</summary>
    public T With<T>(T options)
        where T : RestoreOptions => (T)((RestoreOptions)options with
        {
            Checkpoint = Checkpoint,
            Memory = Memory,
            Cancellation = Cancellation,
            Progress = now => Progress(now.Picture, now.Latest.Iteration),
        });

    public NdArray Finish(TiledJob job)
    {
        var result = new NdArray(job.ResultSpace);
        using var sink = new CountingSink(result, Written);
        job.Run(sink);
        return result;
    }

    private sealed class CountingSink(NdArray result, Action<int> written) : ArraySink(result.Space)
    {
        private int count;

        protected override void WriteRegion(long[] start, NdArray block)
        {
            result.SetSlice(start, block);
            written(++count);
        }
    }
}
