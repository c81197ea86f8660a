namespace Imaging.Tests;

public class SkewedDeconvolutionTests
{
    private const string Optics = "lightsheet:na=1.1,index=1.333,wavelength=520,size=5,9,9,thickness=";

    private static readonly DeconvolveOptions Plain = new() { Method = RestoreMethod.RichardsonLucy };

    private static readonly (double Height, double Across, double Along)[] Blobs = [(0.23, 0.04, -1.57), (-0.31, -0.12, 1.2)];

    [Fact]
    public void EvenNoiseIsMeasuredBetweenAddedPlanes()
    {
        NdArray raw = Noise.Gaussian(NdArray.Full(new Space(12, 40, 40).WithSpacing(0.8, 0.104, 0.104), 1000), sigma: 10);
        Psf sheet = Psf.Parse("lightsheet:na=1.1,index=1.333,wavelength=520,thickness=1.2");
        var options = new DeconvolveOptions { Method = RestoreMethod.RichardsonLucy };
        Assert.InRange(new SkewedDeconvolution(raw.Space, sheet, new Skew(31.8), options, 2).Run(raw).Sigma ?? 0, 9, 11);
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void BlobsRegainTheirShapeAndKeepTheirPlacesAndLight(string name)
    {
        Device device = TestDevices.Get(name);
        Assert.SkipWhen(device.IsEmulator(), "It is too large for the emulator.");
        foreach (ObliqueScan scan in new ObliqueScan[] { ScanOf(31.8, 0.3), ScanOf(-31.8, 0.7) })
        {
            NdArray raw = Record(scan);
            var skew = new Skew(scan.Degrees);
            var job = new SkewedDeconvolution(raw.Space, scan.StraightPsf(), skew, Plain, shearsMeasured: true);
            Reconstruction result = job.Run(raw.To(device));
            NdArray upright = result.Solution.To(Device.Cpu), truth = Truth(scan, upright.Space);

            Assert.Equal(scan.Step > 0.5 ? 2 : 1, job.PlanesPerStep);
            Assert.Equal(skew.UprightSpace(raw.Space).To(device), result.Solution.Space);
            Assert.Equal(0, result.Verdict!.BadSamples);
            Assert.Equal(1, upright.Sum() / raw.Sum(), 0.02);
            Assert.InRange(upright.Distance(truth) / skew.SetUpright(raw).Distance(truth), 0, 0.55);
            foreach ((double height, double across, double along) in Blobs)
            {
                NdArray near = ObliqueScan.Draw(upright.Space, (z, _, x) => double.Hypot(z - height, x - along) < 0.8 ? 1 : 0);
                double[] centre = ObliqueScan.Moments(upright * near).Centre;
                Assert.All(centre.Zip([height, across, along]), pair => Assert.Equal(pair.Second, pair.First, 0.02));
            }
        }
    }

    [Theory]
    [InlineData(null)]
    [InlineData(30)]
    public void PlanesBetweenCoarseOnesLessenTheError(int? iterations)
    {
        DeconvolveOptions options = iterations is { } steps ? Plain with { Iterations = steps } : Plain;
        ObliqueScan scan = ScanOf(31.8, 0.7);
        NdArray raw = Record(scan);
        Assert.InRange(ErrorWith(planes: 2) / ErrorWith(planes: 1), 0, 0.85);

        double ErrorWith(int planes)
        {
            var job = new SkewedDeconvolution(raw.Space, scan.StraightPsf(), new(31.8), options, planes, shearsMeasured: true);
            NdArray upright = job.Run(raw).Solution;
            return upright.Distance(Truth(scan, upright.Space));
        }
    }

    [Theory]
    [InlineData($"{Optics}0.2", "too thin")]
    [InlineData("gaussian:1", "optical PSF")]
    public void PlanesThatCannotBeKnownAreNotAdded(string text, string named)
    {
        Space space = ScanOf(31.8, 1).Space;
        var job = new SkewedDeconvolution(space, Psf.Parse(text), new(31.8));

        Assert.Equal(3, new SkewedDeconvolution(space, Psf.Parse($"{Optics}1.5"), new(31.8)).PlanesPerStep);
        Assert.Equal(1, job.PlanesPerStep);
        Assert.Contains(named, Assert.Single(job.Warnings));
        Assert.Contains(
            named,
            Assert.Throws<ArgumentException>(() => new SkewedDeconvolution(space, Psf.Parse(text), new(31.8), null, 2)).Message);
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void UnscannedPlanesAreFilledAlongTheDetectionsAxis(string name)
    {
        // A ramp in u and z, which any linear interpolation along the right line gives back. A plane moves by 2.5 pixels.
        Space coarse = new Space(3, 2, 20).WithSpacing(1, 0.1, 0.1);
        NdArray spread = new SpreadStack(ArraySource.From(Ramp(coarse)), 2).Read([0, 0, 0], [5, 2, 20]);
        NdArray filled = UnscannedPlanes.Fill(spread.To(TestDevices.Get(name)), new Skew(60).Subdivided(2)).To(Device.Cpu);

        Assert.Equal(2 * 2 * 20, UnscannedPlanes.Samples(spread, new Skew(60).Subdivided(2)));
        Assert.Equal(0, (filled - Ramp(spread.Space))[.., .., 3..^3].Norm(), 1e-5);

        static NdArray Ramp(Space space) => ObliqueScan.Draw(space, (stage, _, x) => Math.Abs(x + (stage / 2) + 9) + stage);
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void RollingStandsAPointsImageAlongZ(string name)
    {
        NdArray raw = (ScanOf(-31.8, 0.3) with { Length = 3.1, Rows = 2 }).Record(0, 0, 1.1, deviation: 0.1);
        NdArray rolled = raw.To(TestDevices.Get(name));

        PlaneRolling.Straighten(rolled, new Skew(-31.8));
        Assert.Equal(0, ObliqueScan.Moments(rolled).Covariance[0, 2], 1e-3);
        PlaneRolling.PutBack(rolled, new Skew(-31.8));
        Assert.InRange(rolled.To(Device.Cpu).Distance(raw) / raw.Norm(), 0, 0.02);
    }

    [Fact]
    public void TheUncertaintyCoversTheErrorsAsInAStackWithoutSkew()
    {
        ObliqueScan skewed = ScanOf(31.8, 0.4), straight = ScanOf(90, 0.4 * double.SinPi(31.8 / 180));
        DeconvolveOptions options = Plain with { Uncertainty = true, Iterations = 15 };
        Psf psf = Psf.Gaussian(0.35 / straight.Step, 1.3, 1.3);

        // The map does not count the blur of the resampling, so the truth goes through that too.
        (double covered, double size) = Judged(
            Restore.DeconvolveSkewed(Record(skewed), psf, new(31.8), options),
            new Skew(31.8).SetUpright(Light(skewed with { Blur = (0, 0) })));
        (double usuallyCovered, double usualSize) =
            Judged(Restore.Deconvolve(Record(straight), psf, options), Light(straight with { Blur = (0, 0) }));

        Assert.InRange(covered, usuallyCovered - 0.05, 1);
        Assert.InRange(size / usualSize, 0.5, 1.5);

        static (double Covered, double Size) Judged(Reconstruction result, NdArray truth)
        {
            NdArray map = result.Uncertainty!, inBlobs = 1 - Masks.Below(truth, 0.05 * truth.Max());
            NdArray covered = Masks.Below((result.Solution - truth).Abs() - (2 * map), 0);
            return (covered.Dot(inBlobs) / inBlobs.Sum(), map.Dot(inBlobs) / truth.Dot(inBlobs));
        }
    }

    [Fact]
    public void TheUncertaintysWindowsAndShiftsFollowTheDetectionsAxis()
    {
        // A plane moves by three pixels, which a window or a shift along the scan would carry sideways.
        var point = new NdArray(new Space(15, 15, 61).WithSpacing(0.6, 0.1, 0.1)) { [7, 7, 30] = 1 };
        var skew = new Skew(60, frame: SkewFrame.Objective);
        double[,] window = ObliqueScan.Moments(skew.SetUpright(LocalMean.Of(point, 28, scan: skew))).Covariance;

        Assert.Equal(0, window[0, 2], 1e-3);
        Assert.Equal(window[1, 1], window[2, 2], 1e-3);
        Assert.Equal(0.1, ObliqueScan.Moments(skew.SetUpright(MadeUpScenes.Shifted(point, draw: 0, skew))).Centre[2], 1e-6);
    }

    [Fact]
    public void ACheckpointResumesOnlyTheSameSkew()
    {
        NdArray raw = Record(ScanOf(31.8, 0.7));
        Psf psf = Psf.Parse($"{Optics}1.5");
        DeconvolveOptions plain = Plain with { Iterations = 6 };
        DeconvolveOptions saved = plain with { Checkpoint = new(Path.Join(Path.GetTempPath(), Path.GetRandomFileName())) };
        Restore.DeconvolveSkewed(raw, psf, new(31.8), saved with { Cancellation = new(canceled: true) });

        Exception refusal = Assert.ThrowsAny<Exception>(() => Restore.DeconvolveSkewed(raw, psf, new(-31.8), saved));
        Reconstruction resumed = Restore.DeconvolveSkewed(raw, psf, new(31.8), saved);

        Assert.Contains("other data or options", refusal.Message);
        Assert.True(resumed.Resumed);
        Assert.Equal(0, resumed.Solution.Distance(Restore.DeconvolveSkewed(raw, psf, new(31.8), plain).Solution));
    }

    private static ObliqueScan ScanOf(double degrees, double step) =>
        new(degrees, step) { Blur = (0.35, 0.13), Length = 10, Columns = 56 };

    private static NdArray Record(ObliqueScan scan) => Noise.Poisson(Light(scan));

    private static NdArray Light(ObliqueScan scan) =>
        Blobs.Select(blob => 20_000 * scan.Record(blob.Height, blob.Across, blob.Along, 0.16)).Aggregate((a, b) => a + b) + 0.1;

    /// <summary>The blobs in the result's units: the light of a raw voxel is shared among the upright ones.</summary>
    private static NdArray Truth(ObliqueScan scan, Space upright)
    {
        double peak = 20_000 * ObliqueScan.Pixel / (scan.Step * Math.Abs(double.SinPi(scan.Degrees / 180)));
        return ObliqueScan.Draw(upright, (z, y, x) => Blobs.Sum(blob =>
        {
            double distance = double.Hypot(double.Hypot(z - blob.Height, y - blob.Across), x - blob.Along);
            return peak * Math.Exp(-Math.Pow(distance / 0.16, 2) / 2);
        }));
    }
}
