using static Imaging.Tests.Scenes;

namespace Imaging.Tests;

public class DeconvolutionTests
{
    private const int Rows = 13, Columns = 17;

    private static readonly DeconvolveOptions Faint = new() { Lambda = 1e-3, Tolerance = 1e-4, MaxIterations = 3000 };

    private static NdArray Truth => Of(Rows, Columns, Block);

    private static NdArray Data => Blurred(Rows, Columns, Block);

    private static NdArray Wrapped => Blurred(Rows, Columns, (i, j) => Block((i + Rows) % Rows, (j + Columns) % Columns));

    // The sizes are odd, the PSF is even and lopsided, and opposite edges differ.
    [Fact]
    public void ByDefaultNothingIsShiftedAndTheEdgesDoNotRing()
    {
        Near(Truth, Restore.Deconvolve(Data, LopsidedPsf, Faint).Solution, 0.1);
        NdArray wrapped = Restore.Deconvolve(Data, LopsidedPsf, Faint with { Boundary = Boundary.Periodic }).Solution;
        Assert.True((wrapped - Truth).Abs().Max() > 5);
    }

    [Theory]
    [InlineData(RestoreMethod.TotalVariation, SolverKind.PrimalDual, "pdhg")]
    [InlineData(RestoreMethod.TotalGeneralizedVariation, null, "admm")]
    [InlineData(RestoreMethod.TotalGeneralizedVariation, SolverKind.PrimalDual, "pdhg")]
    [InlineData(RestoreMethod.Hessian, SolverKind.Admm, "admm")]
    public void AFaintPriorInvertsTheBlur(RestoreMethod method, SolverKind? solver, string name)
    {
        Reconstruction result =
            Restore.Deconvolve(
                Wrapped, LopsidedPsf, Faint with { Method = method, Solver = solver, Boundary = Boundary.Periodic });
        Near(Truth, result.Solution, 0.1);
        Assert.Equal((method, name), (result.Method, result.Solver));
    }

    // Beyond a boundary of zeros the offset is missing, so it cannot be taken out first.
    [Theory]
    [InlineData(Boundary.Valid)]
    [InlineData(Boundary.Zero)]
    public void ALargeOffsetComesBack(Boundary boundary)
    {
        NdArray y = Of(1, 40, (_, j) => boundary == Boundary.Zero && (j is 0 or 39) ? 4500 : 5000);
        Psf psf = Psf.Measured(NdArray.Wrap([1.0, 8, 1]));
        Near(NdArray.Full(y.Space, 5000), Restore.Deconvolve(y, psf, Faint with { Boundary = boundary }).Solution, 0.1);
    }

    // At four samples a period, [¼ ½ ¼] has the gain H = ½ and |D|² = 2, so the filter gives H / (H² + 2λ).
    [Fact]
    public void WienerHasItsTextbookGain()
    {
        NdArray wave = Of(1, 16, (_, j) => Math.Cos(Math.PI * j / 2));
        DeconvolveOptions options = new() { Method = RestoreMethod.Wiener, Lambda = 0.5, Boundary = Boundary.Periodic };
        Near(3 + (0.4 * wave), Restore.Deconvolve(3 + wave, Psf.Measured(NdArray.Wrap([1.0, 2, 1])), options).Solution, 1e-6);
    }

    [Theory]
    [InlineData(RestoreMethod.TotalVariation, NoiseModel.Gaussian, 1e-3)]
    [InlineData(RestoreMethod.TotalVariation, NoiseModel.Poisson, 1e-5)]
    [InlineData(RestoreMethod.RichardsonLucy, NoiseModel.Poisson, null)]
    public void TheResultHasTheInputsUnitsLessTheBackground(RestoreMethod method, NoiseModel noise, double? lambda)
    {
        DeconvolveOptions options = new() { Method = method, Noise = noise, Lambda = new(lambda), Iterations = 300 };
        options = options with { Boundary = Boundary.Periodic };
        NdArray dark = Of(Rows, Columns, (i, _) => 3 * i);
        Near(Truth, Restore.Deconvolve(Wrapped + 30, LopsidedPsf, options with { Background = 30 }).Solution, 0.2);
        Near(Truth, Restore.Deconvolve(Wrapped + dark, LopsidedPsf, options with { BackgroundImage = dark }).Solution, 0.2);
    }

