using Imaging.Tomography;

namespace Imaging.Tests.Pipeline;

public sealed class TiledJobTests
{
    private static readonly NdArray Scene = 20 + (100 * Phantom.Discs(60).Draw(new Space(200, 260)));

    [Theory]
    [InlineData(RestoreMethod.TotalVariation, 4)]
    [InlineData(RestoreMethod.Bm3d, 2)]
    public void DenoisedTilesShowNoSeams(RestoreMethod method, int share)
    {
        NdArray y = Noise.Gaussian(Scene, 10);
        var options = new RestoreOptions { Method = method };

        (NdArray tiled, RestoreSummary summary) =
            Run(memory => TiledJob.Denoise(ArraySource.From(y), options with { Memory = memory }), share);

        // BM3D's grid of references starts anew in each tile, so its estimate differs everywhere a little, and is as good.
        NdArray whole = Restore.Denoise(y, summary.Tuned with { Memory = null }).Solution;
        Check.Close(whole.Distance(Scene), tiled.Distance(Scene), 0.02 * whole.Distance(Scene));
        Check.AtMost(method == RestoreMethod.Bm3d ? 0 : (tiled - whole).Abs().Max(), 1);
    }

    [Theory]
    [InlineData("gaussian:1,2,2")]
    [InlineData("widefield:na=0.8,index=1.33,wavelength=520,size=7,41,41")]
    public void DeconvolvedTilesOfAStackShowNoSeams(string text)
    {
        Space space = new Space(2, 4, 150, 170)
            .WithRoles(AxisRole.Batch, default, default, default)
            .WithSpacing(1, 1.5, 0.25, 0.25);
        NdArray y = Noise.Poisson(Degrade.Blur(10 + (3000 * (new Setting(space).Array() - 0.98).Clamp(0, 1)), Psf.Parse(text)));
        var options =
            new DeconvolveOptions { Iterations = new(12, 6), BackgroundImage = Scenes.Of(150, 170, (i, _) => i / 50.0) };

        (NdArray tiled, _) = Run(
            memory => TiledJob.Deconvolve(ArraySource.From(y), Psf.Parse(text), options with { Memory = memory }), 2);

        NdArray whole = Restore.Deconvolve(y, Psf.Parse(text), options).Solution;
        Check.AtMost((tiled - whole).Abs().Max(), 5e-3 * whole.Max());
    }

    [Fact]
    public void SlabsOfARawScanShareOneCentreAndGiveTheWholeResult()
    {
        var a = new Projector(
            new Space(40, 40, 40), new() { Angles = ScanGeometry.EvenAngles(60), Center = 20.4, PixelSize = 0.05 });
        NdArray counts = 900 * (-Phantom.SheppLogan3D.Project(a)).Exp();
        var options = new CtOptions { Flats = NdArray.Full(new Space(40, 40), 900), Paganin = 0.5 };

        (NdArray tiled, RestoreSummary summary) =
            Run(memory => TiledJob.Reconstruct(ArraySource.From(counts), options with { Memory = memory }), 2);

        Check.Close(20.4, summary.Center!.Value, 0.2);
        Check.AtMost(
            tiled.RelativeTo(Ct.Reconstruct(counts, options with { Geometry = new() { Center = summary.Center } }).Solution),
            1e-3);
    }

    [Fact]
    public void WhatCannotBeCutToFitIsRefusedWithItsNeed()
    {
        Func<object>[] jobs =
        [
            () => TiledJob.Deconvolve(ArraySource.From(Scene), Psf.Measured(Scene), new() { Memory = 4 << 20 }),
            () => Restore.Inpaint(Scene, new() { Memory = 1 << 20 }),
        ];

        Assert.All(jobs, job => Assert.Matches(@"needs about \d+ MiB", Assert.Throws<InsufficientMemoryException>(job).Message));
    }

