using Imaging.Tomography;

namespace Imaging.Tests;

public sealed class SolveTests
{
    private static readonly NdArray Scene = 20 + (100 * Phantom.Discs(12).Draw(new Space(64, 72)));
    private static readonly LinearOperator Blur = new Convolution(Scene.Space, Psf.Disk(2), Boundary.Reflect);

    [Fact]
    public void WithAWeightItMinimisesTheStatedObjective()
    {
        NdArray y = Noise.Gaussian(Blur * Scene, 2);
        Functional objective = new SquaredL2Loss(y, Blur) + (0.4 * new TotalVariation());

        NdArray found = Restore.Solve(y, Blur, new() { Lambda = 0.4, Tolerance = 1e-4 }).Solution;

        double least = new PrimalDual(objective).Run(new() { Tolerance = 0, MaxIterations = 5000 }).Objective;
        Check.Close(least, objective.Value(found), 1e-3 * least);
    }

    [Theory]
    [InlineData(RestoreMethod.TotalVariation, 1)]
    [InlineData(RestoreMethod.TotalVariation, 1000)]
    [InlineData(RestoreMethod.PlugAndPlay, 1000)]
    public void ItFindsTheNoiseAndAWeightAtAnyGain(RestoreMethod method, double gain)
    {
        NdArray y = gain * Noise.Gaussian(Blur * Scene, 2);

        Reconstruction result = Restore.Solve(y, gain * Blur, new() { Method = method });

        Check.Close(2 * gain, result.Sigma!.Value, 0.3 * gain);
        Check.AtMost(result.Solution.Distance(Scene), 0.6 * (y / gain).Distance(Scene));
    }

    [Fact]
    public void AStackOfListsGivesAStackOfPicturesWholeOrInTiles()
    {
        var keep = new Mask(Scene.Space, Noise.Bernoulli(Scene.Space, 0.7, seed: 4));
        var y = new NdArray(new Space(3, keep.Range.Length));
        for (int k = 0; k < 3; k++)
            y.SetSlice([k, 0], (keep * ((k + 1) * Scene)).Reshape(1, -1));
        var options = new RestoreOptions { Lambda = new(0.1, 0.2, 0.3), KeepMisfit = true };

        Reconstruction whole = Restore.Solve(y, keep, options);
        var job = new TiledJob(new OperatorTask(y.Space, keep, options with { KeepMisfit = false }), ArraySource.From(y));

        Assert.Equal([3, 64, 72], whole.Solution.Shape);
        Check.AtMost(whole.Solution[2..].Reshape(Scene.Space).RelativeTo(3 * Scene), 0.12);
        Check.SameBits(whole.Solution, Tiled.Run(job).Result);
        Assert.Equal(Scene.Shape, whole.Misfit!.Shape);
    }

    /// <summary>Two views of one scene, as blocks, have the least squares of their mean.</summary>
    [Fact]
    public void TheDataMayBeBlocks()
    {
        LinearOperator twice = LinearOperator.Stack(new Identity(Scene.Space), new Identity(Scene.Space));

        NdArray found = Restore.Solve(NdArray.Block(Scene, Scene + 6), twice, new() { Method = RestoreMethod.Cgls }).Solution;

        Check.Close(Scene + 3, found, 1e-5 * Scene.Norm());
    }

    /// <summary>With twice as many random projections as pixels, least squares alone would leave an error of about σ.</summary>
    [Fact]
    public void RandomProjectionsAreNotTakenForNoise()
    {
        NdArray x = Scene[20..36, 20..36];
        LinearOperator random = MatrixOperator.Dense(Noise.Gaussian(new NdArray(new Space(512, 256)), 1 / 16.0), x.Space);

        Reconstruction result = Restore.Solve(Noise.Gaussian(random * x, 1, seed: 1), random);

        Check.AtMost(result.Solution.Distance(x) / 16, 1.5);
        Assert.Single(result.Warnings, line => line.Contains("too rough", StringComparison.Ordinal));
    }

    /// <summary>Total variation recovers a box exactly from a few random projections, so only a small weight is right.</summary>
    [Fact]
    public void FewProjectionsWithoutNoiseGetASmallWeight()
    {
        NdArray x = Scenes.Of(32, 32, (i, j) => i is > 8 and < 20 && j is > 5 and < 22 ? 100 : 20).To(ElementType.Float32);
        LinearOperator random = MatrixOperator.Dense(Noise.Gaussian(new NdArray(new Space(300, 1024)), 1 / 32.0), x.Space);

        Check.AtMost(Restore.Solve(random * x, random).Solution.RelativeTo(x), 0.01);
    }

