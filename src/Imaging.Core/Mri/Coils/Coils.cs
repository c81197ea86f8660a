using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging.Mri;

/// <summary>What is learnt of a scanner's coils from its data. Arrays have the coils along their first axis.</summary>
public static class Coils
{
    /// <summary>
    /// The coils' maps by ESPIRiT (Uecker et al., 2014), from the fully sampled middle of Cartesian k-space. Their root sum of squares
    /// is 1 where there is an object, and 0 elsewhere.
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
            for (int from = 0; from < components.RowCount; from++)
            {
                using NdArray part = Complex.Conjugate(components[from, components.ColumnCount - 1 - to]) * Coil(kspace, from);
                Coil(result, to).SetCombination(1, Coil(result, to), 1, part);
            }
        }

        return result;
    }

    /// <summary>The length, over the coils, at each place.</summary>
    public static NdArray RootSumOfSquares(NdArray pictures)
    {
        using NdArray sizes = pictures.Abs(), sums = sizes.SetProduct(sizes, sizes).Sum(0);
        return sums.Sqrt();
    }

    /// <summary>The noise's level in each part of a sample, from the weakest mixture of the coils.</summary>
    /// <param name="samples">(coil, sample).</param>
    internal static double NoiseOf(NdArray samples)
    {
        // The coils see one object, so its signal leaves some mixtures of them empty. One coil can only offer its faintest samples.
        using NdArray sizes = RootSumOfSquares(samples);
        (long coils, double median) = (samples.Shape[0], sizes.AtRank(Quantile.Rank(0.5, sizes.Length)));
        if (coils < 4 || sizes.Length < 20 * coils)
            return median / Math.Sqrt((2 * coils) - 0.62);
        double weakest = Covariance(samples).Evd(Symmetricity.Hermitian).EigenValues.Min(value => value.Real);
        return Math.Min(Math.Sqrt(Math.Max(0, weakest) / (2 * sizes.Length)), median / Math.Sqrt((2 * coils) - 0.62));
    }

    internal static NdArray Require(NdArray kspace) => kspace.Space.IsComplex
        ? kspace.RequireFinite("The k-space")
        : throw new ArgumentException(
            "The k-space is real, but must be complex. If its real and imaginary parts lie along an axis, join them; magnitudes cannot be used.");

    private static NdArray Coil(NdArray all, int coil) =>
        all.View(all.Space.Reshaped([all.Length / all.Shape[0]]), coil * all.Space.Scalars / all.Shape[0]);

    private static Matrix<Complex> Covariance(NdArray data)
    {
        using NdArray product = Coil(data, 0).Like();
        Matrix<Complex> lower = Matrix<Complex>.Build.Dense((int)data.Shape[0], (int)data.Shape[0], (a, b) =>
            b > a ? 0 : product.SetProduct(Coil(data, a), Coil(data, b), conjugate: true).ComplexSum() / (a == b ? 2 : 1));
        return lower + lower.ConjugateTranspose();
    }
}
