namespace Imaging.Benchmarks;

/// <summary>What an exact x-step gains for a user's blur and for sparse coding. It prints each run and its best time.</summary>
internal static class StructureTimer
{
    private const int Filters = 32;
    private const double RepeatSeconds = 3;

    /// <param name="words">The file of a grey picture of 8 bits, at least 256 samples a side.</param>
    public static void Run(string[] words)
    {
        NdArray x = (ImageFile.Read(words[0]).Pixels[..256, ..256] / 255).To(Device.CreateCpu(1));
        Deblur(x);
        Code(x[128.., 128..]);
    }

    private static void Deblur(NdArray x)
    {
        var blur = new Convolution(x.Space, Psf.Gaussian(2), Boundary.Periodic);
        NdArray y = Noise.Gaussian(blur * x, 0.01);
        Time("Convolution", () => Solve(new Convolution(x.Space, Psf.Gaussian(2), Boundary.Periodic)));
        Time("declared", () => Solve(Own(new() { DiagonalIn = Eigenbasis.Fourier() })));
        Time("not declared", () => Solve(Own(null)));

        LinearOperator Own(OperatorStructure? claim) => LinearOperator.From(x.Space, x.Space, blur.Apply, blur.Adjoint, claim);
        Result Solve(LinearOperator a) =>
            (new SquaredL2Loss(y, a) + (0.001 * new TotalVariation { Boundary = Boundary.Periodic })).Minimize();
    }

    /// <summary>The picture's fine detail, from smooth random filters of 8×8 whose mean square norm is 1.</summary>
    private static void Code(NdArray x)
    {
        NdArray detail = x - (new Convolution(x.Space, Psf.Gaussian(3)) * x);
        NdArray noise = Noise.Gaussian(new NdArray(Stack(8)), 1);
        NdArray filters = new Convolution(noise.Space, Psf.Gaussian(0.8)) * noise;
        Space maps = Stack(x.Shape[0]);
        var blurs = new Convolution(maps, Math.Sqrt(Filters) / filters.Norm() * filters, Boundary.Periodic);
        Functional objective = new SquaredL2Loss(detail, new Sum(maps, 0) * blurs) + (0.05 * new L1Norm());
        Time("coding", () => objective.Minimize());
        Time("coding by POGM", () =>
        {
            using var solver = new Pogm(objective);
            return solver.Run();
        });

        Space Stack(long side) =>
            new Space(Filters, side, side).WithRoles(AxisRole.Channel, AxisRole.Space, AxisRole.Space).To(x.Device);
    }

    private static void Time(string name, Func<Result> solve)
    {
        (Result result, double seconds) = BestTime.Of(solve, RepeatSeconds);
        Console.WriteLine(FormattableString.Invariant($"{name}: {seconds:0.000} s, objective {result.Objective:G6}. {result}"));
    }
}
