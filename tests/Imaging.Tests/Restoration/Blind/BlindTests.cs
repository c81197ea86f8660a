using static Imaging.Tests.Shakes;

namespace Imaging.Tests;

public class BlindTests
{
    private static readonly NdArray Scene = Leaves(150, 170);

    private static readonly Dictionary<string, Psf> Blurs = new()
    {
        ["hook"] = Hook,
        ["line"] = Psf.Motion(17, 120),
        ["disk"] = Psf.Disk(4),
    };

    [Theory]
    [InlineData("hook", 1)]
    [InlineData("hook", 4)]
    [InlineData("line", 1)]
    [InlineData("disk", 1)]
    public void TheKernelIsFoundWithNoSizeGiven(string blur, double sigma)
    {
        FoundPsf found = Find(Photograph(Scene, Blurs[blur], sigma));
        Assert.Empty(found.Warnings);
        Assert.InRange(Likeness(Blurs[blur], found.Psf), 0.93, 1);
    }

    [Fact]
    public void TheLikenessTellsAKernelFromItsMirrorImage()
    {
        NdArray kernel = Hook.Realize(Scene.Space);
        Psf turned = Psf.Measured(NdArray.Wrap(kernel.ToArray<float>().Reverse().ToArray(), 13, 13));
        Assert.InRange(Likeness(Hook, turned), 0, 0.9);
        Assert.InRange(Likeness(Hook, Hook), 0.999, 1.001);
    }

    [Fact]
    public void TheResultIsSharperAndHasItsPsf()
    {
        NdArray y = Photograph(Scene, Hook);
        Reconstruction result = Restore.Deconvolve(y, Psf.Blind());
        Check.AtMost(Miss(Scene, result.Solution), 0.5 * Miss(Scene, y));
        Assert.Empty(result.Warnings);
        Assert.Contains(result.Notes, note => note.Contains("A blur was found"));
        Check.Close(result.Psf!.Realize(y.Space), result.Outputs["psf"].To(y.Type), 1e-6);
        Check.Close(result.Solution, Restore.Deconvolve(y, result.Psf, (DeconvolveOptions)result.Tuned).Solution, 1e-4);
    }

    [Fact]
    public void TheUnitsAndAnOffsetChangeNothing()
    {
        NdArray y = Photograph(Scene, Hook);
        Assert.InRange(Likeness(Find(y).Psf, Find((1e-4 * y) + 0.3).Psf), 0.995, 1.001);
    }

    [Fact]
    public void ABlurOfLightIsFoundInEncodedAndClippedValues()
    {
        NdArray light = Photograph(Scene * Scene / 150, Hook, sigma: 0.5).Clamp(0, 255);
        FoundPsf found = Find(Srgb.Encode(light, 255), new() { SrgbWhite = 255, Saturation = 254.9 });
        Assert.InRange(Likeness(Hook, found.Psf), 0.93, 1);
    }

    [Fact]
    public void BadSamplesDoNotPassForSharpPoints()
    {
        NdArray y = Photograph(Scene, Hook);
        for (int k = 1; k < 20; k++)
            y[7 * k, 61 * k % 170] = k % 2 == 0 ? 5000 : double.NaN;
        Assert.InRange(Likeness(Hook, Find(y).Psf), 0.93, 1);
    }

