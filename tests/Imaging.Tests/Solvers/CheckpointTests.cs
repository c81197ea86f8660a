using Imaging.Tomography;

namespace Imaging.Tests.Solvers;

public sealed class CheckpointTests : IDisposable
{
    private readonly string folder = Directory.CreateTempSubdirectory("imaging-").FullName;

    public static TheoryData<string> Solvers => [.. SolverContract.Names];

    private Checkpoint Saved => new(Path.Join(folder, "state"));

    public void Dispose() => Directory.Delete(folder, recursive: true);

    [Theory]
    [MemberData(nameof(Solvers))]
    public void EverySolverGoesOnWithTheSameBitsAndHistory(string name)
    {
        SolverCase test = SolverContract.MakeEach(name, Setting.All("cpu", [5, 7]))[0].Case;
        var limits = new SolverOptions { Tolerance = 1e-30, MaxIterations = 60 };
        using var interrupt = new CancellationTokenSource();
        Result whole = test.Create().Run(limits);

        test.Create().Run(limits with
        {
            Checkpoint = Saved,
            Cancellation = interrupt.Token,
            Progress = now => Cancel(interrupt, now.Iteration >= 20),
        });
        int measured = 0;
        Result resumed = test.Create().Run(limits with { Checkpoint = Saved, Progress = _ => measured++ });

        Check.SameBits(whole.Solution, resumed.Solution);
        Assert.Equal(
            whole.History.Select(now => (now.Iteration, now.Objective)),
            resumed.History.Select(now => (now.Iteration, now.Objective)));
        Assert.True(measured < whole.History.Count || whole.Iterations <= 20);
        Assert.Empty(Directory.GetFiles(folder));
    }

    /// <summary>Every file that a run leaves at any moment, through its search and its pictures, leads to the same end.</summary>
    [Fact]
    public void AReconstructionGoesOnFromAnyOfItsSaves()
    {
        NdArray scene = Degrade.Blur(100 * Phantom.Discs().Draw(new Space(48, 48)), Psf.Gaussian(1)).To(ElementType.Float64);
        NdArray y = Noise.Gaussian(Scenes.Stack(scene, scene), 3);
        List<byte[]> saves = [];
        var options = new DeconvolveOptions
        {
            Method = RestoreMethod.TotalVariation,
            Checkpoint = Saved with { Every = TimeSpan.Zero, KeepFile = true },
        };
        Reconstruction whole = Restore.Deconvolve(
            y, Psf.Gaussian(1), options with { Progress = _ => saves.Add(File.ReadAllBytes(Saved.Path)) });

        foreach (byte[] save in saves.Where((_, k) => k % 3 == 0))
        {
            File.WriteAllBytes(Saved.Path, save);
            Check.SameBits(whole.Solution, Restore.Deconvolve(y, Psf.Gaussian(1), options with { Checkpoint = Saved }).Solution);
        }
    }

    [Fact]
    public void ASearchGoesOnFromItsLastWholeTrial()
    {
        var fit = new SquaredL2Loss(Noise.Gaussian(100 * Phantom.Discs().Draw(new Space(40, 40)), 5));
        var options = new WeightOptions { Rule = WeightRule.Sure, First = 20, Sigma = 5 };
        WeightProblem[] parts = [new(fit, new TotalVariation(), null)];
        using (var begun = new WeightTrials(parts, options, new(Saved with { Every = TimeSpan.Zero }, "")))
            begun.At(20);

        Assert.Equal(
            WeightSearch.Run(parts, options, null, null).Trials, WeightSearch.Run(parts, options, null, new(Saved, "")).Trials);
    }

