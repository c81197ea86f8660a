namespace Imaging.Tests;

// Blurs that vary.
public static partial class OperatorCases
{
    public static LinearOperator ProductConvolutionOfMirrors(Setting s) => RandomModes(s, Boundary.Reflect);

    public static LinearOperator ProductConvolutionOfRepeats(Setting s) => RandomModes(s, Boundary.Periodic);

    public static LinearOperator ProductConvolutionAmongZeros(Setting s) => RandomModes(s, Boundary.Zero);

    public static LinearOperator? ProductConvolutionOfTheValidPart(Setting s) =>
        s.Space.Shape[^1] < 4 ? null : RandomModes(s, Boundary.Valid);

    public static LinearOperator? ProductConvolutionOfAGrid(Setting s) =>
        s.Space.Shape[^1] < 3 ? null : ProductConvolution.Of(s.Space, GaussiansAlongX(), tolerance: 0.1);

    public static LinearOperator? ProductConvolutionOnItsOwnFrame(Setting s) =>
        s.Space.Shape[^1] < 3 ? null : GaussiansAlongX().ModelIn(s.Space, Boundary.Valid)!.Blur;

    public static LinearOperator? ProductConvolutionWithoutItsCrop(Setting s) =>
        ProductConvolutionOnItsOwnFrame(s) is { } blur ? blur.Lift(blur.Domain)!.Core : null;

    private static Psf GaussiansAlongX() => Psf.Grid(new[,] { { Psf.Gaussian(0.3), Psf.Gaussian(0.5), Psf.Gaussian(0.4) } });

    /// <summary>Lopsided kernels of an even width. One mode's weights are repeated along all axes but the last.</summary>
    private static ProductConvolution RandomModes(Setting s, Boundary boundary)
    {
        Space real = s.Space.To(s.Space.Type.Real), kernel = real.Reshaped(s.Space.Rank > 1 ? [2, 4] : [4]);
        NdArray[] weights = [s.Array(real), s.Array(real.Reshaped([real.Shape[^1]])), s.Array(real)];
        return new(s.Space, [.. weights.Select(_ => s.Array(kernel))], weights, boundary);
    }
}