    [Fact]
    public void ASharpPictureStaysAsItIs()
    {
        NdArray y = Noise.Gaussian(Scene, 1);
        Reconstruction result = Restore.Deconvolve(y, Psf.Blind());
        Check.Close(y, result.Solution, 1e-6);
        Assert.Empty(result.Warnings);
        Assert.Contains(result.Notes, note => note.Contains("sharp"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    public void APictureWithoutEdgesIsSaidToFail(double sigma)
    {
        NdArray y = Noise.Gaussian(NdArray.Full(Scene.Space, 100), sigma);
        Reconstruction result = Restore.Deconvolve(y, Psf.Blind());
        Check.Close(y, result.Solution, 1e-6);
        Assert.Contains(result.Warnings, warning => warning.Contains("failed"));
    }

    [Fact]
    public void AGivenSizeBoundsTheKernel()
    {
        Psf found = Find(Photograph(Scene, Hook), psf: Psf.Parse("auto:15")).Psf;
        Assert.InRange(Likeness(Hook, found), 0.93, 1);
        Assert.All([0, 1], axis => Assert.InRange(KernelShape.Span(found.Lay(Scene.Space), axis), 1, 15));
    }

    [Fact]
    public void EachChannelHasItsOwnBlurAndTimePointsShareOne()
    {
        NdArray stack = NdArray.Stack([Photograph(Scene, Hook), Photograph(Scene, Blurs["line"])], 0, AxisRole.Batch);
        FoundPsf channels = Find(stack), moments = Find(stack, new() { TimeAxes = [0] });
        Assert.InRange(Likeness(Hook, channels.Psf.ForChannel(0)), 0.93, 1);
        Assert.InRange(Likeness(Blurs["line"], channels.Psf.ForChannel(1)), 0.93, 1);
        Assert.Equal(1, moments.Psf.Channels);
        Assert.Contains("time points", Assert.Single(moments.Warnings));
    }

    [Fact]
    public void TilesUndoTheBlurOfTheWhole()
    {
        NdArray y = Photograph(Leaves(60, 5000), Psf.Motion(7, 0)), tiled = y.Like();
        var options = new DeconvolveOptions { Method = RestoreMethod.TotalVariation, Lambda = 0.3, Iterations = 30 };
        Reconstruction whole = Restore.Deconvolve(y, Psf.Blind(), options);
        var task = new DeconvolveTask(y.Space, Psf.Blind(), options);
        TiledJob job = new(task.With(options with { Memory = 14 << 20 }), ArraySource.From(y));
        RestoreSummary summary = job.Run(ArraySink.Into(tiled));
        Assert.True(job.Tiles > 1);
        Check.SameBits(whole.Psf!.Realize(y.Space), summary.Psf!.Realize(y.Space));
        Check.AtMost(tiled.Distance(whole.Solution), 0.1 * y.Distance(whole.Solution));
    }

    [Fact]
    public void TheCropHasEdgesInAllDirectionsAndIsNotClipped()
    {
        NdArray picture = Scenes.Of(64, 640, (_, j) => j / 8 % 2 * 250).To(ElementType.Float32);
        picture.SetSlice([0, 100], (4 * Leaves(64, 160)).Clamp(0, 255));
        picture.SetSlice([0, 400], Leaves(64, 160));
        Patch crop = TellingCrop.Of(ArraySource.From(picture), Patch.Whole(picture.Space), [64, 64], ceiling: 255);
        Assert.InRange(crop.Start[1], 380, 520);
    }

    [Fact]
    public void WhatCannotBeFoundIsRefusedAtOnce()
    {
        Check.Refused(() => Task(new Space(8, 64, 64), Psf.Blind()), "photograph", "--fit-psf");
        Check.Refused(() => Task(new Space(40, 64), Psf.Blind()), "48 pixels");
        Check.Refused(() => Task(new Space(90, 90), Psf.Blind(31)), "allows 30");
        Check.Refused(() => Task(new Space(64, 64).To(ElementType.Complex64), Psf.Blind()), "real");
        Check.Refused(() => Task(Scene.Space, Psf.Blind(), fits: true), "no numbers");
        Check.Refused(() => Task(Scene.Space, Hook, fits: true), "described");
        Check.Refused(() => Restore.Upscale(Scene, 2, Psf.Blind()), "upscaling");
        Check.Refused(() => new Convolution(Scene.Space, Psf.Blind()), "no samples");
        Check.Refused(() => Psf.PerChannel(Psf.Blind(), Hook), "alone");
        Check.Refused(() => Psf.Blind(2), "at least 3");

        static DeconvolveTask Task(Space space, Psf psf, bool fits = false) => new(space, psf, new() { FitsPsf = fits });
    }

    [Fact]
    public void TheSearchKeepsToTheMemoryAndCanBeCancelled()
    {
        NdArray y = Photograph(Scene, Hook);
        Assert.Throws<InsufficientMemoryException>(() => Find(y, new() { Memory = 4 * y.Space.Bytes }));
        Assert.ThrowsAny<OperationCanceledException>(() => Find(y, new() { Cancellation = new(canceled: true) }));
    }

    private static FoundPsf Find(NdArray y, DeconvolveOptions? options = null, Psf? psf = null) =>
        new DeconvolveTask(y.Space, psf ?? Psf.Blind(), options ?? new()).SettlePsf(ArraySource.From(y)).Found!;
}
