using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Cli.Tests.Release;

/// <summary>The library's calls that made the fixtures. This file is compiled against release 1.0.0 too.</summary>
internal static class ReleasedJobs
{
    /// <summary>It was stopped in its search for a weight, before any picture was begun.</summary>
    public static ReleasedJob Search { get; } = new("search", run => Searching(run).Solution);

    public static ReleasedJob[] Whole { get; } =
    [
        new("solver", Solver) { Steps = 20 },
        new("stack", Stack) { Finished = 1, Steps = 20 },
        new("time-points", TimePoints) { Finished = 1, Steps = 10 },
        new("default-method", DefaultMethod) { Steps = 9 },
        new("inpaint", Inpaint) { Steps = 20 },
        new("upscale", Upscale) { Steps = 20 },
        new("mri", KSpace) { Steps = 10 },
        new("raw-scan", RawScan) { Finished = 1, Steps = 10 },
    ];

    public static ReleasedJob[] Tiled { get; } =
    [
        new("tiles-tv", TilesByTv) { Finished = 2, Steps = 20, Memory = 177_000 },
        new("tiles-network", TilesByNetwork) { Finished = 2, Memory = 410_000 },
        new("tiles-rl", TilesByRichardsonLucy) { Finished = 5, Steps = 10, Memory = 82_000 },
        new("tiles-pnp", TilesByPlugAndPlay) { Finished = 2, Steps = 9, Memory = 530_000 },
        new("slabs-fbp", run => Slabs(run, null)) { Finished = 2, Memory = 190_000 },
        new("slabs-tv", run => Slabs(run, RestoreMethod.TotalVariation)) { Finished = 2, Steps = 10, Memory = 320_000 },
    ];

    private static Psf Blur => Psf.Gaussian(1);

    public static ReleasedJob Named(string name) => Whole.Concat(Tiled).Single(job => job.Name == name);

    public static Reconstruction Searching(JobRun run) =>
        Restore.Denoise(run.Read(), run.With(new RestoreOptions { Method = RestoreMethod.TotalVariation }));

    private static NdArray Solver(JobRun run)
    {
        NdArray y = run.Read();
        Functional objective = new SquaredL2Loss(y, new Convolution(y.Space, Blur)) + (2 * new TotalVariation());
        var options = new SolverOptions
        {
            Checkpoint = run.Checkpoint,
            Cancellation = run.Cancellation,
            Progress = now => run.Progress(0, now.Iteration),
        };
        return objective.Minimize(options).Solution;
    }

    private static NdArray Stack(JobRun run) =>
        Restore.Denoise(run.ReadStack(), run.With(new RestoreOptions { Method = RestoreMethod.TotalVariation })).Solution;

    private static NdArray TimePoints(JobRun run)
    {
        var options = new DeconvolveOptions { Method = RestoreMethod.RichardsonLucy, TimeAxes = [0] };
        return Restore.Deconvolve(run.ReadStack(), Blur, run.With(options)).Solution;
    }

    private static NdArray DefaultMethod(JobRun run) =>
        Restore.Deconvolve(run.Read(), Blur, run.With(new DeconvolveOptions())).Solution;

    private static NdArray Inpaint(JobRun run)
    {
        var options = new InpaintOptions { Method = RestoreMethod.TotalVariation, Known = run.Read("known.npy") };
        return Restore.Inpaint(run.Read(), run.With(options)).Solution;
    }

    private static NdArray Upscale(JobRun run) =>
        Restore.Upscale(run.Read(), 2, null, run.With(new DeconvolveOptions { Lambda = 1, Iterations = 60 })).Solution;

    private static NdArray KSpace(JobRun run) => Mr.Reconstruct(run.Read(), run.With(new MriOptions())).Solution;

    private static NdArray RawScan(JobRun run) => Ct.Reconstruct(run.Read(), Scan(run, RestoreMethod.TotalVariation)).Solution;

    private static NdArray TilesByTv(JobRun run)
    {
        var options = new RestoreOptions { Method = RestoreMethod.TotalVariation };
        return run.Finish(TiledJob.Denoise(ArraySource.From(run.Read()), run.With(options)));
    }

    private static NdArray TilesByNetwork(JobRun run) =>
        run.Finish(TiledJob.Denoise(ArraySource.From(run.Read()), run.With(new RestoreOptions())));

    private static NdArray TilesByRichardsonLucy(JobRun run)
    {
        var options = new DeconvolveOptions { Method = RestoreMethod.RichardsonLucy };
        return run.Finish(TiledJob.Deconvolve(ArraySource.From(run.ReadStack()), Blur, run.With(options)));
    }

    private static NdArray TilesByPlugAndPlay(JobRun run)
    {
        Psf smear = Psf.Measured(NdArray.Wrap(new float[] { 1, 2, 2, 2, 1 }, 1, 5));
        return run.Finish(TiledJob.Deconvolve(ArraySource.From(run.Read()), smear, run.With(new DeconvolveOptions())));
    }

    private static NdArray Slabs(JobRun run, RestoreMethod? method) =>
        run.Finish(TiledJob.Reconstruct(ArraySource.From(run.Read()), Scan(run, method)));

    private static CtOptions Scan(JobRun run, RestoreMethod? method) =>
        run.With(new CtOptions { Method = method, Flats = run.Read("flats.npy"), Darks = run.Read("darks.npy") });
}
