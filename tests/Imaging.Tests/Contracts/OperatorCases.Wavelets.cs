namespace Imaging.Tests;

public static partial class OperatorCases
{
    public static LinearOperator Wavelets(Setting s) => new WaveletTransform(s.Space);

    public static LinearOperator WaveletsOfThreeLevels(Setting s) =>
        new WaveletTransform(s.Space, Wavelet.Symlet(5), WaveletLevels(s));

    public static LinearOperator UndecimatedWavelets(Setting s) =>
        new UndecimatedWaveletTransform(s.Space, Wavelet.Daubechies(2), WaveletLevels(s));

    private static int? WaveletLevels(Setting s) => s.Space.Shape.Max() > 4 ? 3 : null;
}
