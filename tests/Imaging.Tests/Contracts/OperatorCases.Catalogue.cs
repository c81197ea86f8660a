using System.Numerics;

namespace Imaging.Tests;

// Mosaics, full convolutions, and quotients and complex multiples of operators.
public static partial class OperatorCases
{
    public static LinearOperator MosaicOfInterleavedColours(Setting s) =>
        new BayerMosaic(PictureWith(s, colourAxis: 2), (BayerPattern)s.Random.Next(4));

    public static LinearOperator MosaicOfColourPlanes(Setting s) =>
        new BayerMosaic(PictureWith(s, colourAxis: 0), (BayerPattern)s.Random.Next(4));

    public static LinearOperator FullConvolution(Setting s) =>
        Imaging.Convolution.Full(s.Space, s.Array(s.Space.Reshaped(s.Space.Rank > 1 ? [2, 3] : [4])));

    public static LinearOperator FullBlur(Setting s) => Imaging.Convolution.Full(s.Space, Psf.Gaussian(0.5));

    public static LinearOperator DifferencesOverANumber(Setting s) => new FiniteDifference(s.Space) / -4;

    public static LinearOperator? ComplexMultipleOfABlur(Setting s) => s.Space.IsComplex
        ? new Complex(0.5, -1) * new Convolution(s.Space, Psf.Gaussian(0.5), Boundary.Periodic)
        : null;

    public static LinearOperator? MaskOverAComplexNumber(Setting s) =>
        s.Space.IsComplex ? new Mask(s.Space, s.Mask()) / new Complex(-1, 2) : null;

    private static Space PictureWith(Setting s, int colourAxis)
    {
        List<Axis> axes = [new(s.Space.Shape[0] % 6), new((s.Space.Shape[^1] % 5) + 1)];
        axes.Insert(colourAxis, new(3, AxisRole.Channel));
        return new Space(axes, s.Space.Type, s.Space.Device);
    }
}
