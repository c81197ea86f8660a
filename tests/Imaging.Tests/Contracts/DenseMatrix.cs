using System.Numerics;

namespace Imaging.Tests;

/// <summary>A linear map on real numbers, written out, against which structural claims are checked.</summary>
internal sealed class DenseMatrix(double[][] columns)
{
    public int Width => columns.Length;

    public int Height => columns[0].Length;

    public static DenseMatrix Of(LinearOperator a) => new(
        [.. Enumerable.Range(0, (int)a.Domain.Scalars)
            .Select(j => a.Apply(Setting.From(Unit(j, a.Domain.Scalars), a.Domain)).Scalars())]);

    public static double[] Unit(int index, long length) =>
        [.. Enumerable.Range(0, (int)length).Select(i => i == index ? 1.0 : 0)];

    /// <summary>
    /// One vector of the basis that a diagonalisation names; <paramref name="any"/> stands in where any will do.
    /// </summary>
    public static Complex[] BasisVector(Space space, IReadOnlyList<Basis> bases, long frequency, Basis any)
    {
        var vector = new Complex[space.Length];
        for (long element = 0; element < vector.Length; element++)
        {
            vector[element] = 1;
            for (long axis = space.Rank - 1, place = element, rest = frequency; axis >= 0; axis--)
            {
                long n = space.Shape[(int)axis], j = place % n, k = rest % n;
                (place, rest) = (place / n, rest / n);
                vector[element] *= (bases[(int)axis] == Basis.Any ? any : bases[(int)axis]) switch
                {
                    Basis.Fourier => Complex.FromPolarCoordinates(1, Math.Tau * j * k / n),
                    Basis.Cosine => Math.Cos(Math.PI * (j + 0.5) * k / n),
                    _ => j == k ? 1 : 0,
                };
            }
        }

        return vector;
    }

    public double[] Apply(double[] x)
    {
        var result = new double[Height];
        for (int j = 0; j < Width; j++)
        {
            for (int i = 0; i < Height; i++)
                result[i] += columns[j][i] * x[j];
        }

        return result;
    }

    public double[] Transposed(double[] y) =>
        [.. columns.Select(column => System.Numerics.Tensors.TensorPrimitives.Dot<double>(column, y))];

    /// <summary>The spectral norm, approached from below.</summary>
    public double Norm(int steps = 100)
    {
        var random = new Random(5);
        double[] x = [.. columns.Select(_ => random.NextDouble() - 0.5)];
        for (int step = 0; step < steps; step++)
        {
            double length = Math.Max(x.Length(), double.Epsilon);
            x = Transposed(Apply([.. x.Select(value => value / length)]));
        }

        return Math.Sqrt(x.Length());
    }
}
