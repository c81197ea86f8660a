using Imaging.Tests.Operators;

namespace Imaging.Tests.Pipeline;

/// <summary>Deconvolutions whose haze is on a coarse grid, beside those with the exact PSF.</summary>
public sealed class HazeTests
{
    private static readonly Psf Glare = HazyConvolutionTests.Glare;
    private static readonly DeconvolveOptions Steps = new() { Method = RestoreMethod.RichardsonLucy, Iterations = 20 };
    private static readonly DeconvolveOptions Open = new() { Method = RestoreMethod.RichardsonLucy };
    private static readonly NdArray Counts = Observe(new(64, 72), Glare).Data;

    [Fact]
    public void AWidefieldStackComesOutAsWellAsWithTheWholePsf()
    {
        Psf psf = Psf.Parse("widefield:na=1.45,index=1.512,wavelength=461,size=27,95,95");
        (NdArray truth, NdArray y) = Observe(new Space(14, 48, 48).WithSpacing(0.3, 0.13, 0.13), psf);

        NdArray exact = Restore.Deconvolve(y, psf, Steps).Solution;
        NdArray coarse = Restore.Deconvolve(y, psf, Steps with { Haze = HazeModel.Coarse }).Solution;

        Check.Close(0, Decibels(coarse, exact, truth), 0.1);
        Assert.InRange(coarse.Distance(exact) / exact.Norm(), 1e-5, 0.02);
    }

    [Theory]
    [InlineData(RestoreMethod.TotalVariation, 1)]
    [InlineData(RestoreMethod.Wiener, 1)]
    [InlineData(RestoreMethod.RichardsonLucy, 0.8)]
    public void OtherMethodsAndANarrowedPsfTakeItToo(RestoreMethod method, double scale)
    {
        (NdArray truth, NdArray y) = Observe(new(64, 72), Glare);
        DeconvolveOptions options = method == RestoreMethod.RichardsonLucy ? Steps : new() { Method = method, Lambda = 0.02 };
        options = options with { PsfScale = scale };

        NdArray exact = Restore.Deconvolve(y, Glare, options).Solution;
        NdArray coarse = Restore.Deconvolve(y, Glare, options with { Haze = HazeModel.Coarse }).Solution;

        Check.AtMost(Decibels(coarse, exact, truth), 0.3);
    }

    [Fact]
    public void GivenStepsKeepTheExactPsf() => Check.SameBits(
        RichardsonLucy.Solve(Counts, Glare, stopping: new() { MaxIterations = 20, Tolerance = 0 }).Solution,
        Restore.Deconvolve(Counts, Glare, Steps).Solution);

    [Fact]
    public void ItsChoiceIsHandedOnWithTheSteps()
    {
        Reconstruction first = Restore.Deconvolve(Counts, Glare, Open);
        var tuned = (DeconvolveOptions)first.Tuned;

        Assert.Equal(HazeModel.Coarse, tuned.Haze);
        Check.SameBits(first.Solution, Restore.Deconvolve(Counts, Glare, tuned).Solution);
    }

    [Fact]
    public void EachChannelIsSplitIfItsOwnPsfAllows()
    {
        DeconvolveOptions coarse = Steps with { Haze = HazeModel.Coarse };
        NdArray both = NdArray.Stack([Counts, Counts], 0, AxisRole.Batch);

        NdArray result = Restore.Deconvolve(both, Psf.PerChannel(Psf.Gaussian(1), Glare), coarse).Solution;

        Check.Close(Restore.Deconvolve(Counts, Psf.Gaussian(1), Steps).Solution, result.Slice([0, 0, 0], [1, 64, 72]), 1e-2);
        Check.Close(Restore.Deconvolve(Counts, Glare, coarse).Solution, result.Slice([1, 0, 0], [1, 64, 72]), 1e-2);
    }

