using System.Numerics;
using static Imaging.Models;

namespace Imaging.Tests;

/// <summary>The values of models, and what they cost. <see cref="ModelContract"/> checks their derivatives.</summary>
public sealed class ModelTests
{
    private static readonly Setting Small = new(new Space(3, 4).To(ElementType.Float64));

    [Fact]
    public void AModelIsItsFormula()
    {
        var s = new Setting(Small.Space.To(ElementType.Complex128));
        (Operator picture, Operator gains) = ModelCases.Unknowns(s, [2, 3, 1]);
        NdArray x = s.Array(picture.Domain, 0.5, 2), row = s.Array(s.Space.Reshaped([4]));
        NdArray times = NdArray.Wrap([1.0, 3], 2, 1, 1);
        Operator r = Real(gains);
        Operator f = Product(Exp(Product(times, picture)) - row, Phasor(Log(r) + Sin(r) - Cos(Pow(r, 1.5))))
            + Product(SquaredModulus(picture), gains);

        NdArray found = f * x;

        Assert.Equal([2, 3, 4], found.Shape);
        for (int n = 0; n < found.Length; n++)
        {
            (int t, int i, int j) = (n / 12, n / 4 % 3, n % 4);
            (Complex p, Complex g) = (x.Blocks[0].GetComplex(i, j), x.Blocks[1].GetComplex(t, i, 0));
            var turn = Complex.FromPolarCoordinates(1, Math.Log(g.Real) + Math.Sin(g.Real) - Math.Cos(Math.Pow(g.Real, 1.5)));
            Complex expected = ((Complex.Exp(times[t, 0, 0] * p) - row.GetComplex(j)) * turn) + (p.Magnitude * p.Magnitude * g);
            Check.AtMost((expected - found.GetComplex(t, i, j)).Magnitude, 1e-14 * expected.Magnitude);
        }

        Check.SameBits(NdArray.Block(x.Blocks[1] * x.Blocks[1], x.Blocks[0]), Stack(Product(gains, gains), picture) * x);
    }

