namespace Imaging.Tests;

public static partial class FunctionalCases
{
    public static Functional WaveletSparsity(Setting _) => new WaveletSparsity();

    public static Functional UndecimatedWaveletSparsity(Setting _) =>
        new WaveletSparsity { Wavelet = Wavelet.Haar, Undecimated = true };
}
