using Imaging.Tomography;

namespace Imaging;

/// <summary>
/// A reconstruction that is read, solved and written in overlapping tiles, so that it needs only
/// <see cref="RestoreOptions.Memory"/>. Automatic choices are made once for each channel, on a sample from all over the data.
/// Making the job plans it, and refuses one that cannot fit.
/// </summary>
/// <remarks>
/// Its checkpoint is a folder, with a file for each tile that is finished or under way. A job that goes on from one keeps the
/// tiles that it recorded.
/// </remarks>
public sealed class TiledJob
{
    private readonly Tiles tiles;
    private readonly Runner runner;

    /// <summary>Plans any task. A picture whose model forbids a cut is one tile.</summary>
    /// <param name="task">What is to be done.</param>
    /// <param name="source">Its data.</param>
    /// <param name="where">The device and the ranks.</param>
    public TiledJob(RestoreTask task, ArraySource source, TileOptions? where = null)
    {
        tiles = Imaging.Tiles.Of(task, source, where ?? new());
        runner = new Runner(tiles);
    }

    /// <summary>About the memory that the job would need in one piece.</summary>
    public long Bytes => tiles.Planner.WholeBytes;

    /// <summary>Whether that is within its limit, and no checkpoint holds it to tiles.</summary>
    public bool FitsWhole => tiles.FitsWhole;

    /// <summary>The number of tiles, over all channels and time points.</summary>
    public long Tiles => tiles.Count;

    /// <summary>The space of the sink that it needs.</summary>
    public Space ResultSpace => tiles.ResultSpace;

    /// <summary>The device that it works on: that of its options, or their fallback once that has taken over.</summary>
    public Device Device => tiles.Device;

    /// <summary>Plans <see cref="Restore.Denoise"/>.</summary>
    public static TiledJob Denoise(ArraySource noisy, RestoreOptions? options = null, TileOptions? where = null) =>
        new(new DenoiseTask(noisy.Space, options ?? new()), noisy, where);

    /// <summary>Plans <see cref="Restore.Deconvolve"/>. A picture with a periodic boundary is never cut.</summary>
    public static TiledJob Deconvolve(
        ArraySource blurred, Psf psf, DeconvolveOptions? options = null, TileOptions? where = null) =>
        new(new DeconvolveTask(blurred.Space, psf, options ?? new()), blurred, where);

    /// <summary>Plans <see cref="Ct.Reconstruct"/>, in slabs of rows, for a parallel or fan beam of (angle, row, bin).</summary>
    public static TiledJob Reconstruct(ArraySource scan, CtOptions? options = null, TileOptions? where = null)
    {
        var task = new CtTask(scan.Space, options ?? new());
        Refuse.If(
            !task.HasSlabs,
            "Only a stack of projections whose rows are slices can be cut into slabs, unlike a cone beam or trial centres.");
        return new(task, scan, where);
    }

    /// <summary>Makes the automatic choices, once, and says what they are. <see cref="Run(ArraySink)"/> calls it too.</summary>
    public RestoreSummary Choose()
    {
        tiles.RequireTileable();
        return runner.Choose();
    }

    /// <summary>
    /// Solves the tiles and completes the sink. If it is cancelled it throws, since no part of a result is one.
    /// </summary>
    /// <param name="sink">The first rank's. The others give null, and hear only of their own tiles.</param>
    public RestoreSummary Run(ArraySink? sink) => Run(sink, uncertainty: null);

    /// <summary>The same for a job with <see cref="RestoreOptions.Uncertainty"/>, which completes both sinks.</summary>
    /// <param name="sink">The first rank's. The others give null.</param>
    /// <param name="uncertainty">Likewise. It has the result's shape, and its element type is real.</param>
    public RestoreSummary Run(ArraySink? sink, ArraySink? uncertainty)
    {
        tiles.RequireTileable();
        if (tiles.Leads)
        {
            ArgumentNullException.ThrowIfNull(sink);
            ResultSpace.Require(sink.Space, "The sink");
            Refuse.If(
                tiles.Task.Options.Uncertainty == uncertainty is null,
                "The option Uncertainty and a sink for the uncertainty go together. Give both or neither.");
            if (uncertainty is not null)
                ErrorMap.SpaceFor(ResultSpace).Require(uncertainty.Space, "The sink for the uncertainty");
            tiles.Sink = sink;
            tiles.ErrorSink = uncertainty;
        }

        return runner.Run();
    }
}
