namespace Imaging.Tests;

public class DegradeJobTests
{
    private static readonly Space Colour = new Space(150, 171, 3).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel);

    private static readonly Psf Lopsided = Psf.Measured(NdArray.Wrap([1.0, 2, 3, 4, 5, 6, 7, 9], 2, 4));

    [Theory]
    [InlineData(Boundary.Reflect, 1)]
    [InlineData(Boundary.Periodic, 1)]
    [InlineData(Boundary.Zero, 2)]
    [InlineData(Boundary.Periodic, 3)]
    [InlineData(Boundary.Valid, 2)]
    public void RegionsGiveTheBitsOfTheWholeWhenTheBlurIsASum(Boundary boundary, int factor)
    {
        NdArray clean = Picture(Colour), blurred = Degrade.Blur(clean, Lopsided, boundary, factor, srgbWhite: 255);
        NdArray known = Picture(new Space(blurred.Shape[0], blurred.Shape[1])).Clamp(100, 200) - 100;
        NdArray counts = Noise.Poisson(blurred, Noise.GainFor(blurred, 50), seed: 7);
        var options = new DegradeOptions
        {
            Psf = Lopsided,
            Boundary = boundary,
            Factor = factor,
            SrgbWhite = 255,
            Photons = 50,
            Sigma = 2,
            Seed = 7,
            Known = ArraySource.From(known),
        };
        NdArray expected = Degrade.Erase(Noise.Gaussian(counts, 2, seed: 7), known);
        Assert.Equal(0, expected.Distance(ByRegion(clean, options)));
        Assert.Equal(0, expected.Distance(new DegradeJob(Colour, options).Apply(clean).Result));
    }

    [Theory]
    [InlineData(Boundary.Reflect)]
    [InlineData(Boundary.Periodic)]
    [InlineData(Boundary.Valid)]
    public void ATransformForEachChannelAgreesToRounding(Boundary boundary)
    {
        Space stack = new Space(2, 130, 900).WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Space).To(ElementType.Float64);
        Psf psf = Psf.PerChannel(Psf.Disk(6), Psf.Motion(11, 30));
        NdArray clean = Picture(stack), expected = Degrade.Blur(clean, psf, boundary);
        NdArray actual = ByRegion(clean, new() { Psf = psf, Boundary = boundary }, share: 30);
        Assert.InRange(expected.Distance(actual) / expected.Norm(), 0, 1e-13);
    }

    [Fact]
    public void ComplexNoiseFollowsTheIndexInTheWhole()
    {
        NdArray clean = Picture(new Space(2, 3, 20000)).To(ElementType.Complex64);
        Assert.Equal(0, Noise.Gaussian(clean, 3, seed: 5).Distance(ByRegion(clean, new() { Sigma = 3, Seed = 5 }, share: 20)));
    }

    [Fact]
    public void AColourMaskMarksEveryPlaneOfAGreyStack()
    {
        NdArray known = Picture(Colour).Clamp(110, 200) - 110;
        NdArray clean = Picture(new Space(2, 150, 171).WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Space));
        Assert.Equal(0, Degrade.Erase(clean, known).Distance(ByRegion(clean, new() { Known = ArraySource.From(known) })));
        Assert.Throws<ArgumentException>(() => new DegradeJob(new Space(171, 150), new() { Known = ArraySource.From(known) }));
    }

    [Fact]
    public void TooLittleMemoryIsRefusedAndABadValueIsPlaced()
    {
        NdArray clean = Picture(Colour);
        Assert.Throws<InsufficientMemoryException>(() => ByRegion(clean, new() { Sigma = 1 }, share: 1000));
        clean[149, 170, 2] = double.NaN;
        Assert.Contains("counted from", Assert.Throws<ArgumentException>(() => ByRegion(clean, new() { Sigma = 1 })).Message);
    }

    private static NdArray Picture(Space space) => Noise.Gaussian(NdArray.Full(space, 100), 20, seed: 1).Abs();

    private static NdArray ByRegion(NdArray clean, DegradeOptions options, int share = 3)
    {
        var job = new DegradeJob(clean.Space, options);
        var result = new NdArray(job.ResultSpace);
        job.Run(ArraySource.From(clean), ArraySink.Into(result), job.Bytes / share, TestContext.Current.CancellationToken);
        return result;
    }
}
