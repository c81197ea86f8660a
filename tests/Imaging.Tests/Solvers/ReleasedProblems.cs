using Imaging.Tomography;

namespace Imaging.Tests.Solvers;

/// <summary>
/// Problems that release 1.0.0 solved in another way than today. Built against that release, each was run with a checkpoint and
/// cancelled at its second measurement, which left the files in the folder Released.
/// </summary>
public static class ReleasedProblems
{
    public static readonly Dictionary<string, Func<SolverOptions, Result>> Runs = new()
    {
        ["filter-tv"] = options =>
            (FilteredFit() + (0.01 * new TotalVariation { Boundary = Boundary.Periodic })).Minimize(options),
        ["filter-l1"] = options => (FilteredFit() + (0.01 * new L1Norm())).Minimize(options),
        ["tgv"] = options => Generalized().Minimize(options),
        ["tgv-admm"] = options => new Admm(Generalized()).Run(options),
        ["few-views"] = options => (Fit(new Projector(Picture.Space, new() { Angles = ScanGeometry.EvenAngles(3) }))
            + (0.01 * new TotalVariation())).Minimize(options),
        ["count"] = options => (Fit(Blur()) + (0.001 * new L0Norm())).Minimize(options),
        ["factors"] = Factors,
    };

    private static NdArray Picture => Phantom.Discs().Draw(new Space(6, 8).To(ElementType.Float64));

    private static Convolution Blur() => new(Picture.Space, Psf.Gaussian(1));

    private static SquaredL2Loss Fit(LinearOperator a) => new(Noise.Gaussian(a * Picture, 0.02), a);

    public static SquaredL2Loss FilteredFit()
    {
        var f = new FourierTransform(Picture.Space);
        return Fit(f.H * new Diagonal(Noise.Gaussian(new NdArray(Picture.Space), 1).To(f.Range.Type)) * f);
    }

    private static Functional Generalized()
    {
        var prior = new TotalGeneralizedVariation(Picture.Space);
        return Fit(Blur()).Of(prior.Picture) + (0.01 * prior);
    }

    private static Result Factors(SolverOptions options)
    {
        var model = new LowRankModel(Picture.Space, 2);
        NdArray start = Noise.Gaussian(new NdArray(model.Domain), 1).Abs();
        return (new SquaredL2Loss(Picture).Of(model) + new NonNegative()).Minimize(options with { Initial = start });
    }
}