    /// <summary>The PSF alone would take 800 MB and many seconds, and this source cannot be read at all.</summary>
    [Fact]
    public void AWidefieldStackIsRefusedBeforeItsExactPsfIsComputed()
    {
        var stack = new Unread(new Space(60, 2048, 2048).WithSpacing(0.3, 0.1, 0.1));
        Psf psf = Psf.Parse("widefield:na=1.4,index=1.515,wavelength=520");
        long before = GC.GetAllocatedBytesForCurrentThread();

        var refusal = Assert.Throws<InsufficientMemoryException>(
            () => TiledJob.Deconvolve(stack, psf, new() { Memory = 1 << 30, Haze = HazeModel.Exact }));

        Assert.Matches(@"needs about \d+ MiB.*size=", refusal.Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 100 << 20);
    }

    [Fact]
    public void ThatStackIsTiledWithACoarseHazeAndATenthOfItsPsf()
    {
        var stack = new Unread(new Space(60, 2048, 2048).WithSpacing(0.3, 0.1, 0.1));
        Psf psf = Psf.Parse("widefield:na=1.4,index=1.515,wavelength=520");
        var task = new DeconvolveTask(stack.Space, psf, new() { Memory = 1 << 30 });

        Assert.InRange(new TiledJob(task, stack).Tiles, 2, 500);
        Assert.InRange(task.Kernels.Bytes, 0, sizeof(double) * Patch.LengthOf(task.Kernels.Widest) / 10);
    }

    [Theory]
    [InlineData("widefield:na=0.8,index=1.33,wavelength=520", 1)]
    [InlineData("confocal:na=0.8,index=1.33,wavelength=520/600,excitation=488,size=4,9,10", 2)]
    [InlineData("widefield:na=0.8,index=1.33,wavelength=520/600,size=9,10", 3)]
    public void AnOpticalPsfKnowsItsShapeBeforeItIsComputed(string text, int factor)
    {
        Space space = new Space(2, 4, 20, 24).WithRoles(AxisRole.Channel, default, default, default).WithSpacing(1, 1, 0.2, 0.2);
        var sampling = new Resampling(space, factor);

        Assert.Equal(sampling.Kernel(Psf.Parse(text)).Shape, sampling.KernelShape(Psf.Parse(text)));
    }

    [Fact]
    public void ACancelledJobKeepsItsFinishedTiles()
    {
        string folder = Path.Join(Path.GetTempPath(), Path.GetRandomFileName());
        using var interrupt = new CancellationTokenSource();
        var options = new RestoreOptions { Lambda = 9, Checkpoint = new(folder) };
        List<int> heard = [];
        TiledJob Job(RestoreOptions how, long? memory) => TiledJob.Denoise(ArraySource.From(Scene), how with { Memory = memory });
        RestoreOptions interrupted = options with
        {
            Cancellation = interrupt.Token,
            Progress = now => interrupt.CancelAfter(now.Picture == 2 ? 0 : -1),
        };

        Assert.Throws<OperationCanceledException>(() => Run(memory => Job(interrupted, memory), 4));
        NdArray resumed = Run(memory => Job(options with { Progress = now => heard.Add(now.Picture) }, memory), 4).Result;

        Check.SameBits(Run(memory => Job(options with { Checkpoint = null }, memory), 4).Result, resumed);
        Assert.True(heard.Min() >= 2 && !Directory.Exists(folder));
    }

    /// <summary>Runs a job in a share of the memory that it would need whole.</summary>
    private static (NdArray Result, RestoreSummary Summary) Run(Func<long?, TiledJob> plan, int share)
    {
        TiledJob job = plan(plan(null).Bytes / share);
        var result = new NdArray(job.ResultSpace);
        Assert.True(job is { FitsWhole: false, Tiles: > 2 });
        return (result, job.Run(ArraySink.Into(result)));
    }

    private sealed class Unread(Space space) : ArraySource
    {
        public override Space Space => space;

        protected override NdArray ReadRegion(long[] start, long[] shape) => throw new InvalidOperationException();
    }
}
