using static Imaging.Tests.Shakes;

namespace Imaging.Tests;

public class BlindPartsTests
{
    [Fact]
    public void TheFitRecoversAKernelFromExactCorrelations()
    {
        using var frame = new PeriodicFrame(new Space(1, 1).To(ElementType.Float64), [40, 48]);
        NdArray edges = Noise.Gaussian(new NdArray(frame.Space), 1), kernel = Hook.Lay(frame.Space);
        NdArray sharp = frame.Spectrum(edges);
        NdArray blurred = frame.Spectrum(new Convolution(frame.Space, kernel, Boundary.Periodic).Apply(edges));
        using var fit = new KernelFit(kernel.Space, ridge: 0, smoothness: 0);
        NdArray own = frame.Correlation(sharp * sharp.Conjugate(), fit.Lags);
        NdArray crossed = frame.Correlation(blurred * sharp.Conjugate(), kernel.Space);
        Check.Close(edges.Dot(edges), own[12, 12], 1e-10);
        Check.Close(kernel, fit.Solve(own, crossed, KernelShape.Point(6)), 1e-3);
    }

    [Fact]
    public void ALevelOfThePyramidKeepsASlowWave()
    {
        using var pyramid = new Pyramid(Wave(64));
        Scenes.Near(Wave(32), pyramid.At(2), 1e-3);

        static NdArray Wave(int side) => Scenes.Of(side, side, (i, _) => 3 + Math.Cos(2 * Math.PI * (i + 0.5) / side));
    }

    [Fact]
    public void TidyingDropsFaintSamplesAndStrayParts()
    {
        double[,] values = { { 0, 0, 0, 0, 0.4 }, { 5, 0.1, 0, 0, 0 }, { 0, 3, 0, 0, 2 } };
        double[,] kept = { { 0, 0, 0, 0, 0 }, { 0.5, 0, 0, 0, 0 }, { 0, 0.3, 0, 0, 0.2 } };
        Scenes.Near(Scenes.Of(3, 5, (i, j) => kept[i, j]), KernelShape.Tidied(Scenes.Of(3, 5, (i, j) => values[i, j]))!, 1e-12);
    }

    [Theory]
    [InlineData(30)]
    [InlineData(-70)]
    public void MomentsAndTheSpectrumKnowASteadyMotion(double degrees)
    {
        NdArray scene = Leaves(128, 128), kernel = Psf.Motion(15, degrees).Lay(scene.Space);
        (double length, double radians, _) = KernelShape.AsMotion(kernel);
        Assert.InRange(length, 14.5, 15.5);
        Assert.InRange(double.RadiansToDegrees(radians) - degrees, -1, 1);

        using var evidence = new SpectralEvidence(Photograph(scene, Psf.Motion(15, degrees)));
        double right = evidence.OfMotion(15, radians);
        double[] wrong =
        [
            evidence.OfMotion(15, -radians), evidence.OfMotion(10, radians), evidence.OfMotion(22, radians),
            evidence.OfGaussian(2),
        ];
        Assert.All(wrong, score => Check.AtMost(score, Math.Min(right, evidence.Of(kernel)) - 0.03));
    }

    /// <summary>Flat parts have no contrast, and a checkerboard of ±a has the contrast a.</summary>
    [Fact]
    public void DataIsTrustedLessWhereItsContrastIsHigh()
    {
        NdArray picture = Scenes.Of(40, 120, (i, j) => j < 60 ? 100 : 100 + ((i + j) % 2 == 0 ? 30 : -30));
        NdArray weights = ErrorWeights.Of(picture, new() { Sigma = 2, ModelError = 2, Contrast = 20 }, kernelLength: 8)!;
        Check.Close(2 / (1 + (0.4 * 0.4)), weights[20, 20], 1e-3);
        Check.Close(2 / (1 + (0.4 * 0.4) + 9), weights[20, 95], 1e-3);
    }
}
