using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging;

/// <summary>
/// Kernels as their mean plus a few principal components. The kernels have one sum, so each component sums to zero, and the
/// light is kept however few are taken.
/// </summary>
internal sealed class PsfModes
{
    public const double UsualTolerance = 0.01;

    /// <summary>The singular values come from a Gram matrix, whose rounding hides errors below this.</summary>
    private const double LeastTolerance = 1e-7;

    private readonly NdArray[] given;
    private readonly List<NdArray> kernels;

    /// <summary>One over each kernel's norm, so that a wide PSF is fitted as closely as a sharp one.</summary>
    private readonly Vector<double> emphasis;

    /// <summary>Takes the kernels to their differences from the mean, each times its emphasis.</summary>
    private readonly Matrix<double> centring;

    /// <summary>The singular vectors over the given kernels, as columns, and the squared singular values, both falling.</summary>
    private readonly Matrix<double> vectors;
    private readonly double[] powers;

    /// <param name="given">Kernels of one shape, in float64 on the host.</param>
    /// <param name="tolerance">See <see cref="ProductConvolution.Of"/>.</param>
    public PsfModes(NdArray[] given, double tolerance)
    {
        this.given = given;
        tolerance = Math.Max(tolerance, LeastTolerance);
        int count = given.Length;
        var gram = Matrix<double>.Build.Dense(count, count);
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j <= i; j++)
                gram[i, j] = gram[j, i] = given[i].Dot(given[j]);
        }

        emphasis = gram.Diagonal().Map(square => 1 / Math.Sqrt(square));
        Vector<double> shares = emphasis.PointwisePower(2).Normalize(1);
        centring = Matrix<double>.Build.Dense(count, count, (j, i) => emphasis[j] * ((i == j ? 1 : 0) - shares[i]));
        Matrix<double> spread = centring * gram * centring.Transpose();
        var parts = ((spread + spread.Transpose()) / 2).Evd(Symmetricity.Symmetric);
        int[] order = [.. Enumerable.Range(0, count).OrderByDescending(part => parts.EigenValues[part].Real)];
        vectors = Matrix<double>.Build.DenseOfColumnVectors(order.Select(parts.EigenVectors.Column));
        powers = Array.ConvertAll(order, part => parts.EigenValues[part].Real);

        kernels = [Mixture(shares)];
        while (Count < count && LargestError() > tolerance)
            AddComponent();
        IsNonNegative = given.All(kernel => kernel.Min() >= 0);
        if (IsNonNegative)
            FillNegativeLobes(tolerance);
    }

    /// <summary>The mean, and then the components.</summary>
    public IReadOnlyList<NdArray> Kernels => kernels;

    public int Count => kernels.Count;

    /// <summary>Whether the modes give no kernel a negative value, beyond rounding.</summary>
    public bool IsNonNegative { get; }

    /// <summary>The weight in each given kernel of a mode after the first, whose own is 1.</summary>
    public double[] WeightsOf(int mode) => [.. vectors.Column(mode - 1).PointwiseDivide(emphasis)];

    /// <summary>The most by which the modes so far miss a kernel, as a share of its norm.</summary>
    private double LargestError()
    {
        IEnumerable<int> leftOut = Enumerable.Range(Count - 1, given.Length - Count).Where(part => powers[part] > 0);
        return Math.Sqrt(Enumerable.Range(0, given.Length)
            .Max(node => leftOut.Sum(part => powers[part] * Math.Pow(vectors[node, part], 2))));
    }

    private void AddComponent() => kernels.Add(Mixture(centring.TransposeThisAndMultiply(vectors.Column(Count - 1))));

    /// <summary>
    /// A count has no likelihood where light is negative. Filling the deepest lobes in the mean fills them in every kernel, and
    /// components are added until that takes little light.
    /// </summary>
    private void FillNegativeLobes(double mostLight)
    {
        for (; Count < given.Length; AddComponent())
        {
            using NdArray lobes = DeepestLobes();
            double light = -lobes.Sum() / kernels[0].Sum();
            if (light > mostLight)
                continue;
            kernels[0].SetCombination(1, kernels[0], -1, lobes);
            kernels.ForEach(kernel => kernel.SetScaled(1 / (1 + light), kernel));
            return;
        }
    }

    private NdArray Mixture(Vector<double> amounts)
    {
        var sum = new NdArray(given[0].Space);
        foreach ((NdArray kernel, double amount) in given.Zip(amounts))
            sum.SetCombination(1, sum, amount, kernel);
        return sum;
    }

    /// <summary>At each sample, the least value that the modes give any kernel, if that is below zero.</summary>
    private NdArray DeepestLobes()
    {
        double[][] weights = [.. Enumerable.Range(1, Count - 1).Select(WeightsOf)];
        var lobes = new NdArray(given[0].Space);
        using NdArray kernel = lobes.Like();
        for (int node = 0; node < given.Length; node++)
        {
            kernels[0].CopyTo(kernel);
            for (int mode = 1; mode < Count; mode++)
                kernel.SetCombination(1, kernel, weights[mode - 1][node], kernels[mode]);
            TensorPrimitives.Min<double>(lobes.AsSpan<double>(), kernel.AsSpan<double>(), lobes.AsSpan<double>());
        }

        return lobes;
    }
}
