using System.Numerics;

namespace Imaging.Tests;

public class MatrixOperatorTests
{
    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void DenseAndSparseProductsAreTheSumsOfTheirDefinition(string device)
    {
        foreach (Setting s in Setting.All(device, [1, 1], [300, 7], [9, 65], [3, 2100]))
        {
            (int rows, int columns) = ((int)s.Space.Shape[0], (int)s.Space.Shape[1]);
            NdArray entries = s.Array(), x = s.Array(s.Space.Reshaped([columns]));
            Complex[] m = Numbers(entries), v = Numbers(x);
            double[] expected = [.. m.Chunk(columns).Select(row => row.Zip(v, Complex.Multiply).Aggregate(Complex.Add))
                .SelectMany(z => new[] { z.Real, z.Imaginary }.Take(s.Space.Type.Parts))];
            var dense = MatrixOperator.Dense(entries);
            int[] places = [.. Enumerable.Range(0, rows * columns)];
            var sparse = MatrixOperator.Sparse(
                dense.Domain,
                dense.Range,
                [.. places.Select(i => i % rows)],
                [.. places.Select(i => i / rows)],
                entries.Transpose());

            Check.Close(expected, dense * x, 4 * s.Epsilon * entries.Norm() * x.Norm(), s);
            Check.Close(expected, sparse * x, 4 * s.Epsilon * entries.Norm() * x.Norm(), s);
        }

        static Complex[] Numbers(NdArray array) => array.To(ElementType.Complex128).ToArray<Complex>();
    }

    [Fact]
    public void EntriesAtOnePlaceAddUp()
    {
        var a = MatrixOperator.Sparse(new Space(2), new Space(3), [2, 0, 2], [1, 0, 1], NdArray.Wrap([1f, 5, 2]));
        Assert.Equal([50f, 0, 300], (a * NdArray.Wrap([10f, 100])).ToArray<float>());
    }

    [Fact]
    public void AMaskRepeatsAlongAxesOfOneSampleAndIgnoresWhatItHides()
    {
        var mask = new Mask(new Space(3, 2), NdArray.Wrap([255.0, 0, -1], 3, 1));
        Assert.Equal([1f, 2, 5, 6], (mask * NdArray.Wrap([1f, 2, float.NaN, 4, 5, 6], 3, 2)).ToArray<float>());
    }

    [Fact]
    public void BadArgumentsAreRefusedByName()
    {
        var two = new Space(2);
        Check.Refused(() => MatrixOperator.Dense(new NdArray(two)), "two axes");
        Check.Refused(() => MatrixOperator.Dense(new NdArray(new Space(2, 3)), two), "3 elements");
        Check.Refused(() => MatrixOperator.Dense(NdArray.Full(new Space(2, 3), double.NaN)), "NaN");
        Check.Refused(() => MatrixOperator.Sparse(two, two, [0], [2], NdArray.Wrap([1f])), "(0, 2)", "2×2");
        Check.Refused(() => MatrixOperator.Sparse(two, two, [0, 1], [1], NdArray.Wrap([1f])), "a row and a column");
        Check.Refused(() => MatrixOperator.Sparse(new Space(1L << 31), two, [0], [1], NdArray.Wrap([1f])), "at most");
        Check.Refused(() => new Mask(two, new NdArray(two)), "keeps no sample");
        Check.Refused(() => new Mask(two, NdArray.Wrap([1f, 1, 1])), "shape");
    }
}
