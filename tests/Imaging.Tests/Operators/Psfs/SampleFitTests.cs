using System.Globalization;
using System.Text.RegularExpressions;

namespace Imaging.Tests;

public class SampleFitTests
{
    private const string Water = "index=1.333,wavelength=600";

    private static readonly Space Stack = new Space(20, 40, 40).To(ElementType.Float64).WithSpacing(0.3, 0.11, 0.11);
    private static readonly Space Plane = new Space(40, 40).To(ElementType.Float64).WithSpacing(0.11, 0.11);

    /// <summary>The value of a key in a description; 0 if it is left out.</summary>
    internal static double ValueOf(Psf psf, string key) => Regex.Match($"{psf}", $"[:,]{key}=([^,]+)") is { Success: true } match
        ? double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture)
        : 0;

    [Theory]
    [InlineData("widefield:")]
    [InlineData("confocal:excitation=561,")]
    public void FindsTheApertureAndAberrationsOfANoisyBeadOffItsVoxel(string start)
    {
        // Voxels are summed from finer ones, unevenly about the origin, so the bead lies a third of a voxel aside.
        const string Faults = "spherical=-0.09,coma=0.05,coma-angle=140,astigmatism=0.04,astigmatism-angle=-25";
        NdArray fine = Psf.Parse($"{start}na=1.12,{Water},{Faults},size=51,69,69")
            .Realize(Stack.WithSpacing(0.1, 0.11 / 3, 0.11 / 3));
        NdArray bead = fine[1..46, 2..65, 4..67].Reshape(15, 3, 21, 3, 21, 3).Sum(5).Sum(3).Sum(1);
        Psf fitted = Psf.Parse($"{start}na=1.2,{Water}").FitTo(Noisy(bead, 0.003), Stack);
        Assert.Equal(1.12, ValueOf(fitted, "na"), 0.01);
        Assert.Equal(-0.09, ValueOf(fitted, "spherical"), 0.01);
        Assert.Equal(0.05, ValueOf(fitted, "coma"), 0.01);
        Assert.Equal(140, ValueOf(fitted, "coma-angle"), 8.0);
        Assert.Equal(0.04, ValueOf(fitted, "astigmatism"), 0.01);
        Assert.Equal(-25, ValueOf(fitted, "astigmatism-angle"), 8.0);
        Assert.DoesNotContain("trefoil", $"{fitted}");
        Assert.DoesNotContain("size", $"{fitted}");
    }

    [Fact]
    public void FindsComaInOnePlane()
    {
        NdArray bead = Psf.Parse($"widefield:na=1.2,{Water},coma=0.08,coma-angle=-70,size=21,21").Realize(Plane);
        Psf fitted = Psf.Parse($"widefield:na=1.2,{Water}").FitTo(Noisy(bead, 0.002), Plane);
        Assert.Equal(0.08, ValueOf(fitted, "coma"), 0.005);
        Assert.Equal(-70, ValueOf(fitted, "coma-angle"), 3.0);
    }

    [Theory]
    [InlineData($"widefield:na=1.2,{Water},coma=0.0312345,size=11,15,15")]
    [InlineData("gaussian:1.23456,2")]
    [InlineData("disk:3.14159")]
    [InlineData("motion:9.8765,33.333")]
    public void ARightDescriptionComesBackAsItIs(string text) =>
        Assert.Equal(text, Psf.Parse(text).FitTo(Noisy(Psf.Parse(text).Realize(Stack), 0.01), Stack).ToString());

    [Theory]
    [InlineData("gaussian:1,1,3", "gaussian:1.4,1.75,2.2")]
    [InlineData("disk:6", "disk:4.25")]
    [InlineData("motion:10,10", "motion:14.5,32")]
    public void FindsTheNumbersOfAShape(string given, string truth)
    {
        NdArray shape = Psf.Parse(truth).Realize(Stack), framed = new(Stack);
        framed.SetSlice([shape.Shape[0] == 1 ? 10 : 2, 9, 13], shape);
        Assert.Equal(truth, Psf.Parse(given).FitTo(Noisy(framed, 0), Stack).ToString());
    }

    [Fact]
    public void EachChannelIsFittedByItself()
    {
        Psf measured = Psf.PerChannel(Psf.Gaussian(1.5), Psf.Gaussian(2.5));
        Assert.Equal("gaussian:1.5 / gaussian:2.5", Psf.Gaussian(2).FitTo(measured, Plane).ToString());
        Check.Refused(() => Psf.PerChannel(Psf.Disk(1), Psf.Disk(2), Psf.Disk(3)).FitTo(measured, Plane), "3 channels");
    }

    [Fact]
    public void WhatCannotBeFittedIsRefused()
    {
        Psf line = Psf.Measured(Psf.Motion(25, 45).Realize(Plane));
        Check.Refused(() => line.FitTo(line, Plane), "numbers to fit");
        Check.Refused(() => Psf.Parse($"widefield:na=1.2,{Water}").FitTo(line, Plane), "no PSF of its kind");
        Check.Refused(() => Psf.Parse($"widefield:na=1.2,{Water}").FitTo(line, Stack), "fewer than 3 samples");
    }

    /// <summary>With a scale, a pedestal, and white noise of a share of the peak.</summary>
    private static Psf Noisy(NdArray kernel, double noise)
    {
        var draws = new double[kernel.Length];
        MathNet.Numerics.Distributions.Normal.Samples(new Random(4), draws, 0.05, noise);
        NdArray samples = (kernel / kernel.Max()) + NdArray.Wrap(draws, [.. kernel.Shape]);
        return Psf.Measured(700 * samples.Reshape(new Space([.. kernel.Shape]).To(ElementType.Float64)));
    }
}
