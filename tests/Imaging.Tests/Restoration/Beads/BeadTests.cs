using static Imaging.Tests.BeadSlides;

namespace Imaging.Tests;

public sealed class BeadTests
{
    private static readonly Shape Round = Gaussian(1, 1.3, 1.3);

    [Fact]
    public void BeadsAtFractionsOfAVoxelGiveTheirPsfAndItsWidths()
    {
        Shape psf = Gaussian(1.6, 1.1, 1.3);
        (double Z, double Y, double X)[] places = Lattice(3, 32, z: 12, depthRange: 6);
        BeadResult result = Beads.Distill(Spaced(Recorded(Slide([25, 96, 96], psf, 1000, places)), 0.3, 0.1, 0.1));

        Assert.InRange(Error(result.Samples, psf), 0, 0.02);
        Assert.Equal([0.3, 0.1, 0.1], result.Samples.Space.Axes.Select(axis => axis.Spacing));
        AssertWidths([0.3 * 1.6, 0.1 * 1.1, 0.1 * 1.3], result.Channels[0].Widths, 0.02);
        Assert.All(places, at => Assert.Contains(result.Channels[0].Beads, bead =>
            bead.Status == BeadStatus.Used
            && bead.Position.Zip([at.Z, at.Y, at.X]).All(p => Math.Abs(p.First - p.Second) < 0.03)));
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void EachFaultIsCountedUnderItsCause()
    {
        (double Z, double Y, double X)[] good = Lattice(4, 40, z: 0);
        (double Z, double Y, double X)[] bad = [(0, 180, 20), (0, 181, 29), (0, 180, 60), (0, 181, 62), (0, 198, 90)];
        NdArray light = Slide([200, 160], Round, 1000, [.. good, .. bad])
            + Slide([200, 160], Round, 9000, (0, 180, 115)) + Slide([200, 160], Round, 100, (0, 180, 145));
        BeadResult result = Beads.Distill(Recorded(light).Clamp(0, 4095));

        Assert.Equal(
            "16 of 22 beads used; left out: 1 clumped or misshapen, 2 with a close neighbour, 1 saturated, 1 at an edge, 1 faint",
            result.Channels[0].ToString());
        Assert.InRange(Error(result.Samples, Round), 0, 0.02);
    }

    [Fact]
    public void TwoBeadsInOnePlaceAreAClump()
    {
        (double Z, double Y, double X)[] places = Lattice(3, 40, z: 0);
        BeadResult result = Beads.Distill(Recorded(Slide([120, 120], Round, 1000, [.. places, places[4]])));
        Assert.Equal(
            [BeadStatus.Clump, .. Enumerable.Repeat(BeadStatus.Used, 8)], result.Channels[0].Beads.Select(bead => bead.Status));
    }

    [Fact]
    public void HotPixelsAndAnUnevenGlowLeaveNoTrace()
    {
        Shape psf = Gaussian(1.5, 1.2, 1.2);
        NdArray glow = Sampled([24, 120, 120], (z, y, x) =>
            (x + (100 * Math.Cos((y - 50) / 90))) * (0.5 + Math.Exp(-(z - 12) * (z - 12) / 30)));
        NdArray slide = Recorded(Slide([24, 120, 120], psf, 500, Lattice(3, 40, z: 12)) + glow);
        for (int pixel = 0; pixel < 30; pixel++)
        {
            for (int z = 0; z < 24; z++)
                slide[z, (4 * pixel) + 1, 37 * pixel % 120] += 20 * (pixel + 1);
        }

        BeadResult result = Beads.Distill(slide);
        Assert.Equal(9, result.Channels[0].Beads.Count);
        Assert.InRange(Error(result.Samples, psf), 0, 0.05);
    }

    /// <summary>Clipping this noise at zero would add some forty times the bead's light.</summary>
    [Fact]
    public void OneNoisyBeadGetsNoPedestal()
    {
        Shape psf = Gaussian(1.5, 1.3, 1.3);
        NdArray slide = Recorded(Slide([31, 64, 64], psf, 60, (15.3, 30.5, 33.2)));
        BeadResult result = Beads.Distill(slide, new() { Size = [21, 41, 41] });

        Assert.Equal(0, result.Samples.Min());
        Assert.InRange(result.Samples[4..17, 15..26, 15..26].Sum(), 0.97, 1.0001);
        Assert.InRange(Error(result.Samples, psf), 0, 0.15);
        Assert.Contains(result.Warnings, warning => warning.Contains("one bead"));
    }

    /// <summary>The halo has 0.01 · (4/1.2)² of the core's light, and its peak is half the noise.</summary>
    [Fact]
    public void MostOfAHaloBelowTheNoiseIsKept()
    {
        Shape core = Gaussian(1, 1.2, 1.2), halo = Gaussian(1, 4, 4), psf = (z, y, x) => core(z, y, x) + (0.01 * halo(z, y, x));
        NdArray slide = Recorded(Slide([320, 320], psf, 100, Lattice(8, 40, z: 0)));
        NdArray found = Beads.Distill(slide, new() { Size = [41, 41] }).Samples;
        Assert.InRange(Wings(found) / Wings(Truth(found, psf)), 2.0 / 3, 1.1);

        static double Wings(NdArray kernel) => 1 - kernel[16..25, 16..25].Sum();
    }

    [Fact]
    public void OverlappingConesKeepTheSameLightInEachPlane()
    {
        Shape psf = Beam(waist: 1.2, range: 1.5);
        var random = new Random(3);
        (double, double, double)[] places = [.. Enumerable.Range(0, 14)
            .Select(_ => (13 + (2 * random.NextDouble()), 150 * random.NextDouble(), 150 * random.NextDouble()))];
        NdArray slide = Recorded(Slide([29, 150, 150], psf, 5000, places));
        NdArray found = Beads.Distill(slide, new() { Size = [21, 71, 71] }).Samples;

        Assert.All(Host.Read(found.Sum(2).Sum(1)), light => Assert.InRange(21 * light, 0.9, 1.1));
        Assert.InRange(Error(found, psf), 0, 0.05);
    }

    /// <summary>Beads that fade from plane to plane leave one side of the cone too dark.</summary>
    [Theory]
    [InlineData(0, false)]
    [InlineData(0.06, true)]
    public void PlanesOfUnequalLightAreWarnedOf(double fading, bool isWarnedOf)
    {
        Shape beam = Beam(waist: 1.2, range: 1.5), faded = (z, y, x) => beam(z, y, x) * Math.Exp(-fading * z);
        NdArray slide = Recorded(Slide([29, 150, 150], faded, 20000, [(14, 40, 42), (14, 108, 50), (14, 70, 110)]));
        Assert.Equal(isWarnedOf, Beads.Distill(slide).Warnings.Any(warning => warning.Contains("same light in each plane")));
    }

    /// <summary>A ball of radius r adds r²/5 to the variance along each axis, and leaves the spot nearly Gaussian.</summary>
    [Fact]
    public void TheBeadsOwnSizeIsTakenOut()
    {
        const double Radius = 2;
        Shape psf = Gaussian(1, 1.5, 1.5);
        double[] steps = [.. Enumerable.Range(-5, 11).Select(step => step * Radius / 5.5)];
        (double Y, double X, double Chord)[] ball = [..
            from y in steps
            from x in steps
            select (y, x, Math.Sqrt(Math.Max(0, (Radius * Radius) - (y * y) - (x * x))))];
        Shape seen = (z, y, x) => double.Hypot(y, x) > 12 ? 0 : ball.Sum(part => part.Chord * psf(z, y - part.Y, x - part.X));
        NdArray slide = Spaced(Recorded(Slide([120, 120], seen, 50, Lattice(3, 40, z: 0))), 0.05, 0.05);

        double plain = 0.05 * Math.Sqrt((1.5 * 1.5) + (Radius * Radius / 5));
        AssertWidths([plain, plain], Beads.Distill(slide).Channels[0].Widths, 0.03);
        AssertWidths([0.075, 0.075], Beads.Distill(slide, new() { Diameter = 0.2 }).Channels[0].Widths, 0.02);
        Assert.Contains("micrometres", Refusal(slide, new() { Diameter = 200 }));
    }

    [Fact]
    public void EachChannelGetsItsOwnPsfAndTheory()
    {
        double[] sigmas = [1.1, 1.7];
        NdArray slide = NdArray.Stack(
            [.. sigmas.Select(s => Recorded(Slide([120, 120], Gaussian(1, s, s), 900, Lattice(3, 40, z: 0))))],
            2,
            AxisRole.Channel);
        BeadResult result = Beads.Distill(slide.To(ElementType.Float64), new() { Theory = Psf.Gaussian(1.1) });

        Assert.Equal(2, result.Psf.Channels);
        Assert.Equal(ElementType.Float64, result.Samples.Type);
        foreach ((BeadChannel channel, double sigma) in result.Channels.Zip(sigmas))
        {
            AssertWidths([sigma, sigma], channel.Widths, 0.02);
            AssertWidths([1.1, 1.1], channel.TheoryWidths!, 0.01);
        }

        Assert.StartsWith("Channel 1: The PSF is over 1.5 times as wide", Assert.Single(result.Warnings));
    }

    /// <summary>The Airy pattern is 0.514 λ/NA wide.</summary>
    [Fact]
    public void AFilesOpticsGiveTheTheory()
    {
        NdArray slide = Spaced(Recorded(Slide([160, 160], Gaussian(1, 2.5, 2.5), 900, Lattice(2, 80, z: 0))), 0.1, 0.1);
        Microscope optics = new() { NumericalAperture = 0.45, ImmersionIndex = 1, Wavelength = 500 };
        BeadChannel channel = Beads.Distill(slide, new() { Optics = [optics] }).Channels[0];
        Assert.All(channel.TheoryWidths!, width => Assert.Equal(0.514 * 0.5 / 0.45, width, 0.01));
    }

    /// <summary>The blur runs linearly from one PSF at the first column to another at the last, where no bead lies.</summary>
    [Fact]
    public void AGridsOuterNodesHaveThePsfsOfTheEdges()
    {
        Shape left = Gaussian(1, 1.2, 1.2), right = Gaussian(1, 1.2, 1.6);
        (double Z, double Y, double X)[] places = Lattice(5, 40, z: 0);
        NdArray light = Sampled([200, 200], (z, y, x) => 3000 * places.Sum(at =>
            ((1 - (at.X / 199)) * left(z, y - at.Y, x - at.X) / 1.2) + (at.X / 199 * right(z, y - at.Y, x - at.X) / 1.6)));
        NdArray grid = Beads.Distill(Recorded(light), new() { Grid = (3, 2), Size = [15, 15] }).Grid!;

        Assert.Equal([3L, 2, 15, 15], grid.Shape);
        for (int node = 0; node < 6; node++)
        {
            NdArray found = grid.Slice([node / 2, node % 2, 0, 0], [1, 1, 15, 15]).Reshape(15, 15);
            Assert.InRange(Error(found, node % 2 == 0 ? left : right), 0, 0.025);
        }
    }

    [Fact]
    public void WhatCannotGiveAPsfIsRefusedWithItsCause()
    {
        NdArray slide = Recorded(Slide([40, 40], Round, 1000, (0, 20, 20)));
        Assert.Contains("No bead was found", Refusal(Recorded(new NdArray(new Space(8, 64, 64)))));
        Assert.Contains("No bead was found", Refusal(NdArray.Full(new Space(64, 64), 7)));
        Assert.Contains("1 at an edge", Refusal(Recorded(Slide([12, 40, 40], Round, 1000, (0.5, 20, 20)))));
        Assert.Contains("1 saturated", Refusal(slide, new() { Saturation = 900 }));
        Assert.Contains("spacing", Refusal(slide, new() { Diameter = 0.1 }));
        Assert.Contains("size", Refusal(slide, new() { Size = [9, 9, 9] }));
        Assert.Contains("grid", Refusal(slide, new() { Grid = (0, 2) }));
        Assert.Contains("space axes", Refusal(new NdArray(new Space(100))));
        slide[3, 3] = double.NaN;
        Assert.Contains("NaN", Refusal(slide));
    }

    [Fact]
    public void ASlideThatIsTakenForAPsfIsNoticed()
    {
        Assert.True(IsNoticed(Recorded(Slide([80, 80], Round, 500, Lattice(2, 40, z: 0)))));
        Assert.True(IsNoticed(Recorded(Slide([15, 90, 90], Beam(1.2, 1.5), 500, Lattice(3, 30, z: 7)))));
        Assert.False(IsNoticed(Recorded(Slide([15, 90, 90], Beam(1.2, 1.5), 500, (7, 45, 45)))));

        // A camera that rests at three places, and moves quickly between them.
        (double, double, double)[] path = [.. Enumerable.Range(0, 61).Select(step => (0.0, 10.0 + step, 10.0 + step))];
        NdArray rests = Slide([81, 81], Gaussian(1, 0.8, 0.8), 1, path[0], path[30], path[60]);
        Assert.True(IsNoticed(rests));
        Assert.False(IsNoticed(rests + Slide([81, 81], Gaussian(1, 0.8, 0.8), 0.03, path)));

        static bool IsNoticed(NdArray samples) =>
            Psf.Measured(samples).Warnings(samples.Space).Any(warning => warning.Contains("psf --beads"));
    }

    private static double Error(NdArray found, Shape psf) => found.Distance(Truth(found, psf)) / Truth(found, psf).Norm();

    private static string Refusal(NdArray slide, BeadOptions? options = null) =>
        Assert.Throws<ArgumentException>(() => Beads.Distill(slide, options)).Message;

    private static void AssertWidths(double[] sigmas, IReadOnlyList<double> widths, double share)
    {
        Assert.Equal(sigmas.Length, widths.Count);
        foreach ((double sigma, double width) in sigmas.Zip(widths))
            Assert.Equal(Fwhm * sigma, width, share * Fwhm * sigma);
    }
}