    [Fact]
    public void AnAutomaticBackgroundIsTheDarkLevelOfEachChannel()
    {
        NdArray spot = Of(8, 40, (_, j) => j == 30 ? 50 : 0);
        Reconstruction result =
            Restore.Deconvolve(Stack(spot + 7, spot + 90), Psf.Gaussian(1), Faint with { Background = default });
        Assert.Equal([7.0, 90], result.Channels.Select(channel => Math.Round(channel.Background!.Value, 6)));
    }

    [Theory]
    [InlineData(RestoreMethod.TotalVariation)]
    [InlineData(RestoreMethod.Wiener)]
    [InlineData(RestoreMethod.RichardsonLucy)]
    public void ZerosAndNegativeValuesGiveFiniteResults(RestoreMethod method)
    {
        NdArray stack = Stack(0 * Data, Data - 50);
        Reconstruction result = Restore.Deconvolve(stack, Psf.Gaussian(1), new() { Method = method, MaxIterations = 40 });
        Assert.True(result.Solution.IsFinite());
        Assert.Equal(0, result.Solution[0..1].Abs().Max(), 1e-20);
    }

    [Fact]
    public void EachChannelHasItsOwnPsfAndNoneLeaksIntoAnother()
    {
        Psf both = Psf.PerChannel(Psf.Gaussian(0), LopsidedPsf);
        Near(Stack(2 * Truth, Truth), Restore.Deconvolve(Stack(2 * Truth, Data), both, Faint).Solution, 0.1);
        Refused("2 PSFs", () => Restore.Deconvolve(Stack(Data, Data, Data), both));
    }

