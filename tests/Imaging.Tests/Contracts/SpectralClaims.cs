using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Imaging.Tests;

/// <summary>The part of <see cref="OperatorContract"/> that covers what ADMM's x-steps for blocks and channels rely on.</summary>
internal static class SpectralClaims
{
    /// <summary>The most real unknowns whose matrix is decomposed.</summary>
    private const int MostUnknowns = 80;

    public static void Verify(LinearOperator a, DenseMatrix matrix, Setting s, double slack, string where)
    {
        VerifyColumns(a, matrix, s, slack, where);
        if (a.Domain.Scalars > MostUnknowns)
            return;
        VerifyMatrices(a, matrix, Basis.Fourier, slack, where);
        VerifyMatrices(a, matrix, Basis.Cosine, slack, where);

        // The bounds are the same on every device, and only double precision shows a small excess.
        if (!a.Domain.Blocks.IsEmpty || !a.Domain.Type.IsDouble || !a.Domain.Device.IsHost)
            return;
        Space grown = Lifting.Grown(a.Domain, new Space([.. a.Domain.Axes.Select(Grown)], a.Domain.Type, a.Domain.Device));
        foreach (Space frame in (Space[])[a.Domain, grown])
        {
            foreach (Diagonalization bound in a.GramBounds(frame))
                VerifyBound(bound, frame, a.Domain, matrix, slack, where);
        }

        static Axis Grown(Axis axis) => axis is { Role: AxisRole.Space, Length: > 1 } ? new(axis.Length + 1) : axis;
    }

    private static void VerifyColumns(LinearOperator a, DenseMatrix matrix, Setting s, double slack, string where)
    {
        for (int b = 0; b < a.Domain.Blocks.Length; b++)
        {
            var x = new NdArray(a.Domain);
            s.Array(a.Domain.Blocks[b]).CopyTo(x.Blocks[b]);
            Check.Close(matrix.Apply(x.Scalars()), a.Column(b)?.Apply(x.Blocks[b]) ?? new(a.Range), slack * x.Norm(), where);
        }
    }

    /// <summary>The bound less AᴴA has no negative eigenvalue.</summary>
    private static void VerifyBound(
        Diagonalization bound, Space frame, Space domain, DenseMatrix matrix, double slack, string where)
    {
        using var workspace = new Workspace();
        var transform = SpectralTransform.For(frame, bound.Bases);
        NdArray factors = transform.Arrange(bound.Spectrum());
        LinearOperator corner = Lifting.Corner(frame, domain).Selection ?? new Identity(frame);
        var excess = Matrix<double>.Build.DenseOfColumnArrays(Enumerable.Range(0, (int)frame.Scalars).Select(j =>
        {
            NdArray unit = Setting.From(DenseMatrix.Unit(j, frame.Scalars), frame);
            NdArray gram = Setting.From(matrix.Transposed(matrix.Apply((corner * unit).Scalars())), domain);
            return (transform.Filter(unit, factors, unit.Like(), workspace) - corner.Adjoint(gram)).Scalars();
        }));
        double least = excess.Evd(Symmetricity.Symmetric).EigenValues.Min(value => value.Real);
        Check.AtMost(-least, slack * Math.Max(1, factors.Abs().Max()), where);
    }

    /// <summary>A wave in one plane comes out as that wave in every plane, with the amplitudes that the matrix gives.</summary>
    private static void VerifyMatrices(LinearOperator a, DenseMatrix matrix, Basis basis, double slack, string where)
    {
        long[] shape = Planes.ShapeOf(a.Domain);
        if (Planes.Of(a.Domain, shape) is not { IsInOrder: true } from || Planes.Of(a.Range, shape) is not { IsInOrder: true } to)
            return;
        if (MatrixSpectrum.OfAdjoint(a, from, to, basis) is not { } spectrum)
            return;

        // A real transform keeps only the first half of the last axis that it transforms.
        long[] kept = [.. to.Transform(basis).SpectrumSpace.Shape.Skip(1)];
        NdArray entries = spectrum.Values.To(Device.Cpu);
        for (long k = 0; k < entries.Shape[2]; k++)
        {
            Complex[] wave = DenseMatrix.BasisVector(new(shape), [.. shape.Select(_ => basis)], Frequency(k), basis);
            for (int j = 0; j < from.Count; j++)
            {
                Complex[] vector = [.. Enumerable.Range(0, from.Count).SelectMany(plane => wave.Select(z => plane == j ? z : 0))];
                IEnumerable<Complex> expected = Enumerable.Range(0, to.Count)
                    .SelectMany(plane => wave.Select(z => Complex.Conjugate(entries.GetComplex(j, plane, k)) * z));
                double error = Image(vector).Zip(expected, (u, v) => (u - v).Magnitude).Length();
                Check.AtMost(error, slack * wave.Select(Complex.Abs).Length(), where);
            }
        }

        long Frequency(long k)
        {
            long frequency = 0, stride = 1;
            for (int axis = shape.Length - 1; axis >= 0; stride *= shape[axis--])
            {
                (k, long place) = Math.DivRem(k, kept[axis]);
                frequency += place * stride;
            }

            return frequency;
        }

        IEnumerable<Complex> Image(Complex[] vector) => a.Domain.IsComplex
            ? matrix.Apply([.. vector.SelectMany(z => new[] { z.Real, z.Imaginary })]).Chunk(2)
                .Select(z => new Complex(z[0], z[1]))
            : matrix.Apply([.. vector.Select(z => z.Real)])
                .Zip(matrix.Apply([.. vector.Select(z => z.Imaginary)]), (re, im) => new Complex(re, im));
    }
}
