using MathNet.Numerics.LinearAlgebra;

namespace Imaging;

// What it vouches for to a solver.
public sealed partial class ProductConvolution
{
    /// <summary>
    /// The mean, over all places, of the Gram operator of the convolution with the PSF there. That is a sum over uncorrelated
    /// mixtures of the kernels, which the eigenvectors of the weights' mean products give.
    /// </summary>
    internal override Diagonalization? NearGram()
    {
        Boundary edges = Boundary == Boundary.Periodic ? Boundary.Periodic : Boundary.Reflect;
        Basis[] bases = ConvolutionKernel.For(Domain, terms[0].Kernel, edges)
            .Bases(Domain, edges == Boundary.Periodic ? Basis.Fourier : Basis.Cosine);
        return new(bases, () =>
        {
            var products = Matrix<double>.Build.Dense(Modes, Modes, (k, l) => MeanProduct(terms[k].Weights, terms[l].Weights));
            var parts = ((products + products.Transpose()) / 2).Evd(Symmetricity.Symmetric);
            var sum = new NdArray(Domain.To(Domain.Type.Complex));
            for (int part = 0; part < Modes; part++)
            {
                using var mixture = new NdArray(terms[0].Kernel.Space);
                for (int k = 0; k < Modes; k++)
                    mixture.SetCombination(1, mixture, parts.EigenVectors[k, part], terms[k].Kernel);
                using NdArray power = new Convolution(Domain, mixture, edges).NearGram()!.Spectrum();
                sum.SetCombination(1, sum, Math.Max(0, parts.EigenValues[part].Real), power);
            }

            return sum;
        });
    }

    internal override Lifting? Lift(Space frame) =>
        pad is null && crop is not null && frame.Fits(Domain) ? new(crop, new ProductConvolution(this)) : base.Lift(frame);

    /// <summary>Schur's bound, ‖A‖² ≤ ‖A‖₁·‖A‖∞, or with negative entries the sum of the terms' bounds.</summary>
    protected override OperatorStructure Describe()
    {
        double slack = 1 + (64 * Modes * Domain.Type.Epsilon);
        if (!IsNonNegative)
            return new() { NormBound = slack * terms.Sum(BoundOf) };
        using NdArray scene = NdArray.Full(Domain, 1), rows = Apply(scene), rowSums = rows.Abs();
        using NdArray picture = NdArray.Full(Range, 1), columns = Adjoint(picture), columnSums = columns.Abs();
        return new() { NormBound = slack * Math.Sqrt(rowSums.Max() * columnSums.Max()) };

        double BoundOf(ReadyMode term)
        {
            using NdArray? sizes = term.Weights?.Abs();
            return new Convolution(Domain, term.Kernel, Boundary).NormBound * (sizes?.Max() ?? 1);
        }
    }

    private static double MeanProduct(NdArray? a, NdArray? b)
    {
        using NdArray? product = a is null || b is null ? (a ?? b)?.Real() : a * b;
        using NdArray? real = product?.Real();
        return real?.Mean() ?? 1;
    }
}