    [Fact]
    public void EachColourCanHaveItsOwnPsf()
    {
        NdArray sharp = Coloured(Stack(2 * Truth, Truth)), blurred = Coloured(Stack(2 * Truth, Data));
        Near(sharp, Restore.Deconvolve(blurred, Psf.PerChannel(Psf.Gaussian(0), LopsidedPsf), Faint).Solution, 0.1);

        static NdArray Coloured(NdArray x) => x.Reshape(x.Space.WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space));
    }

    [Fact]
    public void AVolumeTakesRichardsonLucyEvenWithADeeperPsfAndTimePointsTakeTheSameSteps()
    {
        NdArray volume = Data[..12].Reshape(3, 4, Columns), series = Stack(volume, Noise.Poisson(volume, 20));
        Reconstruction result = Restore.Deconvolve(series, Psf.Gaussian(1.5, 1, 1), new() { TimeAxes = [0] });
        Assert.Equal((RestoreMethod.RichardsonLucy, null), (result.Method, result.Lambda));
        Assert.Equal(series.Shape.ToArray(), result.Solution.Shape.ToArray());
        Assert.All(result.Pictures, picture => Assert.Equal(result.Tuned.Iterations[0], picture.Iterations));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(10)]
    public void ASaturatedSampleIsOnlyALowerBound(double background)
    {
        NdArray point = Of(1, 21, (_, j) => j == 10 ? 300 : 0);
        NdArray clipped = (Of(1, 21, (_, j) => Math.Max(0, 100 - (100.0 / 3 * Math.Abs(j - 10)))) + background).Clamp(0, 90);
        DeconvolveOptions options = Faint with { Saturation = 90, Background = background, NonNegative = true };
        Near(point, Restore.Deconvolve(clipped, Psf.Measured(NdArray.Wrap([1.0, 2, 3, 2, 1])), options).Solution, 1);
    }

    [Fact]
    public void SrgbIsDeblurredInLinearLight()
    {
        NdArray light = Blurred(Rows, Columns, (i, j) => Math.Pow(((Block(i, j) / 255) + 0.055) / 1.055, 2.4));
        NdArray stored = Of(Rows, Columns, (i, j) => 255 * ((1.055 * Math.Pow(light[i, j], 1 / 2.4)) - 0.055));
        Near(Truth, Restore.Deconvolve(stored, LopsidedPsf, Faint with { SrgbWhite = 255 }).Solution, 0.2);
        NdArray overshot = Restore.Deconvolve(Truth, Psf.Gaussian(1), Faint with { SrgbWhite = 255, Iterations = 50 }).Solution;
        Assert.Equal(0, overshot.Min());
    }

    [Theory]
    [InlineData(RestoreMethod.TotalVariation, NoiseModel.Gaussian, 256)]
    [InlineData(RestoreMethod.TotalVariation, NoiseModel.Poisson, 1)]
    [InlineData(RestoreMethod.Wiener, NoiseModel.Gaussian, 1)]
    public void TheAutomaticWeightFollowsTheScaleOfTheData(RestoreMethod method, NoiseModel noise, double ratio)
    {
        NdArray y = Noise.Gaussian(Data, 3);
        DeconvolveOptions options = new() { Method = method, Noise = noise };
        Reconstruction large = Restore.Deconvolve(y, LopsidedPsf, options);
        Reconstruction small = Restore.Deconvolve(y / 256, LopsidedPsf, options);
        Assert.Equal(ratio, large.Lambda!.Value / small.Lambda!.Value, 1e-9);
        Near(large.Solution, 256 * small.Solution, 1e-3);
    }

    [Fact]
    public void WithNoOptionsTheErrorIsHalved()
    {
        NdArray y = Noise.Gaussian(Data, 3);
        Assert.InRange(Restore.Deconvolve(y, LopsidedPsf).Solution.Distance(Truth), 0, y.Distance(Truth) / 2);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void UpscalingAlignsPixelCentres(int factor)
    {
        // The Hessian leaves a ramp free, and fine sample j lies at (j + ½)/f − ½ in coarse pixels.
        NdArray coarse = Of(5, 6, (i, j) => (2 * i) + j);
        coarse = coarse.Reshape(coarse.Space.WithSpacing(6, 6));
        NdArray expected = Of(5 * factor, 6 * factor, (i, j) => (((2 * i) + j + 1.5) / factor) - 1.5);
        foreach (Psf? psf in new[] { null, Psf.Gaussian(0.7) })
        {
            NdArray fine =
                Restore.Upscale(coarse, factor, psf, Faint with { Method = RestoreMethod.Hessian, Lambda = 0.01 }).Solution;
            Near(expected, fine, 0.02);
            Assert.Equal(6 / factor, fine.Space.Axes[1].Spacing);
        }
    }

    [Fact]
    public void WhatAMethodWouldIgnoreIsRefusedOrWarnedOf()
    {
        DeconvolveOptions lucy = new() { Method = RestoreMethod.RichardsonLucy, Iterations = 1 };
        Refused("lambda", () => Restore.Deconvolve(Data, LopsidedPsf, lucy with { Lambda = 1 }));
        Refused("solver", () => Restore.Deconvolve(Data, LopsidedPsf, lucy with { Solver = SolverKind.Admm }));
        Refused("acceleration", () => Restore.Deconvolve(Data, LopsidedPsf, new() { Accelerated = false }));
        Refused("gain", () => Restore.Deconvolve(Data, LopsidedPsf, new() { Gain = 2, Noise = NoiseModel.Gaussian }));
        Refused("RichardsonLucy", () => Restore.Upscale(Data, 2, options: lucy));
        Reconstruction clipped = Restore.Deconvolve(Data, Psf.Gaussian(1), lucy with { Saturation = 99 });
        Assert.Contains("saturated", Assert.Single(clipped.Warnings));
    }
}