    /// <summary>Few views of a picture that fills its frame are rough, so their noise is measured far too high.</summary>
    [Fact]
    public void ASmallSinogramIsSolvedAsWellAsWithItsTrueNoise()
    {
        NdArray x = Scenes.Of(48, 48, (i, j) => 100 + (80 * (((i / 5) + (j / 7)) % 2)));
        var model = new Projector(x.Space, new() { Angles = ScanGeometry.EvenAngles(24) });
        NdArray y = Noise.Gaussian(model * x, 5);

        double told = Restore.Solve(y, model, new() { Sigma = 5 }).Solution.Distance(x);

        Check.AtMost(Restore.Solve(y, model).Solution.Distance(x), 1.2 * told);
    }

    /// <summary>From Aᴴy alone, a denoiser would neither fill the holes nor undo the blur of a back-projection.</summary>
    [Theory]
    [InlineData("mask", 0.2)]
    [InlineData("projector", 0.5)]
    public void PlugAndPlayFarOutdoesLeastSquaresWhereTheAdjointIsNoInverse(string kind, double share)
    {
        NdArray x = Scene[.., ..64];
        LinearOperator model = kind == "mask"
            ? new Mask(x.Space, Noise.Bernoulli(x.Space, 0.4, seed: 4))
            : new Projector(x.Space, new() { Angles = ScanGeometry.EvenAngles(24) });
        NdArray y = Noise.Gaussian(model * x, 1);

        double plain = Restore.Solve(y, model, new() { Method = RestoreMethod.Cgls }).Solution.Distance(x);
        NdArray learned = Restore.Solve(y, model, new() { Sigma = 1, Method = RestoreMethod.PlugAndPlay }).Solution;

        Check.AtMost(learned.Distance(x), share * plain);
    }

    [Fact]
    public void PlugAndPlayTakesPhotonCounts()
    {
        NdArray y = Noise.Poisson(Blur * Scene);

        NdArray found = Restore.Solve(y, Blur, new() { Noise = NoiseModel.Poisson, Method = RestoreMethod.PlugAndPlay }).Solution;

        Check.AtMost(found.Distance(Scene), 0.7 * y.Distance(Scene));
    }

    [Fact]
    public void AWrongAdjointIsRefused()
    {
        LinearOperator wrong = LinearOperator.From(Scene.Space, Scene.Space, x => Blur * x, y => 0.3 * y);

        Assert.Contains(
            "adjoint", Assert.Throws<ArgumentException>(() => Restore.Solve(Scene, wrong)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ACheckpointTellsOneOperatorFromAnother()
    {
        var options =
            new RestoreOptions { Lambda = 1, Checkpoint = new(Path.Join(Path.GetTempPath(), Path.GetRandomFileName())) };
        Restore.Solve(Scene, Blur, options with { Cancellation = new(canceled: true) });

        Assert.Throws<InvalidDataException>(() => Restore.Solve(Scene, Blur * Blur, options));
        Assert.True(Restore.Solve(Scene, Blur, options).Resumed);
    }

    [Fact]
    public void ACancellationEndsTheStartOfPlugAndPlayAndTheRunResumesToTheSameBits()
    {
        int calls = 0;
        LinearOperator counted = LinearOperator.From(Scene.Space, Scene.Space, Forward, y => Blur.Adjoint(y));
        NdArray y = Noise.Gaussian(Blur * Scene, 0.1);
        var options = new RestoreOptions { Method = RestoreMethod.PlugAndPlay, Sigma = 0.1, Iterations = 1 };

        // With one step of plug-and-play, most of the work is for the start.
        Assert.Equal(StopReason.Cancelled, Restore.Solve(y, counted, options with { Cancellation = new(canceled: true) }).Stop);
        int cancelled = calls;
        NdArray unbroken = Restore.Solve(y, counted, options).Solution;
        Check.AtMost(cancelled, 0.5 * (calls - cancelled));

        options = options with { Checkpoint = new(Path.Join(Path.GetTempPath(), Path.GetRandomFileName())) };
        Restore.Solve(y, counted, options with { Cancellation = new(canceled: true) });
        Check.SameBits(unbroken, Restore.Solve(y, counted, options).Solution);

        NdArray Forward(NdArray x)
        {
            calls++;
            return Blur * x;
        }
    }

    [Fact]
    public void DataThatIsNotInTheRangeIsRefusedWithBothShapes()
    {
        string message = Assert.Throws<ArgumentException>(() => Restore.Solve(Scene[..60], Blur)).Message;

        Assert.Matches("60×72.*64×72", message);
    }
}