    /// <summary>Of 65 columns, the half spectrum has rows that are padded for one channel, and not for eight.</summary>
    [Theory]
    [InlineData(new long[] { 9, 13 }, new long[] { 3, 4 })]
    [InlineData(new long[] { 6, 8 }, new long[] { 5 })]
    [InlineData(new long[] { 3, 4 }, new long[] { 8, 11 })]
    [InlineData(new long[] { 3, 4 }, new long[] { 1, 1 })]
    [InlineData(new long[] { 4, 65, 8 }, new long[] { 2, 3 })]
    [InlineData(new long[] { 5, 6, 3 }, new long[] { 3, 2, 3 })]
    public void AnUnknownKernelBlursAsAKnownOneDoes(long[] shape, long[] kernelShape)
    {
        foreach (ElementType type in new[] { ElementType.Float64, ElementType.Complex128 })
        {
            Space space = new Space(shape).To(type);
            var s = new Setting(shape.Length == 3 ? space.WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel) : space);
            (Operator picture, Operator kernel) = ModelCases.Unknowns(s, kernelShape);
            NdArray x = s.Array(picture.Domain);
            Boundary[] boundaries = [Boundary.Periodic, Boundary.Reflect, Boundary.Zero, Boundary.Valid];
            foreach (Boundary boundary in boundaries.SkipLast(kernelShape[0] > shape[0] ? 1 : 0))
            {
                Operator blur = Convolve(picture, kernel, boundary);
                Check.Close(new Convolution(s.Space, x.Blocks[1], boundary) * x.Blocks[0], blur * x, 1e-12, boundary);
                Check.Close(blur * x, Convolve(x.Blocks[0], kernel, boundary) * x, 1e-12, boundary);
                Checks.Jacobian(blur, x).ThrowIfFailed();
            }
        }
    }

    [Theory]
    [InlineData(ElementType.Float64, Boundary.Periodic, 8, 66)]
    [InlineData(ElementType.Float64, Boundary.Periodic, 7, 9)]
    [InlineData(ElementType.Complex128, Boundary.Periodic, 8, 6)]
    [InlineData(ElementType.Float64, Boundary.Reflect, 7, 34)]
    public void AnUnknownShiftMovesWavesExactly(ElementType type, Boundary boundary, int rows, int columns)
    {
        var s = new Setting(new Space(rows, columns, 2).To(type).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel));
        (Operator picture, Operator shifts) = ModelCases.Unknowns(s, [2, 2]);
        Operator model = Shift(picture, Real(shifts), boundary);
        NdArray x = NdArray.Block(Waves(0, 0), NdArray.Wrap([0.3, -1.6, -20, 2.25], 2, 2).To(type));

        Check.Close(NdArray.Block(Waves(0.3, -1.6), Waves(-20, 2.25)), model * x, 1e-11);
        Check.Close(model * x, Shift(x.Blocks[0].Reshape(s.Space), Real(shifts), boundary) * x, 1e-12);
        Assert.Equal([AxisRole.Batch, .. s.Space.Axes.Select(axis => axis.Role)], model.Range.Axes.Select(axis => axis.Role));
        Checks.Jacobian(model, s.Array(model.Domain)).ThrowIfFailed();

        // Noise has all frequencies, and the highest too must survive a whole shift.
        NdArray noise = s.Array(), whole = NdArray.Wrap([1.0, -3, 1, -3], 2, 2).To(type);
        NdArray moved = Warp.Shift(s.Space, [1, -3], boundary) * noise;
        Check.Close(NdArray.Block(moved, moved), model * NdArray.Block(noise, whole), 1e-12);

        // These waves are both periodic and symmetric about each edge.
        NdArray Waves(double down, double right) => NdArray.Wrap(
            [.. Enumerable.Range(0, (int)s.Space.Length).Select(n => (n % 2)
                + (Math.Cos(Math.Tau * ((n / 2 / columns) - down + 0.5) / rows)
                    * Math.Cos(2 * Math.Tau * ((n / 2 % columns) - right + 0.5) / columns)))],
            s.Space.Shape.AsSpan()).To(type);
    }

    /// <summary>Each level reads the one before three times, so following every path would take 3⁴⁰ steps.</summary>
    [Fact]
    public void EachPartOfADeepModelIsWorkedOutOnce()
    {
        const int Depth = 40;
        var counted = new Counted(Small.Space);
        Operator f = counted;
        for (int level = 0; level < Depth; level++)
            f = counted * ((0.5 * f) + Product(f, Cos(f)));
        NdArray x = new Setting(Small.Space).Array(lower: 0.5, upper: 1), result = x.Like();
        using var workspace = new Workspace();

        f.Apply(x, result, workspace);
        Assert.Equal(Depth + 1, counted.Calls);
        Check.AtMost(workspace.Bytes, 4 * x.Space.Bytes);
        f.JacobianCore(x, x, result, workspace);
        f.JacobianAdjointCore(x, x, result, workspace);
        Check.AtMost(counted.Calls, 5 * (Depth + 1));

        LinearOperator jacobian = f.Jacobian(x);
        int before = counted.Calls;
        jacobian.Adjoint(x);
        Assert.Equal(Depth + 1, counted.Calls - before);
    }

    [Fact]
    public void WhatIsLinearOrConvexStaysSo()
    {
        var s = new Setting(Small.Space);
        var a = new Diagonal(s.Array());
        NdArray x = s.Array(), y = s.Array(), offset = s.Array();
        Functional affine = new SquaredL2Loss(y, a + offset);

        Assert.IsAssignableFrom<LinearOperator>(Stack(a, Product(offset, a)));
        Assert.True(affine.Traits is { IsConvex: true, Lipschitz: not null });
        Check.Close(0.5 * Math.Pow(((a * x) + offset).Distance(y), 2), affine.Value(x), 1e-13);
        Assert.NotNull((Exp(a) + a).Jacobian(x).Structure.Diagonal);
    }

    [Fact]
    public void EachLossTakesANonlinearModel()
    {
        var s = new Setting(Small.Space);
        Operator f = Exp(new Diagonal(s.Array())), field = Product(f, Phasor(f));
        NdArray x = s.Array(), y = s.Array(lower: 0.5, upper: 2), w = s.Array(lower: 0, upper: 1);
        (Loss Direct, Functional Composed)[] pairs =
        [
            (new SquaredL2Loss(y, f, w, 1.5), new SquaredL2Loss(y, null, w, 1.5).Of(f)),
            (new PoissonLoss(y, f, w, background: w), new PoissonLoss(y, model: null, w, background: w).Of(f)),
            (new AbsoluteLoss(y, model: f, weights: w), new AbsoluteLoss(y, weights: w).Of(f)),
            (new HuberLoss(y, 0.3, f, w), new HuberLoss(y, 0.3, default, w).Of(f)),
            (new AmplitudeLoss(y, field, w), new AmplitudeLoss(y, null, w).Of(field)),
            (new SquaredMagnitudeLoss(y, field), new SquaredMagnitudeLoss(y).Of(field)),
        ];

        foreach ((Loss direct, Functional composed) in pairs)
        {
            Assert.Equal(composed.Value(x), direct.Value(x));
            Assert.Equal(composed.Traits, direct.Traits);
            if (composed.Traits.HasGradient)
                Check.SameBits(composed.Gradient(x), direct.Gradient(x));
            Assert.Throws<InvalidOperationException>(() => direct.Operator);
        }

        Operator linear = new Identity(s.Space);
        Assert.Same(linear, new SquaredL2Loss(y, linear).Operator);
        Assert.Same(f, pairs[0].Direct.Model);
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        (Operator picture, Operator other) = ModelCases.Unknowns(Small, [5]);
        Operator field = Phasor(picture);

        Check.Refused(() => Block(picture.Domain, 2), "2 blocks", "no block 2");
        Check.Refused(() => Product(picture, other), "3×4", "neither is 1");
        Check.Refused(() => Product(picture, new Identity(Small.Space)), "domain of the second factor");
        Check.Refused(() => Product(new NdArray(new Space(4)), picture), "float32", "float64");
        Check.Refused(() => picture + new NdArray(Small.Space.Reshaped([2, 3, 4])), "cannot be repeated");
        Check.Refused(() => picture + NdArray.Full(Small.Space, double.NaN), "NaN");
        Check.Refused(() => Convolve(picture, other, Boundary.Valid), "larger than", "Valid");
        Check.Refused(() => Shift(picture, other), "2 space axes");
        Check.Refused(() => Shift(picture, new Crop(other.Range, ..2) * other, Boundary.Zero), "Periodic or Reflect");
        Check.Refused(() => Log(field), "Log", "Models.Real");
        Check.Refused(() => Phasor(field), "Phasor", "Models.Real");
        Check.Refused(() => Stack(), "at least one block");
    }

    /// <summary>The identity, as an operator that counts its calls.</summary>
    private sealed class Counted(Space space) : Operator(space, space)
    {
        public int Calls { get; private set; }

        protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
        {
            Calls++;
            x.CopyTo(result);
        }

        protected internal override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
            ApplyCore(direction, result, workspace);

        protected internal override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
            ApplyCore(y, result, workspace);
    }
}
