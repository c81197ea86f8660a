using Imaging.Tomography;

namespace Imaging.Tests.Pipeline;

/// <summary>A task that the library has never heard of gets all that its own tasks have.</summary>
public sealed class ToyTaskTests : IDisposable
{
    private const double Dimming = 0.25, Sigma = 2;

    private static readonly NdArray Scene = 20 + (100 * Phantom.Discs(40).Draw(new Space(150, 210)));
    private static readonly NdArray Dim = Noise.Gaussian(Dimming * Scene, Sigma);

    private readonly string folder = Directory.CreateTempSubdirectory("imaging-").FullName;

    public void Dispose() => Directory.Delete(folder, recursive: true);

    /// <summary>½‖dx − y‖² + λ TV(x) is d² times ½‖x − y/d‖² + (λ/d²) TV(x).</summary>
    [Fact]
    public void ItMinimisesItsOwnObjective()
    {
        NdArray found = new UndimTask(Dim.Space, new() { Lambda = 0.5, Tolerance = 1e-5 }).Run(Dim).Solution;

        NdArray expected =
            Restore.Denoise(Dim / Dimming, new() { Lambda = 0.5 / (Dimming * Dimming), Tolerance = 1e-6 }).Solution;
        Check.AtMost(found.RelativeTo(expected), 1e-3);
    }

    [Fact]
    public void ItGetsAWeightForEachChannelOfAStack()
    {
        NdArray noisier = Noise.Gaussian(Dimming * Scene, 3 * Sigma, seed: 1);
        NdArray stack = Scenes.Stack(Dim.To(ElementType.Float64), noisier.To(ElementType.Float64)).To(Dim.Type);

        Reconstruction result = new UndimTask(stack.Space, new()).Run(stack);

        Check.Close(Sigma, result.Channels[0].Sigma!.Value, 0.15 * Sigma);
        Check.Close(3 * Sigma, result.Channels[1].Sigma!.Value, 0.45 * Sigma);
        Assert.Equal(WeightRule.Gcv, result.Search!.Rule);
        Assert.True(result.Tuned.Lambda[1] > 2 * result.Tuned.Lambda[0]);
        Check.AtMost(result.Solution[..1].Reshape(Scene.Space).Distance(Scene), 0.5 * (Dim / Dimming).Distance(Scene));
    }

    [Fact]
    public void ItGetsTiles()
    {
        var task = new UndimTask(Dim.Space, new());

        (NdArray tiled, RestoreSummary summary) = Tiled.Run(task, Dim, share: 2);

        Check.AtMost(tiled.RelativeTo(task.With(summary.Tuned with { Memory = null }).Run(Dim).Solution), 3e-3);
    }

    [Fact]
    public void ItGetsAReport()
    {
        Reconstruction result = new UndimTask(Dim.Space, new() { KeepMisfit = true }).Run(Dim);

        string page = new Report(Dim, result).ToHtml();

        Check.Close(Dim - (Dimming * result.Solution), result.Misfit!, 1e-5 * Dim.Norm());
        Assert.Contains("<h2>Residual</h2>", page, StringComparison.Ordinal);
        Assert.Contains("The search for lambda", page, StringComparison.Ordinal);
    }

    [Fact]
    public void ItGetsCheckpoints()
    {
        var options = new RestoreOptions { Lambda = 0.5, Iterations = 60, Checkpoint = new(Path.Join(folder, "state")) };
        using var interrupt = new CancellationTokenSource();
        new UndimTask(Dim.Space, options with { Cancellation = interrupt.Token, Progress = _ => interrupt.Cancel() }).Run(Dim);

        Reconstruction resumed = new UndimTask(Dim.Space, options).Run(Dim);

        Reconstruction unbroken = new UndimTask(Dim.Space, options).Run(Dim);
        Assert.Equal((true, false), (resumed.Resumed, unbroken.Resumed));
        Check.SameBits(unbroken.Solution, resumed.Solution);
    }

    /// <summary>Recovers a picture that was seen through a grey filter.</summary>
    private sealed class UndimTask(Space data, RestoreOptions options) : RestoreTask(
        data, options, RestoreMethod.TotalVariation, Methods.Priors(new() { Tolerance = 1e-4 }, looseTolerance: 1e-2))
    {
        internal override RestoreTask With(Space data, RestoreOptions options) => new UndimTask(data, options);

        internal override Observation Observe(NdArray data, Choices known) => new DimData(this, data);

        internal override long? Halo(int axis, long reach) => AlongSpace(axis, reach);
    }

    private sealed class DimData(RestoreTask task, NdArray data) : Observation(task, data)
    {
        public override Formulation Formulate(Patch region, Choices choices, NdArray? initial)
        {
            NdArray y = PartOf(Data, region);
            return new(y) { Model = Dimming * new Identity(y.Space), Boundary = Boundary.Zero, Start = initial ?? (y / Dimming) };
        }
    }
}
