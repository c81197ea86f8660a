using System.Numerics;
using Imaging.Mri;
using Imaging.Tomography;

namespace Imaging.Tests;

public sealed class MriTests
{
    private static readonly NdArray Truth = Phantom.Discs(12).Draw(new Space(70, 81)).To(ElementType.Complex64), Maps = MapsOf(6);

    [Theory]
    [InlineData(1e-2, 31)]
    [InlineData(1e-4, 12, 9)]
    [InlineData(1e-6, 16, 21)]
    [InlineData(1e-6, 5, 8, 7)]
    [InlineData(1e-9, 1, 14)]
    public void TheNonuniformTransformMeetsItsAccuracyAgainstTheDirectSum(double accuracy, params int[] shape)
    {
        var s = new Setting(new Space([.. shape.Select(n => (long)n)]).To(ElementType.Complex128));
        double[][] points = [.. Enumerable.Range(0, 200)
            .Select(k => shape.Select(n => n * (k == 0 ? 0.5 : s.Random.NextDouble() - 0.5)).ToArray())];
        NdArray x = s.Array();
        Complex[] values = x.ToArray<Complex>();
        Complex Wave(double[] k, int j) => Complex.FromPolarCoordinates(
            1 / Math.Sqrt(values.Length),
            -2 * Math.PI * shape.Select((n, a) => k[a] * ((j / s.Space.Stride(a) % n) - (n / 2)) / n).Sum());
        Complex[] direct = [.. points.Select(k => values.Select((value, j) => value * Wave(k, j)).Aggregate(Complex.Add))];

        var a = new NonuniformFourier(s.Space, NdArray.Wrap([.. points.SelectMany(k => k)], 200, shape.Length), accuracy);

        Check.AtMost((a * x).RelativeTo(NdArray.Wrap(direct)), accuracy);
        Check.AtMost((a.Normal() * x).RelativeTo(a.Adjoint(a * x)), 3 * accuracy);
    }

    [Fact]
    public void DensityWeightsMakeTheAdjointAnInverse()
    {
        NdArray smooth = Degrade.Blur(Phantom.Discs(5).Draw(new Space(48, 48)), Psf.Gaussian(1.5)).To(ElementType.Complex64);
        NdArray[] paths = [Sampling.Radial(48, 96), Sampling.Radial(48, 144, golden: true), Sampling.Spiral(48, 6, 0.5)];
        foreach (NdArray path in paths)
        {
            var a = new NonuniformFourier(smooth.Space, path);

            Check.AtMost(a.Adjoint(a * smooth * a.DensityWeights().To(smooth.Type)).RelativeTo(smooth), 0.1);
        }
    }

    [Fact]
    public void EspiritFindsTheMapsUpToAPhaseAndCompressionKeepsTheSignal()
    {
        NdArray k = Measure(Sampling.VariableDensity(Truth.Shape, 0.3), 0.001), twice = new(k.Space.Reshaped([12, 70, 81]));
        (twice[..6], twice[6..]) = (k, Complex.ImaginaryOne * k);

        NdArray agreement = (Coils.EstimateMaps(k) * Maps.Conjugate()).Sum(0).Abs();

        Check.AtMost(1 - agreement[15..55, 20..60].Min(), 2e-3);
        Check.Close(Coils.RootSumOfSquares(twice), Coils.RootSumOfSquares(Coils.Compress(twice, 6)), 1e-4 * twice.Norm());
    }

    [Theory]
    [InlineData(RestoreMethod.Sense, null, 0.75)]
    [InlineData(RestoreMethod.Wavelet, null, 0.35)]
    [InlineData(RestoreMethod.Wavelet, SolverKind.Pogm, 0.35)]
    [InlineData(RestoreMethod.TotalVariation, null, 0.35)]
    [InlineData(RestoreMethod.PlugAndPlay, null, 0.35)]
    public void EachMethodBeatsZeroFilling(RestoreMethod method, SolverKind? solver, double share)
    {
        NdArray k = Measure(Sampling.VariableDensity(Truth.Shape, 0.25, 16), 0.005);

        Reconstruction result = Mr.Reconstruct(k, new() { Method = method, Solver = solver });

        Check.Close(0.005, result.Sigma!.Value, 0.001);
        Check.AtMost(Error(result), share * Error(Mr.Reconstruct(k, new() { Method = RestoreMethod.ZeroFilled })));
    }

    [Fact]
    public void FewSpokesOfSeveralCoilsNeedNoMaps()
    {
        NdArray path = Sampling.Radial(70, 40);
        NdArray pictures = (Maps * KSpace.Repeat(Truth, Maps.Space)).Reshape(KSpace.OfCoils(Maps.Space));
        NdArray k = Noise.Gaussian(new NonuniformFourier(pictures.Space, path, 1e-5) * pictures, 0.005);

        Check.AtMost(Error(Mr.Reconstruct(k, new() { Trajectory = path, Shape = Truth.Shape })), 0.04);
    }

    [Theory]
    [InlineData(SolverKind.Fista)]
    [InlineData(SolverKind.Pogm)]
    public void TheOnlineResultEndsWithinAHundredthOfTheOfflineOne(SolverKind solver)
    {
        NdArray k = Measure(Sampling.VariableDensity(Truth.Shape, 0.3), 0.005);
        using var online = new OnlineMri(Maps, 0.002, solver);
        foreach (Range rows in new[] { 30..40, ..30, 40.. })
        {
            var shot = new NdArray(k.Space) { [.., rows, ..] = k[.., rows, ..] };
            online.Add(shot);
            Assert.True(online.Peek().IsFinite());
        }

        Check.AtMost(
            online.Finish().Solution.RelativeTo(
                Mr.Reconstruct(k, new() { Maps = Maps, Lambda = 0.002, Solver = solver }).Solution),
            0.01);
    }

    private static double Error(Reconstruction result) => result.Solution.Abs().RelativeTo(Truth.Abs());

    private static NdArray Measure(NdArray mask, double sigma)
    {
        var a = new CoilEncoding(Maps, mask);
        return a.Samples.Adjoint(Noise.Gaussian(a * Truth, sigma));
    }

    /// <summary>Wires around the picture, whose fields fall as one over the distance.</summary>
    private static NdArray MapsOf(int coils)
    {
        static Complex Place(int i) => new((i % 81) - 40, (i / 81 % 70) - 35);
        Complex Wire(int i) => Complex.FromPolarCoordinates(70, 2 * Math.PI * (i / 81 / 70) / coils);
        NdArray fields = NdArray.Wrap(
            [.. Enumerable.Range(0, coils * 70 * 81).Select(i => 1 / (Place(i) - Wire(i)))],
            coils, 70, 81).To(ElementType.Complex64);
        return fields * KSpace.Repeat(1 / Coils.RootSumOfSquares(fields), fields.Space);
    }
}
