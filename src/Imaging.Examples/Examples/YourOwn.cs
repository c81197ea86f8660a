// minimise ½‖Ax − y‖² + λ Σ √(|∇x|² + t²), with an operator and a functional of your own: a ghost image, and a
// rounded norm.

using System.Runtime.CompilerServices;
using Imaging.Kernels;

namespace Imaging.Examples;

internal static class YourOwn
{
    public static void Run(Demo demo)
    {
        NdArray truth = Demo.Photo("camera");
        var shift = new Pad(new Space(256, 246), [0, 10], [0, 0]) * new Crop(truth.Space, .., ..246);
        LinearOperator a = LinearOperator.From(
            truth.Space,
            truth.Space,
            x => x + (0.6 * (shift * x)),
            y => y + (0.6 * shift.Adjoint(y)));
        Functional prior = Functional.Pointwise<Rounded>(t: 2).Of(new FiniteDifference(truth.Space));
        NdArray data = Noise.Gaussian(a * truth, 5);
        Console.WriteLine($"{Checks.Adjoint(a)}\n{Checks.Gradient(prior, truth)}");

        Result result = (new SquaredL2Loss(data, a) + (1.5 * prior)).Minimize();

        demo.Compare(truth, ("with a ghost", data / 1.6), ("without", result.Solution), gain: 8);
    }

    /// <summary>One formula serves every device and precision, and its derivative is found automatically.</summary>
    private readonly struct Rounded : IPointwiseKernel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static V Apply<V>(V x, V t)
            where V : struct, ILanes<V> => V.Sqrt((x * x) + (t * t));
    }
}
