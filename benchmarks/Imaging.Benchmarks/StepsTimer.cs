using System.Globalization;
using Imaging.Mri;
using Imaging.Regression;

namespace Imaging.Benchmarks;

/// <summary>Imaging's side of peers.py. It prints the seconds of each part of one job.</summary>
internal static class StepsTimer
{
    /// <param name="words">
    /// The job: fista, nufft, or lasso with the files of its design and its targets, and its tolerance.
    /// </param>
    public static void Run(string[] words)
    {
        Action[] parts = words switch
        {
            ["fista"] => Deconvolution(),
            ["nufft"] => Nufft(),
            _ => Path(
                ImageFile.Read(words[1]).Pixels,
                ImageFile.Read(words[2]).Pixels,
                double.Parse(words[3], CultureInfo.InvariantCulture)),
        };
        Console.WriteLine(string.Join(' ', parts.Select(part => Best(part).ToString(CultureInfo.InvariantCulture))));
    }

    private static double Best(Action work)
    {
        var clock = System.Diagnostics.Stopwatch.StartNew();
        double best = double.PositiveInfinity;
        for (double last = 0; last < 1.5; last = clock.Elapsed.TotalSeconds)
        {
            work();
            best = Math.Min(best, clock.Elapsed.TotalSeconds - last);
        }

        return best;
    }

    /// <summary>
    /// A copy within the cache, six among as many arrays as a step uses, the transforms of one step, a FISTA
    /// step and a POGM step.
    /// </summary>
    private static Action[] Deconvolution()
    {
        NdArray y = Noise.Gaussian(new NdArray(new Space(1024, 1024)), 1), one = y.Like(), two = y.Like();
        (var blur, var w, var workspace) =
            (new Convolution(y.Space, Psf.Gaussian(4), Boundary.Periodic), new WaveletTransform(y.Space), new Workspace());
        Functional objective = new SquaredL2Loss(y, blur) + (0.01 * new WaveletSparsity());
        NdArray[] many = [.. Enumerable.Range(0, 12).Select(_ => y.Copy())];
        return
        [
            () => y.CopyTo(one),
            () =>
            {
                for (int k = 0; k < many.Length; k += 2)
                    many[k].CopyTo(many[k + 1]);
            },
            () =>
            {
                blur.Gram(y, one, workspace);
                w.Adjoint(w.Apply(one, two, workspace), one, workspace);
            },
            new Fista(objective).Step,
            new Pogm(objective).Step,
        ];
    }

    /// <summary>Planning with one transform, then the transform and its adjoint alone.</summary>
    private static Action[] Nufft()
    {
        NdArray x = Noise.Gaussian(new NdArray(new Space(256, 256).To(ElementType.Complex64)), 1);
        NdArray path = Sampling.Radial(256, 400);
        (var a, var workspace) = (new NonuniformFourier(x.Space, path), new Workspace());
        NdArray y = a * x;
        return
        [
            () => new NonuniformFourier(x.Space, path).Apply(x),
            () => a.Apply(x, y, workspace),
            () => a.Adjoint(y, x.Like(), workspace),
        ];
    }

    private static Action[] Path(NdArray x, NdArray y, double tolerance) => [() =>
    {
        IReadOnlyList<LinearFit> fits = new Lasso(x, y, options: new() { Intercept = false, Tolerance = tolerance }).Path();
        Console.WriteLine(string.Join(' ', fits.Select(fit => fit.Objective.ToString(CultureInfo.InvariantCulture))));
    }];
}