    [Fact]
    public void AFileThatDoesNotBelongIsRefusedByNameAndLeftAlone()
    {
        NdArray y = new Setting(new Space(9, 9)).Array();
        var options = new RestoreOptions { Lambda = 0.3, Checkpoint = Saved };
        Restore.Denoise(y, options with { Cancellation = new(canceled: true) });
        byte[] good = File.ReadAllBytes(Saved.Path), damaged = [.. good], newer = [.. good];
        (damaged[^9], newer[8]) = ((byte)~good[^9], 3);

        Refused(good, () => Restore.Denoise(y + 1e-3, options), "other data or options");
        Refused(good, () => Restore.Denoise(y, options with { Lambda = 0.31 }), "other data or options");
        Refused(damaged, () => Restore.Denoise(y, options), "damaged");
        Refused(good[..^5], () => Restore.Denoise(y, options), "damaged");
        Refused(newer, () => Restore.Denoise(y, options), "version 3");
        Refused([1, 2], () => Restore.Denoise(y, options), "not a checkpoint");

        File.Delete(Saved.Path);
        (new SquaredL2Loss(y) + new TotalVariation()).Minimize(new() { Checkpoint = Saved, TimeLimit = TimeSpan.Zero });
        Refused(
            File.ReadAllBytes(Saved.Path),
            () => (new SquaredL2Loss(y) + (2 * new TotalVariation())).Minimize(new() { Checkpoint = Saved }),
            "other data");
    }

    /// <summary>
    /// The file was saved in the second picture. A step of height h in eight samples moves by λ/4 on each side.
    /// </summary>
    [Fact]
    public void TheFileOfVersionOneStillOpens()
    {
        NdArray y = Scenes.Stack(Scenes.Of(1, 8, (_, j) => j < 4 ? 0 : 10), Scenes.Of(1, 8, (_, j) => j < 4 ? 0 : 20));
        var options = new RestoreOptions { Lambda = 2, Tolerance = 1e-9, Checkpoint = Saved };
        File.Copy(Path.Join(AppContext.BaseDirectory, "Solvers", "version-1.checkpoint"), Saved.Path);
        List<RestoreProgress> heard = [];

        Reconstruction result = Restore.Denoise(y, options with { Progress = heard.Add });

        Assert.Equal((1, true), (heard[0].Picture, heard[0].Latest.Iteration > 10));
        Check.Close(y.Scalars().Select(value => value == 0 ? 0.5 : value - 0.5), result.Solution, 1e-3);
    }

    /// <summary>The objectives are those at which release 1.0.0 itself ended.</summary>
    [Theory]
    [InlineData("filter-tv", 0.06039266)]
    [InlineData("filter-l1", 0.11348496)]
    [InlineData("tgv", 0.09047657)]
    [InlineData("tgv-admm", 0.09047657)]
    [InlineData("few-views", 0.09045106)]
    [InlineData("count", 0.02749267)]
    [InlineData("factors", 0.03912972)]
    public void ARunThatTheReleaseBeganInAnotherWayGoesOn(string name, double objective)
    {
        File.Copy(Path.Join(AppContext.BaseDirectory, "Solvers", "Released", $"{name}.checkpoint"), Saved.Path);

        Result result = ReleasedProblems.Runs[name](new() { Tolerance = 1e-6, Checkpoint = Saved });

        Assert.Equal((true, StopReason.Converged), (result.Resumed, result.Stop));
        Assert.Equal([10, 20], result.History.Take(2).Select(now => now.Iteration));
        Check.Close(objective, result.Objective, 1e-5 * objective);
    }

    [Fact]
    public void TheReleasesRunWithAnotherWeightIsNotTakenOver()
    {
        byte[] file = File.ReadAllBytes(Path.Join(AppContext.BaseDirectory, "Solvers", "Released", "filter-tv.checkpoint"));
        Functional other = ReleasedProblems.FilteredFit() + (0.02 * new TotalVariation { Boundary = Boundary.Periodic });

        Refused(file, () => other.Minimize(new() { Tolerance = 1e-6, Checkpoint = Saved }), "other data or options");
    }

    private static void Cancel(CancellationTokenSource source, bool now)
    {
        if (now)
            source.Cancel();
    }

    private void Refused(byte[] file, Func<object> run, string cause)
    {
        File.WriteAllBytes(Saved.Path, file);
        string message = Assert.Throws<InvalidDataException>(run).Message;
        Assert.True(
            message.Contains(Saved.Path, StringComparison.Ordinal) && message.Contains(cause, StringComparison.Ordinal), message);
        Assert.Equal(file, File.ReadAllBytes(Saved.Path));
    }
}
