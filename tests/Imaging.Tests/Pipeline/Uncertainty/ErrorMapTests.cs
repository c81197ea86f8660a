using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Tests.Pipeline;

/// <summary>The map against the formulas of linear methods, and against the true errors of the others.</summary>
public sealed class ErrorMapTests
{
    private const int Side = 96;

    private static readonly NdArray Photograph = 255 * Specimens.Photograph(new Random(3), Side);
    private static readonly NdArray Cells = Specimens.Cells(new Random(1), Side, Side);
    private static readonly NdArray Discs = Phantom.Discs(12).Draw(new Space(64, 64));
    private static readonly Sensor Camera = new(Gain: 2, Offset: 100, ReadNoise: 1.5);
    private static readonly RestoreOptions Unfiltered = new() { Method = RestoreMethod.Gaussian, Width = 0, Uncertainty = true };

    private static readonly Dictionary<string, Func<(NdArray Truth, Reconstruction Result)>> Jobs = new()
    {
        ["denoise"] = () => (Photograph, Restore.Denoise(Noise.Gaussian(Photograph, 20), Asked<RestoreOptions>(null))),
        ["denoise counts"] = () =>
            (100 + (60 * Cells), Restore.Denoise(Specimens.Expose(30 * Cells, Camera, 1), Asked<RestoreOptions>())),
        ["deconvolve"] = () =>
            (Photograph, Restore.Deconvolve(Blurred(Photograph), Psf.Gaussian(1.5), Asked<DeconvolveOptions>())),
        ["deconvolve sRGB"] = () => (Photograph, Restore.Deconvolve(
            Noise.Gaussian(Degrade.Blur(Photograph, Psf.Gaussian(1.5), srgbWhite: 255), 3),
            Psf.Gaussian(1.5),
            Asked<DeconvolveOptions>() with { SrgbWhite = 255 })),
        ["deconvolve a stack"] = DeconvolveAStack,
        ["inpaint"] = () => (Photograph, Restore.Inpaint(
            Noise.Gaussian(Photograph, 2), Asked<InpaintOptions>() with { Known = Noise.Bernoulli(Photograph.Space, 0.5, 1) })),
        ["upscale"] = () => (Photograph, Restore.Upscale(
            Noise.Gaussian(Pictures.Downsample(Photograph, 2), 1), 2, psf: null, Asked<DeconvolveOptions>())),
        ["ct"] = () => Scan(RestoreMethod.FilteredBackProjection, views: 90),
        ["ct from few views"] = () => Scan(RestoreMethod.TotalVariation, views: 24),
        ["mri"] = Image,
        ["solve"] = Solve,
    };

