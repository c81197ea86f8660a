using Imaging.Cpu;

namespace Imaging.Tests;

public class AberrationTests
{
    private const string Oil = "na=1.4,index=1.515,wavelength=520";

    [Theory]
    [InlineData(0.0, 0, 1.0)]
    [InlineData(0.0, 3, 0.0)]
    [InlineData(0.001, 1, 0.0004999999375000028)]
    [InlineData(2.5, 7, 0.0007765531875334851)]
    [InlineData(19.99, 0, 0.16768479902327924)]
    [InlineData(20.0, 1, 0.06683312417584993)]
    [InlineData(20.5, 19, 0.23703639176556832)]
    [InlineData(57.3, 70, 0.00023537716184468516)]
    [InlineData(150.0, 160, 0.004610716882933463)]
    [InlineData(1234.5, 40, -0.021809201281759838)]
    public void BesselOrdersMatchScipy(double x, int order, double expected)
    {
        var values = new double[Math.Max(2, order + 1)];
        Bessel.Orders(x, values);
        Assert.Equal(expected, values[order], 1e-9);
    }

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(2, 7, 3)]
    [InlineData(5, 9, 16)]
    [InlineData(11, 4, 37)]
    public void TheDenseProductIsTheSumOfProducts(int rows, int inner, int columns)
    {
        var random = new Random(1);
        double[] left = Draw(rows * inner), right = Draw(inner * columns), product = Draw(rows * columns);
        DenseProduct.Multiply(left, right, product, columns);
        for (int i = 0; i < product.Length; i++)
        {
            (int row, int column) = Math.DivRem(i, columns);
            double sum = Enumerable.Range(0, inner).Sum(k => left[(row * inner) + k] * right[(k * columns) + column]);
            Assert.Equal(sum, product[i], 1e-12);
        }

        double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
    }

    // The values are printed by make_aberrations.py.
    [Theory]
    [InlineData("widefield:spherical=0.1,spherical2=-0.03", new[] { 0.68035, 0.05383, 0.11999, 0.72471, 0.13117, 0.01457 })]
    [InlineData(
        "widefield:spherical=-0.05,coma=0.08,coma-angle=30,astigmatism=0.06,astigmatism-angle=-20,trefoil=0.05,trefoil-angle=50",
        new[] { 0.67433, 0.04960, 0.21791, 0.83494, 0.01849, 0.07161 })]
    [InlineData("widefield:model=vectorial", new[] { 0.74881, 0.13858, 0.16093, 0.67423, 0.04879, 0.04959 })]
    [InlineData(
        "widefield:model=vectorial,sample-index=1.33,depth=0", new[] { 0.78441, 0.19168, 0.21761, 0.66386, 0.05565, 0.04663 })]
    [InlineData(
        "widefield:model=vectorial,sample-index=1.33,depth=2,coma=0.07,coma-angle=110,astigmatism=-0.05,astigmatism-angle=10",
        new[] { 0.86119, 0.17500, 0.20633, 0.87198, 0.14352, 0.02815 })]
    [InlineData(
        "confocal:model=vectorial,coma=0.06,coma-angle=-60,trefoil=0.04,excitation=488",
        new[] { 0.69680, 0.10146, 0.08890, 0.56717, 0.00224, 0.04742 })]
    public void MatchesScipy(string start, double[] expected)
    {
        NdArray kernel = Realize($"{start},size=8,6,5,{Oil}", 0.2, 0.09, 0.07);
        double[] found = [kernel[4, 3, 3], kernel[4, 1, 2], kernel[5, 4, 0], kernel[3, 3, 2], kernel[7, 4, 4], kernel[1, 1, 1]];
        Check.Close(expected, NdArray.Wrap(found) / kernel[4, 3, 2], 1e-3);
    }

    [Theory]
    [InlineData("spherical")]
    [InlineData("spherical2")]
    [InlineData("coma")]
    [InlineData("astigmatism")]
    [InlineData("trefoil")]
    public void TheStrehlRatioIsMarechals(string key)
    {
        // At a small aperture the best focus is Zernike's. Both tables are in one unit, since nothing has scaled them yet.
        const string Dry = "widefield:na=0.1,index=1,wavelength=500";
        Assert.Equal(Math.Exp(-Math.Pow(Math.Tau * 0.04, 2)), Peak($"{Dry},{key}=0.04") / Peak(Dry), 6e-4);

        static double Peak(string text)
        {
            var pupil = new Pupil(OpticsText.Read(text.Split(':')[1], false, [], text).Single(), 500);
            return pupil.Tabulate(0.1, 0.1, [pupil.Focus()], Device.Cpu)[0][0];
        }
    }

    [Fact]
    public void TheVectorialModelIsTheScalarOneAtASmallAperture()
    {
        const string Dry = "widefield:na=0.05,index=1,wavelength=500,coma=0.1,size=9,15,15";
        NdArray scalar = Realize(Dry, 100, 2, 2);
        Assert.InRange(Realize($"{Dry},model=vectorial", 100, 2, 2).Distance(scalar) / scalar.Norm(), 1e-6, 2e-3);
    }

    [Theory]
    [InlineData("widefield:model=scalar")]
    [InlineData("widefield:model=vectorial")]
    [InlineData("confocal:excitation=488,sample-index=1.4,depth=3")]
    public void AVanishingAberrationChangesNothing(string start)
    {
        NdArray round = Realize($"{start},{Oil},size=6,20,17", 0.3, 0.1, 0.12);
        Check.Close(round, Realize($"{start},{Oil},size=6,20,17,trefoil=1e-8", 0.3, 0.1, 0.12), 1e-6 * round.Norm());
    }

    [Fact]
    public void PlanesThatAreTabulatedApartAgree()
    {
        // The deep PSF is tabulated in several groups of planes, and the shallow one in one.
        const string Text = $"widefield:{Oil},trefoil=0.3,spherical=0.05";
        NdArray deep = Realize($"{Text},size=81,1,61", 0.3, 0.1, 0.1)[10..71, .., 25..36];
        NdArray shallow = Realize($"{Text},size=61,1,11", 0.3, 0.1, 0.1);
        Check.Close(shallow, deep / deep.Sum(), 1e-5 * shallow.Norm());
    }

    [Fact]
    public void AberrationsPointWhereTheirAnglesSay()
    {
        NdArray coma = Realize($"widefield:{Oil},coma=0.1,coma-angle=90,size=21,21", 0.05, 0.05);
        Assert.True(coma[..4, ..].Sum() > 2 * coma[17.., ..].Sum());
        NdArray trefoil = Realize($"widefield:{Oil},trefoil=0.1,size=21,21", 0.05, 0.05);
        Assert.True(trefoil[10, 16] > 2 * trefoil[10, 4]);
        NdArray astigmatism = Realize($"widefield:{Oil},astigmatism=0.15,size=3,21,21", 0.3, 0.05, 0.05);
        Assert.True(astigmatism[2, 10, 15] > 2 * astigmatism[2, 15, 10]);
    }

    [Fact]
    public void DescriptionsReadBackAndDifferByChannel()
    {
        const string Start = $"confocal:{Oil},excitation=488,spherical=-0.1,spherical2=0.01";
        const string End = "coma-angle=-30,astigmatism=0.03,astigmatism-angle=5,trefoil=0.04,trefoil-angle=7,model=vectorial";
        Psf psf = Psf.Parse($"{Start},coma=0.02/0.05,{End},size=5,7,9");
        Assert.Equal($"{Start},coma=0.05,{End},size=5,7,9", psf.ForChannel(1).ToString());
        Psf scalar = Psf.Parse($"widefield:{Oil},model=Scalar", new Microscope { IsVectorial = true });
        Assert.Equal($"widefield:{Oil}", scalar.ToString());
    }

    [Theory]
    [InlineData("spherical=50", "waves RMS")]
    [InlineData("coma=NaN", "coma=")]
    [InlineData("trefoil-angle=10", "trefoil=")]
    [InlineData("coma=0.1,coma-angle=Infinity", "coma-angle=")]
    [InlineData("model=vector", "scalar or vectorial")]
    public void BadAberrationsAreRefusedByName(string keys, string cause) =>
        Check.Refused(() => Psf.Parse($"widefield:{Oil},{keys}"), cause);

    private static NdArray Realize(string text, params double[] spacing) => OpticalPsfTests.Realize(text, spacing);
}
