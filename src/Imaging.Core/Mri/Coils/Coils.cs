using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging.Mri;

/// <summary>What is learnt of a scanner's coils from its data. Arrays have the coils along their first axis.</summary>
public static class Coils
{
    // With fewer coils, or fewer samples for each, the weakest mixture is no measure of the noise.
    private const int LeastCoils = 4, LeastSamplesPerCoil = 20;

    /// <summary>The median of a χ² variable is about this much less than its degrees of freedom.</summary>
    private const double MedianShortfall = 0.62;

    /// <summary>
    /// The coils' maps by ESPIRiT (Uecker et al., 2014), from the fully sampled middle of Cartesian k-space. Their root sum of
    /// squares is 1 where there is an object, and 0 elsewhere.
    /// </summary>
    public static NdArray EstimateMaps(NdArray kspace) => new Espirit(Require(kspace)).Maps(kspace.Space);

    /// <summary>The data of fewer, virtual coils, which are the principal components of the real ones.</summary>
    public static NdArray Compress(NdArray kspace, int coils)
    {
        if (coils < 1 || coils > Require(kspace).Shape[0])
            throw new ArgumentException($"There must be from 1 to {kspace.Shape[0]} virtual coils, not {coils}.");
        Matrix<Complex> components = Covariance(kspace).Evd(Symmetricity.Hermitian).EigenVectors;
        var result = new NdArray(kspace.Space.Reshaped([coils, .. kspace.Shape[1..]]));
        for (int to = 0; to < coils; to++)
        {
            // The eigenvalues rise, so the strongest component is the last.
            int component = components.ColumnCount - 1 - to;
            for (int from = 0; from < components.RowCount; from++)
            {
                using NdArray part = Complex.Conjugate(components[from, component]) * Coil(kspace, from);
                Coil(result, to).SetCombination(1, Coil(result, to), 1, part);
            }
        }

        return result;
    }

    /// <summary>The length, over the coils, at each place.</summary>
    public static NdArray RootSumOfSquares(NdArray pictures)
    {
        using NdArray sizes = pictures.Abs();
        using NdArray sums = sizes.SetProduct(sizes, sizes).Sum(0);
        return sums.Sqrt();
    }

    /// <summary>The noise's level in each part of a sample, from the weakest mixture of the coils.</summary>
    /// <param name="samples">(coil, sample).</param>
    internal static double NoiseOf(NdArray samples)
    {
        using NdArray sizes = RootSumOfSquares(samples);
        long coils = samples.Shape[0];
        double median = sizes.AtRank(Quantile.Rank(0.5, sizes.Length));
        double ifAllNoise = median / Math.Sqrt((2 * coils) - MedianShortfall);
        if (coils < LeastCoils || sizes.Length < LeastSamplesPerCoil * coils)
            return ifAllNoise;

        // The coils see one object, so its signal leaves some mixtures of them empty.
        double weakest = Covariance(samples).Evd(Symmetricity.Hermitian).EigenValues.Min(value => value.Real);
        return Math.Min(Math.Sqrt(Math.Max(0, weakest) / (2 * sizes.Length)), ifAllNoise);
    }

    internal static NdArray Require(NdArray kspace) => kspace.Space.IsComplex
        ? kspace.RequireFinite("The k-space")
        : throw new ArgumentException(
            "The k-space is real, but must be complex. If its real and imaginary parts lie along an axis, join them; "
            + "magnitudes cannot be used.");

    private static NdArray Coil(NdArray all, int coil) =>
        all.View(all.Space.Reshaped([all.Length / all.Shape[0]]), coil * all.Space.Scalars / all.Shape[0]);

    private static Matrix<Complex> Covariance(NdArray data)
    {
        using NdArray product = Coil(data, 0).Like();
        int coils = (int)data.Shape[0];
        Matrix<Complex> lower = Matrix<Complex>.Build.Dense(coils, coils, LowerEntry);
        return lower + lower.ConjugateTranspose();

        // The diagonal is halved, since the transpose adds it again.
        Complex LowerEntry(int a, int b)
        {
            if (b > a)
                return 0;
            Complex sum = product.SetProduct(Coil(data, a), Coil(data, b), conjugate: true).ComplexSum();
            return sum / (a == b ? 2 : 1);
        }
    }
}