    [Fact]
    public void ACausticStaysExactAndSaysSoIfAsked()
    {
        Psf caustic = Psf.Measured((new Setting(new(127, 143)).Array() - 0.9).Clamp(0, 1));

        Reconstruction asked = Restore.Deconvolve(Counts, caustic, Steps with { Haze = HazeModel.Coarse });

        Check.SameBits(Restore.Deconvolve(Counts, caustic, Steps).Solution, asked.Solution);
        Assert.Contains(asked.Warnings, warning => warning.Contains("used exactly"));
        Assert.Null(new DeconvolveTask(Counts.Space, caustic, Open).Kernels.HazeOf(0));
    }

    [Fact]
    public void WhatCannotBeCoarseIsRefused()
    {
        var coarse = new DeconvolveOptions { Haze = HazeModel.Coarse };

        Check.Refused(() => new DeconvolveTask(Counts.Space, Glare, coarse with { Boundary = Boundary.Reflect }), "boundary");
        Check.Refused(() => DeconvolveTask.Upscaling(Counts.Space, 2, Glare, coarse), "upscaling");
        Check.Refused(() => new DeconvolveTask(Counts.Space, Glare, new() { Haze = (HazeModel)7 }), "haze");
    }

    [Theory]
    [InlineData(HazeModel.Exact)]
    [InlineData(HazeModel.Auto)]
    public void AJobEndsWithTheModelThatItBeganWith(HazeModel begun)
    {
        string path = Path.Join(Path.GetTempPath(), Path.GetRandomFileName());
        using var interrupt = new CancellationTokenSource();
        DeconvolveOptions saving = Open with { Checkpoint = new(path) };
        Restore.Deconvolve(
            Counts, Glare, saving with { Haze = begun, Cancellation = interrupt.Token, Progress = _ => interrupt.Cancel() });

        Reconstruction resumed = Restore.Deconvolve(Counts, Glare, saving);

        Assert.True(resumed.Resumed);
        Check.SameBits(Restore.Deconvolve(Counts, Glare, Open with { Haze = begun }).Solution, resumed.Solution);
    }

    [Theory]
    [InlineData(HazeModel.Coarse)]
    [InlineData(HazeModel.Auto)]
    public void TilesAgreeWithTheWhole(HazeModel haze)
    {
        (NdArray truth, NdArray y) = Observe(new(420, 460), Glare);
        DeconvolveOptions options = haze == HazeModel.Auto ? Open : Steps with { Haze = haze };
        long bytes = new DeconvolveTask(y.Space, Glare, options).Bytes;
        TiledJob job = TiledJob.Deconvolve(ArraySource.From(y), Glare, options with { Memory = bytes / 2 });
        var tiled = new NdArray(job.ResultSpace);

        var tuned = (DeconvolveOptions)job.Run(ArraySink.Into(tiled)).Tuned;

        NdArray whole = Restore.Deconvolve(y, Glare, tuned with { Memory = null }).Solution;
        Assert.True(job.Tiles > 1 && tuned.Haze == HazeModel.Coarse);
        Check.Close(0, Decibels(tiled, whole, truth), 0.1);
        Check.AtMost(tiled.Distance(whole), 0.02 * whole.Norm());
    }

    /// <summary>How much more one result errs than another.</summary>
    private static double Decibels(NdArray result, NdArray other, NdArray truth) =>
        20 * Math.Log10(result.Distance(truth) / other.Distance(truth));

    /// <summary>The middle of a larger scene of spots, and its counts.</summary>
    private static (NdArray Truth, NdArray Data) Observe(Space space, Psf psf)
    {
        long[] margins = [.. space.Shape.Select(length => Math.Min(length / 2, 40))];
        Space wider = space.WithShape([.. space.Shape.Zip(margins, (length, margin) => length + (2 * margin))]);
        NdArray scene = 20 + Degrade.Blur(4e6 * (new Setting(wider).Array() - 0.99).Clamp(0, 1), Psf.Gaussian(1));
        var middle = new Crop(wider, margins, space.Shape);
        return (middle.Apply(scene), Noise.Poisson(middle.Apply(new Convolution(wider, psf, Boundary.Zero).Apply(scene))));
    }
}
