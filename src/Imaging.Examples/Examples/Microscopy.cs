// minimise Σ (m − y + y log(y/m)) for m = Ax + b, over x ≥ 0: photon counts from a widefield microscope.

using Imaging.Tomography;

namespace Imaging.Examples;

internal static class Microscopy
{
    public static void Run(Demo demo)
    {
        var space = new Space(16, 64, 64).WithSpacing(0.3, 0.1, 0.1);
        var shell = new Phantom(
            new(1, 0, 0, 0.6, 0.6, C: 0.17),
            new(-1, 0, 0, 0.48, 0.48, C: 0.12),
            new(2, 0.1, 0.1, 0.08, 0.08, C: 0.05));
        NdArray truth = 500 * shell.Draw(space).Reshape(space).Clamp(0, 9);
        var psf = Psf.Parse("widefield:na=1.3,index=1.515,wavelength=520,size=15,41,41");
        NdArray y = Noise.Poisson(Degrade.Blur(truth, psf, Boundary.Zero).Clamp(0, 1e9) + 10);

        Reconstruction result = Restore.Deconvolve(y, psf, new() { Background = 10 });

        demo.Compare(Middle(truth), ("counts", Middle(y)), ("Richardson–Lucy", Middle(result.Solution)), gain: 2);

        static NdArray Middle(NdArray stack) => Pictures.Montage(stack[4..13]);
    }
}
