using System.Text;
using Imaging.Tomography;

namespace Imaging.Tests.Pipeline;

/// <summary>What a job does with a checkpoint that is not quite as it left it.</summary>
public sealed class ResumptionTests : IDisposable
{
    private static readonly NdArray Noisy = Noise.Gaussian(20 + (100 * Phantom.Discs(20).Draw(new Space(48, 400))), 5);

    private readonly string folder = Directory.CreateTempSubdirectory("imaging-").FullName;

    private Checkpoint Saved => new(Path.Join(folder, "state"));

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Fact]
    public void TilesAreKeptWithMoreMemoryAndRefusedWithTooLittle()
    {
        var options = new RestoreOptions { Method = RestoreMethod.TotalVariation, Lambda = 4, Checkpoint = Saved };
        NdArray unbroken = Tiled.Run(new DenoiseTask(Noisy.Space, options), Noisy, share: 3).Result;
        BreakTiles(options, atTile: 2);
        List<int> heard = [];
        TiledJob Job(long? memory) =>
            TiledJob.Denoise(ArraySource.From(Noisy), options with { Memory = memory, Progress = now => heard.Add(now.Picture) });

        var refusal = Assert.Throws<InsufficientMemoryException>(() => Job(memory: 100_000));
        (NdArray resumed, RestoreSummary summary) = Tiled.Run(Job(memory: null));

        Assert.Contains("tiles of its checkpoint", refusal.Message, StringComparison.Ordinal);
        Assert.Equal((2, true), (heard.Min(), summary.Resumed));
        Check.SameBits(unbroken, resumed);
        Assert.Empty(Directory.GetFileSystemEntries(folder));
    }

    [Fact]
    public void APlanWithoutASampleBindsNoLaterJob()
    {
        var options = new RestoreOptions { Lambda = 4, Checkpoint = Saved };
        BreakTiles(options, atTile: 0);
        foreach (string file in Directory.GetFiles(Saved.Path).Where(file => Path.GetFileName(file) != "plan.tile"))
            File.Delete(file);

        Assert.False(Tiled.Run(new DenoiseTask(Noisy.Space, options with { Lambda = 5 }), Noisy, share: 2).Summary.Resumed);
    }

    [Fact]
    public void AJobThatIsRefusedOnItsSampleLeavesNothing()
    {
        var task = new DeconvolveTask(
            Noisy.Space, Psf.Gaussian(1), new() { Denoiser = new Bm3d(), Lambda = 0, Checkpoint = Saved });

        Assert.Throws<ArgumentException>(() => Tiled.Run(new TiledJob(task, ArraySource.From(Noisy))));

        Assert.Empty(Directory.GetFileSystemEntries(folder));
    }

    [Fact]
    public void ItGoesOnWithTheMethodThatItRecordedUnlessAnotherIsNamed()
    {
        var options = new RestoreOptions { Lambda = 4, Checkpoint = Saved };
        RestoreOptions wavelets = options with { Method = RestoreMethod.Wavelet };
        Restore.Denoise(Noisy, wavelets with { Cancellation = new(canceled: true) });

        Assert.Throws<InvalidDataException>(() => Restore.Denoise(Noisy, options with { Method = RestoreMethod.TotalVariation }));
        Reconstruction resumed = Restore.Denoise(Noisy, options);

        Assert.Contains("Wavelet", Assert.Single(resumed.Notes), StringComparison.Ordinal);
        Check.SameBits(Restore.Denoise(Noisy, wavelets).Solution, resumed.Solution);
    }

    [Fact]
    public void AnotherModelsTilesAreRefused()
    {
        var options =
            new RestoreOptions { Denoiser = new Scaling(0.5, "half"), Sigma = 1, Checkpoint = Saved with { KeepFile = true } };
        RestoreSummary Run(Denoiser denoiser) =>
            Tiled.Run(new DenoiseTask(Noisy.Space, options with { Denoiser = denoiser }), Noisy, 3).Summary;
        Run(options.Denoiser);

        Assert.Throws<InvalidDataException>(() => Run(new Scaling(2, "double")));
        Assert.Throws<InvalidDataException>(() => Run(options.Denoiser.WithRange(0, 1)));
        Assert.Empty(Run(new Scaling(0.5, "half")).Warnings);
    }

    [Fact]
    public void ADenoiserWithoutAnIdentityIsDoubted()
    {
        var options = new RestoreOptions { Denoiser = new Scaling(0.5, null), Sigma = 1, Checkpoint = Saved };

        Assert.Empty(Restore.Denoise(Noisy, options with { Cancellation = new(canceled: true) }).Warnings);
        Assert.Contains("only by name", Assert.Single(Restore.Denoise(Noisy, options).Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void AnotherEditionOfTheNetworkIsAcceptedWithANote()
    {
        var options = new RestoreOptions { Sigma = 5, Checkpoint = Saved };
        Restore.Denoise(Noisy, options with { Cancellation = new(canceled: true) });
        byte[] file = File.ReadAllBytes(Saved.Path);
        file[file.AsSpan().IndexOf("\anetwork"u8) + 8 + sizeof(long)] ^= 1;
        WriteWithValidSum(file);

        Reconstruction resumed = Restore.Denoise(Noisy, options);

        Assert.Single(resumed.Notes, note => note.Contains("another edition", StringComparison.Ordinal));
        Check.SameBits(Restore.Denoise(Noisy, options).Solution, resumed.Solution);
    }

    [Fact]
    public void RichardsonLucyWithTheNetworkNotesAnotherEditionToo()
    {
        NdArray stack = Noise.Poisson(NdArray.Full(new Space(8, 16, 16), 50));
        var options = new DeconvolveOptions
        {
            Method = RestoreMethod.RichardsonLucyWithNetwork,
            Iterations = 6,
            Checkpoint = Saved,
        };
        Restore.Deconvolve(stack, Psf.Gaussian(1), options with { Cancellation = new(canceled: true) });
        byte[] file = File.ReadAllBytes(Saved.Path);
        file[file.AsSpan().IndexOf("\anetwork"u8) + 8 + sizeof(long)] ^= 1;
        WriteWithValidSum(file);

        Reconstruction resumed = Restore.Deconvolve(stack, Psf.Gaussian(1), options);

        Assert.Single(resumed.Notes, note => note.Contains("another edition", StringComparison.Ordinal));
    }

    [Fact]
    public void TwoRunsCannotShareACheckpoint()
    {
        var options = new RestoreOptions { Lambda = 4, Iterations = 5, Checkpoint = Saved };
        List<string> refusals = [];
        void Second(Action run) => refusals.Add(Assert.Throws<ArgumentException>(run).Message);
        Functional objective = new SquaredL2Loss(Noisy) + new TotalVariation();

        Restore.Denoise(Noisy, options with { Progress = _ => Second(() => objective.Minimize(new() { Checkpoint = Saved })) });
        var task = new DenoiseTask(Noisy.Space, options);
        Tiled.Run(task.With(options with { Progress = _ => Second(() => Tiled.Run(task, Noisy, 3)) }), Noisy, 3);

        Assert.True(refusals.Count > 2);
        Assert.All(refusals, message => Assert.Contains("in use by another run", message, StringComparison.Ordinal));
        Assert.Empty(Directory.GetFileSystemEntries(folder));
    }

    [Fact]
    public void AnUnwritableCheckpointIsRefusedBeforeTheWork()
    {
        File.WriteAllText(Saved.Path, "a file where a folder is needed");
        var options = new RestoreOptions { Lambda = 4, Progress = _ => Assert.Fail("The work began.") };
        RestoreOptions tooLong = options with { Checkpoint = new(Path.Join(folder, new string('x', 300))) };

        Assert.Throws<ArgumentException>(() => Restore.Denoise(Noisy, tooLong));
        Assert.Throws<ArgumentException>(
            () => Tiled.Run(new DenoiseTask(Noisy.Space, options with { Checkpoint = Saved }), Noisy, 3));
    }

    [Fact]
    public void ASaveThatFailsLaterWarnsOnceAndTheWorkGoesOn()
    {
        List<string> heard = [];
        var options = new RestoreOptions { Lambda = 4, Iterations = 40 };
        Checkpoint often = Saved with { Every = TimeSpan.Zero, Warn = heard.Add };

        Reconstruction result = Restore.Denoise(
            Noisy, options with { Checkpoint = often, Progress = _ => Directory.CreateDirectory(Saved.Path + ".partial") });

        Assert.Contains("could not be saved", Assert.Single(heard), StringComparison.Ordinal);
        Assert.Equal(heard, result.Warnings);
        Check.SameBits(Restore.Denoise(Noisy, options).Solution, result.Solution);
    }

    [Fact]
    public void ASearchThatIsCancelledBetweenTrialsEndsAsAnUnbrokenOne()
    {
        var fit = new SquaredL2Loss(Noisy);
        var options = new WeightOptions { Rule = WeightRule.Sure, First = 40, Sigma = 5 };
        WeightProblem[] parts = [new(fit, new TotalVariation(), null)];
        using (var begun = new WeightTrials(parts, options, new(Saved with { Every = TimeSpan.Zero }, "")))
            Array.ForEach([40, 2.5], weight => begun.At(weight));
        var journal = new Journal(Saved, "");

        // Both trials come from the file, so the cancellation is first seen between two trials.
        WeightSearch.Run(parts, options with { Cancellation = new(canceled: true) }, null, journal);
        journal.Keep("choice 0", file => file.Write(0));
        journal.Save();

        Assert.Equal(["search"], CheckpointFile.Open(Saved)!.Sections.Keys);
    }

    /// <summary>Whatever bytes lie under a valid checksum, a run ends or refuses the file by name.</summary>
    [Fact]
    public void WrongContentsUnderAValidChecksumAreRefusedCleanly()
    {
        NdArray y = Noisy[..6, ..4].Reshape(new Space(2, 3, 4).WithRoles(AxisRole.Batch, default, default));
        var options =
            new RestoreOptions { Method = RestoreMethod.TotalVariation, Sigma = 5, Iterations = 30, Checkpoint = Saved };
        using var interrupt = new CancellationTokenSource();
        Restore.Denoise(
            y, options with { Cancellation = interrupt.Token, Progress = now => CancelIf(interrupt, now.Picture == 1) });
        byte[] good = File.ReadAllBytes(Saved.Path);

        int refused = 0;
        for (int place = 16; place < good.Length; place++)
        {
            foreach (byte[] wrong in (byte[][])[good[..place], With(good, place, 0xFF), With(good, place, 0x7F)])
            {
                WriteWithValidSum(wrong);
                Exception? failure = Record.Exception(() => Restore.Denoise(y, options));
                Assert.True(
                    failure is null || (failure is InvalidDataException && failure.Message.Contains(Saved.Path)),
                    $"{place}: {failure}");
                refused += failure is null ? 0 : 1;
            }
        }

        Assert.True(refused > good.Length);

        static byte[] With(byte[] bytes, int place, byte value) => [.. bytes[..place], value, .. bytes[(place + 1)..]];
    }

    [Fact]
    public void APlanWithWrongContentsIsRefusedCleanly()
    {
        var options = new RestoreOptions { Lambda = 4, Checkpoint = Saved };
        BreakTiles(options, atTile: 0);
        string path = Path.Join(Saved.Path, "plan.tile");
        byte[] good = File.ReadAllBytes(path);
        int refused = 0;

        for (int place = good.AsSpan().IndexOf(Encoding.ASCII.GetBytes("plan")); place < good.Length; place++)
        {
            WriteWithValidSum([.. good[..place], 0xFF, .. good[(place + 1)..]], path);
            Exception? failure = Record.Exception(() => TiledJob.Denoise(ArraySource.From(Noisy), options));
            Assert.True(failure is null or InvalidDataException, $"{place}: {failure}");
            refused += failure is null ? 0 : 1;
        }

        Assert.True(refused > 50);
    }

    private static void CancelIf(CancellationTokenSource source, bool now)
    {
        if (now)
            source.Cancel();
    }

    private static void BreakTiles(RestoreOptions options, int atTile)
    {
        using var interrupt = new CancellationTokenSource();
        options = options with { Cancellation = interrupt.Token, Progress = now => CancelIf(interrupt, now.Picture == atTile) };
        Assert.Throws<OperationCanceledException>(() => Tiled.Run(new DenoiseTask(Noisy.Space, options), Noisy, share: 3));
    }

    private void WriteWithValidSum(byte[] file, string? path = null)
    {
        BitConverter.TryWriteBytes(file.AsSpan(12), ~Checksum.Add(uint.MaxValue, file.AsSpan(16)));
        File.WriteAllBytes(path ?? Saved.Path, file);
    }

    private sealed class Scaling(double factor, string? identity) : Denoiser
    {
        public override int Reach => 0;

        public override string? Identity => identity;

        protected override void DenoiseCore(NdArray noisy, double sigma, NdArray result, Workspace workspace) =>
            result.SetScaled(factor, noisy);
    }
}
