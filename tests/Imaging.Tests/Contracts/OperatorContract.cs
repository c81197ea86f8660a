using System.Numerics;

namespace Imaging.Tests;

/// <summary>What every linear operator must do, on every device and element type.</summary>
[Trait("Suite", "Contracts")]
public sealed class OperatorContract
{
    internal static readonly Catalog<LinearOperator> Cases = new(typeof(OperatorCases));

    public static TheoryData<string, string> Rows => Cases.Rows;

    [Theory]
    [MemberData(nameof(Rows))]
    public void Holds(string name, string device)
    {
        foreach ((Setting setting, LinearOperator a) in Cases.MakeEach(name, Setting.All(device)))
            Verify(a, Cases.Make(name, setting.Reference)!, setting);
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void HoldsForRandomCompositions(string device)
    {
        foreach (Setting setting in Setting.All(device, [.. Enumerable.Range(0, 15).Select(i => new long[] { 2 + (i % 3), 3 })]))
            Verify(Compose(setting, depth: 2), Compose(setting.Reference, depth: 2), setting);
    }

    /// <summary>A random operator from the setting's space to itself.</summary>
    private static LinearOperator Compose(Setting s, int depth)
    {
        string[] names = [.. Cases.Names.Order()];
        if (depth == 0)
        {
            LinearOperator? leaf = Cases.Make(names[s.Random.Next(names.Length)], s);
            return leaf?.Domain.Fits(s.Space) != true ? Compose(s, 0) : leaf.Range.Fits(s.Space) ? leaf : leaf.H * leaf;
        }

        (LinearOperator a, LinearOperator b) = (Compose(s, depth - 1), Compose(s, depth - 1));
        return s.Random.Next(4) switch
        {
            0 => a * b,
            1 => a - (0.5 * b),
            2 => (-2 * a * b).H,
            _ => LinearOperator.SideBySide(new Identity(s.Space), b) * LinearOperator.Stack(a, new Identity(s.Space)),
        };
    }

    internal static void Verify(LinearOperator a, LinearOperator reference, Setting s)
    {
        // A sum of n terms is off by at most nε of their size. Terms may cancel, so that size is at least the argument's.
        var matrix = DenseMatrix.Of(reference);
        double norm = matrix.Norm(), size = Math.Max(1, norm);
        double slack = (matrix.Width + matrix.Height + 16) * s.Epsilon * size;
        string where = $"{a} in {s}";

        // Agreeing with one matrix and its transpose is linearity, the adjoint identity and parity with the CPU at once.
        NdArray x = s.Array(a.Domain), y = s.Array(a.Range), earlierX = x.Copy(), earlierY = y.Copy();
        using var workspace = new Workspace();
        NdArray image = a.Apply(x, NdArray.Full(a.Range, double.NaN), workspace);
        NdArray back = a.Adjoint(y, NdArray.Full(a.Domain, double.NaN), workspace);
        Check.Close(matrix.Apply(x.Scalars()), image, slack * x.Norm(), where);
        Check.Close(matrix.Transposed(y.Scalars()), back, slack * y.Norm(), where);
        Check.Close(image.Dot(y), x.Dot(back), 2 * slack * x.Norm() * y.Norm(), where);
        Check.SameBits(earlierX, x, where);
        Check.SameBits(earlierY, y, where);

        OperatorStructure claims = a.Structure;
        Check.AtMost(norm, a.NormBound + slack, where);
        if (claims.GramScale is { } gram)
            Check.Close(matrix.Transposed(matrix.Apply(x.Scalars())), gram * x, slack * size * x.Norm(), where);
        if (claims.CoGramScale is { } coGram)
            Check.Close(matrix.Apply(matrix.Transposed(y.Scalars())), coGram * y, slack * size * y.Norm(), where);
        VerifyDiagonal(claims.Diagonal, matrix.Apply, a.Domain, slack, where);
        VerifyDiagonal(claims.GramDiagonal, v => matrix.Transposed(matrix.Apply(v)), a.Domain, slack * size, where);
        if (claims.Selects)
        {
            Assert.All(
                matrix.Apply([.. x.Scalars().Select(_ => 1.0)]).Concat(matrix.Transposed([.. y.Scalars().Select(_ => 1.0)])),
                count => Assert.True(count is 0 or 1, where));
        }
        VerifyLifting(a, s, slack, where);
        if (claims.Factors.Count > 0)
            Check.Close(image, claims.Factors.Reverse().Aggregate(x, (v, factor) => factor * v), 2 * slack * x.Norm(), where);
    }

    /// <summary>On a larger frame, whatever its spacing, the lifted operator sees only the corner.</summary>
    private static void VerifyLifting(LinearOperator a, Setting s, double slack, string where)
    {
        Space domain = a.Domain;
        var frame = new Space(
            domain.Axes.Select(axis => new Axis(axis.Length + (axis.Length > 1 ? 2 : 0), Spacing: 1 + axis.Length)),
            domain.Type,
            domain.Device);
        if (!domain.Blocks.IsEmpty || domain.AxesOf(AxisRole.Space).Length < domain.Rank || a.Lift(frame) is not { } lifted)
            return;
        NdArray x = s.Array(frame), core = lifted.Core * x;
        Check.Close(
            a * x.Slice(new long[domain.Rank], domain.Shape.AsSpan()),
            lifted.Selection?.Apply(core) ?? core,
            2 * slack * x.Norm(),
            where);
        Assert.True(lifted.Selection?.Structure.Selects != false, where);
    }

    /// <summary>Each vector of the claimed basis is an eigenvector, with the claimed value.</summary>
    private static void VerifyDiagonal(
        Diagonalization? claim, Func<double[], double[]> apply, Space space, double slack, string where)
    {
        double[] spectrum = claim?.Spectrum().Scalars() ?? [];
        for (int k = 0; 2 * k < spectrum.Length; k++)
        {
            foreach (Basis any in claim!.Bases.Contains(Basis.Any) ? new[] { Basis.Identity, Basis.Fourier } : [Basis.Identity])
            {
                Complex[] vector = DenseMatrix.BasisVector(space, claim.Bases, k, any);
                IEnumerable<Complex> image = space.IsComplex
                    ? apply([.. vector.SelectMany(z => new[] { z.Real, z.Imaginary })]).Chunk(2)
                        .Select(z => new Complex(z[0], z[1]))
                    : apply([.. vector.Select(z => z.Real)])
                        .Zip(apply([.. vector.Select(z => z.Imaginary)]), (re, im) => new Complex(re, im));
                var value = new Complex(spectrum[2 * k], spectrum[(2 * k) + 1]);
                Check.AtMost(
                    image.Zip(vector, (u, v) => (u - (value * v)).Magnitude).Length(),
                    slack * vector.Select(Complex.Abs).Length(),
                    where);
            }
        }
    }
}
