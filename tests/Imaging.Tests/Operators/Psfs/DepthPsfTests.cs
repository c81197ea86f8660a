using System.Numerics;

namespace Imaging.Tests;

public class DepthPsfTests
{
    private const double Aperture = 1.2, Oil = 1.515, Water = 1.333, Wavelength = 0.52, Step = 0.5, Pixel = 0.12;
    private const int Planes = 72, Side = 25;
    private const string Optics = "widefield:na=1.2,index=1.515,sample-index=1.333,wavelength=520,size=33,25,25";

    private static readonly Space Stack = new Space(Planes, Side, Side).WithSpacing(Step, Pixel, Pixel);

    [Fact]
    public void BeadsAtAllDepthsComeOutEquallyCompact()
    {
        NdArray[] beads = [Bead(2), Bead(14), Bead(26)];
        int[] planes = [.. beads.Select(bead => Enumerable.Range(0, Planes).MaxBy(plane => bead[plane, Side / 2, Side / 2]))];
        NdArray y = beads.Aggregate((a, b) => a + b);

        double[] varying = Compactness("0..29.5"), shallow = Compactness("2");

        Assert.All(varying, share => Assert.InRange(share, 0.9, 1));
        Check.AtMost(shallow[^1], 0.7);

        // The share of the light near a bead that lies within a voxel of where it was brightest.
        double[] Compactness(string depth)
        {
            var stopping = new SolverOptions { MaxIterations = 80, Tolerance = 0 };
            NdArray x = RichardsonLucy.Solve(y, Psf.Parse($"{Optics},depth={depth}"), null, stopping).Solution;
            return [.. planes.Select(at =>
                x[(at - 1)..(at + 2), 11..14, 11..14].Sum() / x[(at - 4)..(at + 6), 6..19, 6..19].Sum())];
        }
    }

    [Theory]
    [InlineData("4..30", 0, 4)]
    [InlineData("4..30", 71, 30)]
    [InlineData("30..4", 71, 4)]
    public void APlaneHasThePsfOfItsDepthMirroredIfTheStackRunsBackwards(string range, int plane, double depth)
    {
        Psf psf = Psf.Parse($"{Optics},depth={range}").Within([plane, 0, 0], [Planes, Side, Side]);
        NdArray expected = Psf.Parse($"{Optics},depth={depth}").Realize(Stack);
        expected = range == "4..30" ? expected : new Crop(expected.Space, [32, 0, 0], expected.Shape, [-1, 1, 1]) * expected;
        Check.Close(expected, psf.Realize(Stack.WithShape([1, Side, Side])), 1e-6);
    }

    [Fact]
    public void ARangeThatIgnoresTheFocalShiftIsDoubted()
    {
        Assert.Empty(Psf.Parse($"{Optics},depth=0..29.5").Warnings(Stack));
        Assert.Matches(@"give about depth=0\.\.(29|30)", Assert.Single(Psf.Parse($"{Optics},depth=0..40").Warnings(Stack)));
    }

    [Fact]
    public void RangesAreReadAndWrittenForEachChannel()
    {
        Psf psf = Psf.Parse("confocal:na=1.2,index=1.5,sample-index=1.4,depth=1.5..20/3,wavelength=520/600,excitation=488");
        Assert.Equal([true, false], [psf.ForChannel(0).Varies, psf.ForChannel(1).Varies]);
        Assert.Contains("depth=1.5..20,", $"{Psf.Parse($"{psf.ForChannel(0)}")}");
        Assert.False(Psf.Parse("widefield:na=1.2,index=1.5,sample-index=1.5,depth=1..9,wavelength=520").Varies);
    }

    [Theory]
    [InlineData("2..", "not a number")]
    [InlineData("2...5", "not a number")]
    [InlineData("1..2..3", "not a number")]
    [InlineData("2..2000", "1000")]
    [InlineData("2..20", "one plane")]
    public void BadRangesAreRefused(string range, string cause) =>
        Check.Refused(() => Psf.Parse($"{Optics},depth={range}").Realize(new Space(9, 9).WithSpacing(0.1, 0.1)), cause);

    /// <summary>A point at a true depth, as the objective moves: the sum of plane waves from a grid over the pupil.</summary>
    private static NdArray Bead(double depth)
    {
        const int Waves = 90, Slices = 3;
        const double K = Math.Tau / Wavelength;
        double[] slopes = [.. Enumerable.Range(0, Waves).Select(i => (i + 0.5) * Aperture / Waves)];
        double[][] ripples =
            [.. Enumerable.Range(0, (Side / 2) + 1).Select(x => slopes.Select(q => Math.Cos(K * q * x * Pixel)).ToArray())];
        var light = new double[Planes * Side * Side];
        for (int slice = 0; slice < Slices * Planes; slice++)
        {
            double moved = (slice - 1) * Step / Slices;
            Complex[][] pupil = [.. slopes.Select(v => slopes.Select(u => Wave(double.Hypot(u, v), moved)).ToArray())];
            Complex[][] half = [.. ripples.Select(ripple => pupil.Select(row => Sum(row, ripple)).ToArray())];
            for (int at = 0; at < Side * Side; at++)
            {
                Complex field = Sum(half[Math.Abs((at % Side) - (Side / 2))], ripples[Math.Abs((at / Side) - (Side / 2))]);
                light[(slice / Slices * Side * Side) + at] += Math.Pow(field.Magnitude / Waves, 2);
            }
        }

        return Setting.From(light, Stack);

        Complex Wave(double q, double moved) => q > Aperture ? 0 : Complex.FromPolarCoordinates(
            1, K * ((depth * Math.Sqrt((Water * Water) - (q * q))) - (moved * Math.Sqrt((Oil * Oil) - (q * q)))));

        static Complex Sum(Complex[] waves, double[] ripple)
        {
            Complex sum = 0;
            for (int i = 0; i < waves.Length; i++)
                sum += waves[i] * ripple[i];
            return sum;
        }
    }
}
