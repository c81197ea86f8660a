using Imaging.Tomography;

namespace Imaging.GpuBenchmarks;

/// <summary>What is timed, and the array in which it leaves its result.</summary>
internal sealed record Workload(Action Step, NdArray Result);

/// <summary>
/// Sets up the work that a request names. The peers' versions are in benchmarks/gpu/peer_*.py, with the same constants.
/// </summary>
internal sealed class Workloads(Request request, Device device, Workspace workspace)
{
    private const double TvWeight = 0.1, AdmmWeight = 0.01, AdmmPenalty = 0.1, NoiseLevel = 0.15;
    private const long LongestBlur = 31;

    // No parallel view then lies at 45°, where stepping through the rows and through the columns are equally right.
    private const double FirstAngle = 0.1;

    private readonly NdArray x = Pattern.Draw(request.Shape).To(device);

    public Workload Create() => request.Work switch
    {
        "copy" => Copy(),
        "tv" => Stepping(new PrimalDual(new SquaredL2Loss(x) + (TvWeight * new TotalVariation()), x)),
        "complex-fft" => ComplexTransform(),
        "real-fft" => RealTransformPair(),
        "admm" => Deconvolution(),
        "richardson-lucy" => Stepping(new RichardsonLucy(x, Blur(), new() { Boundary = Boundary.Periodic, Accelerated = false })),
        "network" or "network-tf32" => Network(),
        "parallel-forward" => Forward(Scanner(Beam.Parallel)),
        "parallel-back" => Back(Scanner(Beam.Parallel)),
        "cone-forward" => Forward(Scanner(Beam.Cone)),
        "cone-back" => Back(Scanner(Beam.Cone)),
        _ => throw new ArgumentException($"No work is called {request.Work}."),
    };

    private static Workload Stepping(Solver solver) => new(solver.Step, solver.Current);

    private Workload Copy()
    {
        NdArray copy = x.Like();
        return new(() => x.CopyTo(copy), copy);
    }

    private Workload ComplexTransform()
    {
        NdArray z = NdArray.FromParts(x, x);
        var transform = new FourierTransform(z.Space);
        NdArray spectrum = new(transform.Range);
        return new(() => transform.Apply(z, spectrum, workspace), spectrum);
    }

    private Workload RealTransformPair()
    {
        var transform = SpectralTransform.Along(x.Space, Basis.Fourier, null);
        NdArray spectrum = new(transform.SpectrumSpace), back = x.Like();
        return new(() => transform.Inverse(transform.Forward(x, spectrum, workspace), back, workspace), back);
    }

    private Workload Deconvolution()
    {
        var fit = new SquaredL2Loss(x, new Convolution(x.Space, Blur(), Boundary.Periodic));
        return Stepping(new Admm(fit + (AdmmWeight * new TotalVariation { Boundary = Boundary.Periodic }), x, AdmmPenalty));
    }

    /// <summary>Like a measured PSF, it has no symmetry and no factors that would spare the transforms.</summary>
    private Psf Blur() => Psf.Measured(Pattern.Draw([.. request.Shape.Select(length => Math.Min(LongestBlur, length / 2))]));

    private Workload Network()
    {
        var denoiser = new NetworkDenoiser();
        NdArray clean = x.Like();
        return new(() => denoiser.Denoise(x, NoiseLevel, clean, workspace), clean);
    }

    /// <summary>A cone's source is two slice widths from the axis, and its detector passes through the axis.</summary>
    private Projector Scanner(Beam beam)
    {
        bool isCone = beam == Beam.Cone;
        double? distance = isCone ? 2 * request.Shape[^1] : null;
        IReadOnlyList<double> angles = ScanGeometry.EvenAngles(request.Views, FirstAngle, FirstAngle + (isCone ? 360 : 180));
        return new Projector(
            x.Space, new() { Beam = beam, Angles = angles, SourceToAxis = distance, SourceToDetector = distance });
    }

    private Workload Forward(Projector projector)
    {
        NdArray scan = new(projector.Range);
        return new(() => projector.Apply(x, scan, workspace), scan);
    }

    private Workload Back(Projector projector)
    {
        NdArray scan = Pattern.Draw([.. projector.Range.Shape]).To(device);
        return new(() => projector.Adjoint(scan, x, workspace), x);
    }
}