    public static TheoryData<string> Names => [.. Jobs.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TwiceTheMapCoversMostErrorsAndItHasTheirSizeAndPlace(string job)
    {
        (NdArray truth, Reconstruction result) = Jobs[job]();
        NdArray told = result.Uncertainty!, miss = (result.Solution - truth.Reshape(result.Solution.Space)).Abs();

        Assert.InRange(Masks.Below(miss - (2 * told), 0).Mean(), 0.88, 0.995);

        // A specimen at half its size is far harder for the network for volumes, so that map errs on the large side.
        Assert.InRange(told.Norm() / miss.Norm(), 0.6, result.Method == RestoreMethod.RichardsonLucyWithNetwork ? 2 : 1.6);
        Assert.InRange(Correlation(GaussianSmoothing.Of(miss, 2), GaussianSmoothing.Of(told, 2)), 0.4, 1);
    }

    [Theory]
    [InlineData(1e-12)]
    [InlineData(1)]
    [InlineData(1e12)]
    public void DataThatIsLeftAsItIsErrsByItsNoiseInAnyUnit(double unit)
    {
        NdArray noisy = unit * Noise.Gaussian(Photograph + 100, 7);

        NdArray told = Restore.Denoise(noisy, Unfiltered with { Sigma = 7 * unit }).Uncertainty!;

        Assert.InRange(told.Mean() / unit, 0.96 * 7, 1.04 * 7);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(5000)]
    public void CountsErrByTheSensorsDeviationAtEachLevel(double photons)
    {
        NdArray light = Scenes.Of(Side, 2 * Side, (_, j) => j < Side ? photons : 20 * photons);
        RestoreOptions options = Unfiltered with { Gain = 2, Offset = 100, ReadNoise = 1.5 };

        NdArray told = Restore.Denoise(Specimens.Expose(light, Camera, 1), options).Uncertainty!;

        Assert.InRange(told[.., ..80].Mean() / Math.Sqrt((4 * photons) + 2.25), 0.93, 1.07);
        Assert.InRange(told[.., ^80..].Mean() / Math.Sqrt((80 * photons) + 2.25), 0.93, 1.07);
    }

    /// <summary>
    /// A Gaussian filter of width w leaves σ/(2√π·w) of the noise. The map takes that rest for detail, of which some is lost, so
    /// it is a little too large.
    /// </summary>
    [Fact]
    public void AFilterOnAFlatSceneErrsByTheNoiseThatItPasses()
    {
        NdArray noisy = Noise.Gaussian(NdArray.Full(new Space(200, 200), 100), 10);

        NdArray told = Restore.Denoise(noisy, Unfiltered with { Width = 1.5, Sigma = 10 }).Uncertainty!;

        Assert.InRange(Size(told) / (10 / (2 * Math.Sqrt(Math.PI) * 1.5)), 1, 1.4);
    }

    /// <summary>
    /// The filter passes e^(−2π²w²f²) = 6·10⁻⁵ of a grating at a quarter of the sampling rate, so only SURE can find it.
    /// </summary>
    [Fact]
    public void AGratingThatAFilterErasesIsFoundWhereItIs()
    {
        NdArray scene = Scenes.Of(128, 256, (i, j) => 100 + (j < 128 ? 20 * Math.Sin((Math.PI * i / 2) + (Math.PI / 4)) : 0));
        double passed = 5 / (2 * Math.Sqrt(Math.PI) * 2.8);

        NdArray told = Restore.Denoise(Noise.Gaussian(scene, 5), Unfiltered with { Width = 2.8, Sigma = 5 }).Uncertainty!;

        Assert.InRange(Size(told[16..^16, ..110]) / double.Hypot(20 / Math.Sqrt(2), passed), 0.95, 1.05);
        Assert.InRange(Size(told[16..^16, 180..]) / passed, 0.8, 2.5);
    }

    /// <summary>Least squares undoes a factor of 4 exactly, and with it divides the noise.</summary>
    [Fact]
    public void AnOperatorsNoiseIsCarriedIntoTheResultsUnits()
    {
        NdArray scene = GaussianSmoothing.Of(Photograph, 4);
        var options = new RestoreOptions { Method = RestoreMethod.Cgls, Iterations = 1, Uncertainty = true };

        NdArray told = Restore.Solve(Noise.Gaussian(4 * scene, 8), 4 * new Identity(scene.Space), options).Uncertainty!;

        Assert.InRange(told.Mean(), 0.94 * 2, 1.06 * 2);
    }

    /// <summary>The transform is unitary, so each part of a pixel has the noise of each part of a sample.</summary>
    [Fact]
    public void AComplexResultHasARealMapOfBothParts()
    {
        NdArray maps = Specimens.CoilMaps(64);
        NdArray kspace = Noise.Gaussian(KSpace.Transform(maps.Space) * (maps * Spread(Discs, maps.Space)), 0.05);
        MriOptions options = Asked<MriOptions>(RestoreMethod.Sense) with { Maps = maps, Lambda = 0, Sigma = 0.05 };

        NdArray told = Mr.Reconstruct(kspace, options).Uncertainty!;

        Assert.Equal(ElementType.Float32, told.Type);
        Assert.InRange(told.Mean() / (0.05 * Math.Sqrt(2)), 0.93, 1.07);
    }

    [Fact]
    public void KnownSamplesThatAreKeptErrByTheirNoiseAloneAndHolesByMore()
    {
        NdArray known = Noise.Bernoulli(Photograph.Space, 0.5, seed: 1);
        InpaintOptions options = Asked<InpaintOptions>() with { Known = known, Lambda = 0, Sigma = 1 };

        NdArray told = Restore.Inpaint(Noise.Gaussian(Photograph, 1), options).Uncertainty!;

        Assert.InRange(told.Dot(known) / known.Sum(), 0.9, 1.5);
        Assert.InRange(told.Dot(1 - known) / (1 - known).Sum(), 3, 30);
    }

    private static T Asked<T>(RestoreMethod? method = RestoreMethod.TotalVariation)
        where T : RestoreOptions, new() => new() { Method = method, Uncertainty = true };

    private static double Size(NdArray values) => values.Norm() / Math.Sqrt(values.Length);

    private static double Correlation(NdArray a, NdArray b) =>
        (a - a.Mean()).Dot(b - b.Mean()) / (a - a.Mean()).Norm() / (b - b.Mean()).Norm();

    private static NdArray Blurred(NdArray scene) => Noise.Gaussian(Specimens.Blurred(scene, Psf.Gaussian(1.5)), 3);

    private static NdArray Spread(NdArray picture, Space coils) =>
        Masks.Spread(picture.Reshape([1, .. picture.Shape]), coils, "It");

    private static (NdArray, Reconstruction) DeconvolveAStack()
    {
        NdArray light = 200 * Specimens.Cells(new Random(2), 12, 48, 48);
        NdArray counts = Specimens.Expose(Specimens.Blurred(light, Psf.Gaussian(1.2)), Camera, 1);
        return (100 + (2 * light), Restore.Deconvolve(counts, Psf.Gaussian(1.2), Asked<DeconvolveOptions>(null)));
    }

    private static (NdArray, Reconstruction) Scan(RestoreMethod method, int views)
    {
        var geometry = new ScanGeometry { Angles = ScanGeometry.EvenAngles(views, 0, 180), Center = 31.5 };
        NdArray sinogram = Noise.Gaussian(Phantom.Discs(12).Project(new Projector(Discs.Space, geometry, 64)), 0.4);
        return (Discs, Ct.Reconstruct(sinogram, Asked<CtOptions>(method) with { Geometry = geometry }));
    }

    private static (NdArray, Reconstruction) Image()
    {
        NdArray maps = Specimens.CoilMaps(Side);
        var model = new CoilEncoding(maps, Sampling.VariableDensity([Side, Side], 0.3, calibration: 12));
        NdArray truth = Photograph.To(ElementType.Complex64);
        NdArray kspace = model.Samples.Adjoint(Noise.Gaussian(model * truth, 3));
        return (truth, Mr.Reconstruct(kspace, Asked<MriOptions>(null) with { Maps = maps, Sigma = 3 }));
    }

    private static (NdArray, Reconstruction) Solve()
    {
        LinearOperator model = 0.01 * new Convolution(Photograph.Space, Psf.Disk(2));
        return (Photograph, Restore.Solve(Noise.Gaussian(model * Photograph, 0.03), model, Asked<RestoreOptions>()));
    }
}
