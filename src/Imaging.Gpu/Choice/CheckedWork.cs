using Imaging.Kernels;
using Imaging.Tomography;

namespace Imaging.Gpu;

/// <summary>One piece of a device's self-test.</summary>
/// <param name="Name">What users see.</param>
/// <param name="Input">In float32, on the CPU.</param>
/// <param name="Steps">The length of its longest chain of steps that round.</param>
/// <param name="Prepare">Makes the work for the space of an input, so that planning stays out of the time.</param>
internal sealed record CheckedWork(string Name, NdArray Input, double Steps, Func<Space, Func<NdArray, NdArray>> Prepare)
{
    private const int SolverSteps = 20, Views = 24;

    /// <summary>Every primitive that a job may use. The costly ones get smaller pictures.</summary>
    public static IEnumerable<CheckedWork> All(int side)
    {
        long half = (side / 2) + 1, quarter = (side / 4) + 1, eighth = (side / 8) + 1;
        NdArray grey = Scene(new Space(side, side));
        NdArray odd = Scene(new Space(half, half));
        NdArray small = Scene(new Space(quarter, quarter));
        NdArray colour = Scene(new Space(half, half, 3).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel));
        NdArray complex = NdArray.FromParts(odd, 1 - odd), volume = Scene(new Space(4, eighth, eighth));
        double depth = Math.Log2(grey.Length);

        yield return new("logarithm", grey, 1, _ => x => (x * x).Log());
        yield return new("complex product", NdArray.FromParts(grey, 1 - grey), 1, _ => x => x * x);
        yield return new("sum of squares", grey, depth, _ => x => NdArray.Wrap([x.Dot(x)]));
        yield return new($"{SolverSteps} TV steps, grey", grey, SolverSteps, _ => Denoise);
        yield return new($"{SolverSteps} TV steps, colour", colour, SolverSteps, _ => Denoise);
        yield return ThereAndBack("pad with zeros", odd, 1, space => new Pad(space, 3));
        yield return ThereAndBack("pad with a mirror", colour, 1, space => new Pad(space, 3, Boundary.Reflect));
        yield return new("FFT", complex, depth, space => new FourierTransform(space).Apply);
        yield return new("FFT of long lines", Scene(new Space(2, 16 * side)), depth, space => new CosineTransform(space).Apply);
        yield return ThereAndBack("FFT convolution", odd, depth, space => new Convolution(space, Psf.Gaussian(side / 16.0)));
        yield return ThereAndBack("direct convolution", odd, 1, space => new Convolution(space, Psf.Disk(1)));
        yield return ThereAndBack("dense matrix", Scene(new Space(16 * side)), depth, space => Dense(space, eighth));
        yield return ThereAndBack("mask, a sparse matrix", odd, 1, space => new Mask(space, odd.Map<RealKernels.Below>(2)));
        yield return ThereAndBack("matrix along an axis", odd, 1, Halving);
        yield return new("wavelet", odd, depth, space => new WaveletTransform(space).Apply);
        yield return new(
            "network", Scene(new Space(eighth, eighth)), SolverSteps, _ => x => new NetworkDenoiser().Denoise(x, 0.1));
        yield return ThereAndBack("parallel projector", small, quarter, space => Projector(space, Beam.Parallel));
        yield return ThereAndBack("fan projector", small, quarter, space => Projector(space, Beam.Fan));
        yield return ThereAndBack("cone projector", volume, quarter, space => Projector(space, Beam.Cone));
        yield return new("sums along an axis", odd, depth, _ => x => x.Sum(0) + x.Max(1));
        yield return new("medians along an axis", odd, 1, _ => x => x.AtRank(0, half / 2));
        yield return new("noise level", grey, depth, _ => x => NdArray.Wrap([Noise.Estimate(x)]));
        yield return new("sort", small, depth, space => Sorting(space.Length));
    }

    private static NdArray Scene(Space space) => Noise.Gaussian(NdArray.Full(space, 2), 0.1, seed: 1);

    private static CheckedWork ThereAndBack(string name, NdArray input, double steps, Func<Space, LinearOperator> make) =>
        new(name, input, 2 * steps, space =>
        {
            LinearOperator a = make(space);
            return x => a.Adjoint(a.Apply(x));
        });

    private static NdArray Denoise(NdArray y)
    {
        using var solver = new PrimalDual(new SquaredL2Loss(y) + (0.05 * new TotalVariation()));
        solver.Advance(SolverSteps);
        return solver.Current.Copy();
    }

    private static MatrixOperator Dense(Space space, long rows) =>
        MatrixOperator.Dense(Scene(new Space(rows, space.Length)).On(space.Type, space.Device));

    private static SeparableMatrix Halving(Space space) =>
        new(space, [LineMatrix.Of(0, (space.Shape[0] + 1) / 2, space.Shape[0], (pair, row) => row / 2 == pair ? 0.5 : 0)]);

    private static Projector Projector(Space volume, Beam beam)
    {
        var geometry = new ScanGeometry { Beam = beam, Angles = ScanGeometry.EvenAngles(Views, 1, 361) };
        double distance = 4.0 * (volume.Shape[^1] + 2);
        if (beam != Beam.Parallel)
            geometry = geometry with { SourceToAxis = distance, SourceToDetector = 1.5 * distance };
        return new(volume, geometry);
    }

    private static Func<NdArray, NdArray> Sorting(long length)
    {
        var norm = new SortedL1Norm(NdArray.Wrap([.. Enumerable.Range(0, (int)length).Select(rank => 1 / (1.0 + rank))]));
        return x => NdArray.Wrap([norm.Value(x)]);
    }
}
