using System.Numerics.Tensors;
using Imaging.Kernels;

namespace Imaging;

/// <summary>Computes SSIM a patch at a time in double precision, so its memory does not grow with the pictures.</summary>
internal static class StructuralSimilarity
{
    public const int Window = 7;

    private const int WindowsPerPatch = 1 << 15;

    /// <summary>The five moments of a patch, the filter's scratch, and a slice.</summary>
    public static long Bytes(Space space) => 7L * sizeof(double) * new Patches(space, WindowsPerPatch, Window - 1).Capacity;

    /// <summary>The sum of the similarities of all the windows, and their count.</summary>
    public static (double Sum, double Windows) Sum(NdArray truth, NdArray picture, double peak)
    {
        var patches = new Patches(truth.Space, WindowsPerPatch, Window - 1);
        var filter = new PatchFilter(truth.Space, patches.Capacity);
        double[] taps = [.. Enumerable.Repeat(1.0 / Window, Window)];
        double[][] moments = [.. Enumerable.Range(0, 5).Select(_ => new double[patches.Capacity])];
        double c1 = Math.Pow(0.01 * peak, 2), c2 = Math.Pow(0.03 * peak, 2);
        double samples = Math.Pow(Window, truth.Space.AxesOf(AxisRole.Space).Length), sum = 0, windows = 0;
        for (long p = 0; p < patches.Count; p++)
        {
            Patch patch = patches[p];
            Span<double> x = patch.Read(truth, moments[0]), y = patch.Read(picture, moments[1]);
            TensorPrimitives.Multiply(x, x, moments[2]);
            TensorPrimitives.Multiply(y, y, moments[3]);
            TensorPrimitives.Multiply(x, y, moments[4]);
            NdArray[] means = [.. moments.Select(values => NdArray.Wrap(filter.Apply(values, patch.Shape, _ => taps)))];
            sum += Launch.Reduce<Similarity>(means, c1, c2, samples / (samples - 1)).First;
            windows += means[0].Length;
            Array.ForEach(means, mean => mean.Dispose());
        }

        return (sum, windows);
    }

    /// <summary>
    /// Σ (2μₓμᵧ + p₀)(2σₓᵧ + p₁) / ((μₓ² + μᵧ² + p₀)(σₓ² + σᵧ² + p₁)), from the windows' means of x, y, x², y² and xy. The
    /// factor p₂ = n / (n − 1) makes the variances unbiased.
    /// </summary>
    private readonly struct Similarity : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0), y = at.Load(1), product = x * y, squares = (x * x) + (y * y);
            V covariance = at.Parameter(2) * (at.Load(4) - product);
            V variances = at.Parameter(2) * (at.Load(2) + at.Load(3) - squares);
            V luminance = (product + product + at.Parameter(0)) / (squares + at.Parameter(0));
            at.Add(0, luminance * (covariance + covariance + at.Parameter(1)) / (variances + at.Parameter(1)));
        }
    }
}
