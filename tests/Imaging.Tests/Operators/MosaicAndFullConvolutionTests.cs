using System.Numerics;
using Imaging.Kernels;

namespace Imaging.Tests.Operators;

public sealed class MosaicAndFullConvolutionTests
{
    private static readonly Space Picture = new Space(3, 3, 3).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel);

    [Theory]
    [InlineData(BayerPattern.Rggb, "RGR GBG RGR")]
    [InlineData(BayerPattern.Grbg, "GRG BGB GRG")]
    [InlineData(BayerPattern.Gbrg, "GBG RGR GBG")]
    [InlineData(BayerPattern.Bggr, "BGB GRG BGB")]
    public void AMosaicSeesTheColoursThatItsPatternNames(BayerPattern pattern, string rows)
    {
        NdArray interleaved = new NdArray(Picture) + NdArray.Wrap<float>(['R', 'G', 'B']);
        NdArray planar = interleaved.Transpose(2, 0, 1);
        float[] expected = [.. rows.Where(char.IsLetter).Select(letter => (float)letter)];

        Assert.Equal(expected, (new BayerMosaic(interleaved.Space, pattern) * interleaved).ToArray<float>());
        Assert.Equal(expected, (new BayerMosaic(planar.Space, pattern) * planar).ToArray<float>());
    }

    [Fact]
    public void AMosaicMovesIntoItsDataTerm()
    {
        var mosaic = new BayerMosaic(Picture);

        Assert.Null(new Problem(new SquaredL2Loss(new(mosaic.Range), mosaic), null).Terms.Single().Operator);
        Check.Refused(() => new BayerMosaic(new Space(4, 4, 3)), "channel axis", "WithRoles");
        Check.Refused(() => new BayerMosaic(Picture, (BayerPattern)4), "not a Bayer pattern");
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void FullConvolutionMultipliesPolynomials(string device)
    {
        NdArray x = NdArray.Wrap([1f, 2, 3, 4], 2, 2).To(TestDevices.Get(device)), z = NdArray.Wrap([1, Complex.ImaginaryOne]);
        NdArray square = NdArray.Wrap([1f, 10, 100, 1000], 2, 2), longer = NdArray.Wrap([1f, 0, 0, 0, -1]);

        Check.Close([1, 12, 20, 103, 1234, 2040, 300, 3400, 4000], Convolution.Full(x.Space, square) * x, 2e-3);
        Check.Close([1, 2, 0, 0, -1, -2, 3, 4, 0, 0, -3, -4], Convolution.Full(x.Space, longer) * x, 1e-5);
        Check.Close([1, 0, 0, 2, -1, 0], Convolution.Full(z.Space, z) * z, 1e-14);
    }

    [Fact]
    public void AFullConvolutionIsUndoneByMinimize()
    {
        NdArray x = new Setting(new Space(12, 9).To(ElementType.Float64)).Array(lower: 0);
        LinearOperator blur = Convolution.Full(x.Space, NdArray.Wrap([1.0, 4, 0, 2, 9, 1], 2, 3));

        Result result = (new SquaredL2Loss(blur * x, blur) + new NonNegative()).Minimize(new() { Tolerance = 1e-8 });

        Check.Close(x, result.Solution, 1e-5, result);
    }

    [Fact]
    public void OperatorsAndFunctionalsAreDividedByNumbers()
    {
        NdArray x = NdArray.Wrap([2f, -6]);
        Operator square = Operator.Pointwise<Square>(x.Space);

        Assert.Equal([1, -3], (new Identity(x.Space) / 2 * x).ToArray<float>());
        Assert.Equal([3, 27], (square * 3 / 4 * x).ToArray<float>());
        Assert.Equal(2, (new L1Norm() / 4).Value(x));
        Check.Refused(() => square / 0, "not zero");
        Check.Refused(() => new L1Norm() / 0, "divisor", "positive");
    }

    private readonly struct Square : IPointwiseKernel
    {
        public static V Apply<V>(V x, V t)
            where V : struct, ILanes<V> => x * x;
    }
}
