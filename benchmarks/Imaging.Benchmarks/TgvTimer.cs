namespace Imaging.Benchmarks;

/// <summary>
/// TGV deblurring by ADMM and by the primal-dual method. It prints the steps, the seconds, and how far the objective is above
/// that of a long run in double precision.
/// </summary>
internal static class TgvTimer
{
    private const int Side = 128, LongRun = 2000;
    private const double Sigma = 0.01, RepeatSeconds = 0.25;

    /// <param name="words">The files of some pictures of 8 bits, each at least 128 samples a side.</param>
    public static void Run(string[] words)
    {
        (string Name, Psf Psf)[] blurs = [("Gaussian", Psf.Gaussian(2)), ("disk", Psf.Disk(3)), ("motion", Psf.Motion(9, 30))];
        Console.WriteLine("picture blur boundary lambda; steps, seconds and excess of admm and pdhg; the same to 1e-3");
        foreach (string file in words)
        {
            NdArray scene = Scene(file);
            foreach (Boundary boundary in (Boundary[])[Boundary.Valid, Boundary.Reflect, Boundary.Periodic])
            {
                foreach ((string name, Psf psf) in blurs)
                {
                    NdArray y = Noise.Gaussian(new Convolution(scene.Space, psf, boundary) * scene, Sigma);
                    Console.WriteLine($"{Path.GetFileNameWithoutExtension(file)} {name} {boundary} {Compare(y, psf, boundary)}");
                }
            }
        }
    }

    private static string Compare(NdArray y, Psf psf, Boundary boundary)
    {
        var options = new DeconvolveOptions { Method = RestoreMethod.TotalGeneralizedVariation, Boundary = boundary };
        double lambda = Restore.Deconvolve(y, psf, options).Lambda!.Value;
        options = options with { Lambda = lambda };
        double least = Restore.Deconvolve(y.To(ElementType.Float64), psf, options with { Iterations = LongRun }).Objective;
        DeconvolveOptions primalDual = options with { Solver = SolverKind.PrimalDual };
        DeconvolveOptions[] runs = [options, primalDual, Tight(options), Tight(primalDual)];
        return FormattableString.Invariant($"{lambda:0.0e0} {string.Join(' ', runs.Select(Time))}");

        static DeconvolveOptions Tight(DeconvolveOptions loose) => loose with { Tolerance = 1e-3, MaxIterations = 20_000 };

        string Time(DeconvolveOptions run)
        {
            (Reconstruction result, double seconds) = BestTime.Of(() => Restore.Deconvolve(y, psf, run), RepeatSeconds);
            return FormattableString.Invariant($"{result.Iterations} {seconds:0.000} {(result.Objective / least) - 1:0.0e0}");
        }
    }

    /// <summary>The first square of a picture in grey from 0 to 1, at a whole fraction of its size, on one thread.</summary>
    private static NdArray Scene(string file)
    {
        NdArray pixels = ImageFile.Read(file).Pixels;
        NdArray grey = pixels.Space.Rank == 2 ? pixels : pixels.Mean(-1);
        long factor = grey.Shape.Min() / Side;
        NdArray square = grey.Slice([0, 0], [factor * Side, factor * Side]).Reshape(Side, factor, Side, factor);
        return (square.Mean(3).Mean(1) / 255).To(Device.CreateCpu(1));
    }
}
