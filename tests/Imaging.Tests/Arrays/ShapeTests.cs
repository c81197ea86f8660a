using System.Numerics;

namespace Imaging.Tests.Arrays;

/// <summary>Broadcasting, mixed indexing, joining, and complex numbers beside arrays.</summary>
public sealed class ShapeTests
{
    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void BroadcastsEachOperatorOnEitherSide(string device)
    {
        (long[], long[])[] pairs = [([2, 3, 4], [4]), ([3, 1], [2, 3, 4]), ([2, 1, 4], [3, 1]), ([1], [2, 3, 4])];
        foreach (Setting s in Setting.All(device, [1]))
        {
            foreach ((long[] left, long[] right) in pairs)
            {
                NdArray a = s.Array(s.Space.Reshaped(left)), b = s.Array(s.Space.Reshaped(right), 1, 2);
                Verify(a + b, (u, v) => u + v);
                Verify(a - b, (u, v) => u - v);
                Verify(a * b, (u, v) => u * v);
                Verify(a / b, (u, v) => u / v);
                Verify(a.SafeDivide(b), (u, v) => u / v);

                void Verify(NdArray result, Func<Complex, Complex, Complex> formula)
                {
                    Assert.Equal([2L, 3, 4], result.Shape.AsEnumerable());
                    (NdArray found, NdArray u, NdArray v) = (result.OnHost(), a.OnHost(), b.OnHost());
                    for (int i = 0; i < 24; i++)
                    {
                        long[] place = [i / 12, i / 4 % 3, i % 4];
                        Check.AtMost((formula(At(u, place), At(v, place)) - At(found, place)).Magnitude, 16 * s.Epsilon, s);
                    }
                }
            }
        }

        static Complex At(NdArray x, long[] place) =>
            x.GetComplex([.. place[^x.Space.Rank..].Zip(x.Shape, (index, length) => index % length)]);
    }

    [Fact]
    public void ABroadcastResultKeepsTheRolesOfTheLargerOperand()
    {
        Space picture = new Space(4, 5, 3).WithRoles(AxisRole.Space, AxisRole.Space, AxisRole.Channel).WithSpacing(2, 3, 1);
        NdArray gains = new(new Space(3)), frames = new(new Space(2, 1, 1, 1).WithRoles([.. new AxisRole[4].Select(Batch)]));

        Assert.Equal(picture, (gains * new NdArray(picture)).Space);
        Assert.Equal(picture.Axes.Insert(0, new(2, AxisRole.Batch)).AsEnumerable(), (frames + new NdArray(picture)).Space.Axes);

        static AxisRole Batch(AxisRole _) => AxisRole.Batch;
    }

    [Fact]
    public void WhatCannotBeBroadcastIsRefused()
    {
        NdArray x = new(new Space(4, 5, 3)), block = NdArray.Block(new(new Space(2)), new(new Space(1)));

        Check.Refused(() => x * new NdArray(new Space(4, 5)), "4×5×3", "lengths 3 and 5");
        Check.Refused(() => x + NdArray.Wrap([1.0, 2, 3]), "To(ElementType.Float32)");
        Check.Refused(() => x + block, "shapes differ");
        Check.Refused(() => x.Like().SetProduct(x, new(new Space(3))), "shapes differ");
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void APlaceAmongRangesDropsItsAxis(string device)
    {
        NdArray x = NdArray.Wrap([.. Enumerable.Range(0, 24).Select(i => (float)i)], 2, 3, 4).To(TestDevices.Get(device));
        x = x.Reshape(x.Space.WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Channel));

        Assert.Equal([new Axis(3), new Axis(4, AxisRole.Channel)], x[1, ..].Space.Axes.AsEnumerable());
        Assert.Equal([8, 9, 10, 11, 20, 21, 22, 23], x[.., ^1].ToArray<float>());
        Assert.Equal([17, 21], x[1L, 1.., 1].ToArray<float>());
        Assert.Equal([23], x[1, 2, ^1].ToArray<float>());
        x[.., 0, ^1] = NdArray.Wrap([-1f, -2]);
        x[0, 1, ..] = x[1, 0, ..];
        Assert.Equal([0, 1, 2, -1, 12, 13, 14, -2], x[0, ..2].ToArray<float>());

        Check.Refused(() => x[2, ..], "no part");
        Check.Refused(() => x[-1, ..], "no part");
        Check.Refused(() => x[.., ^0], "no part");
        Check.Refused(() => x[0, 0, 0, ..], "3 axes");
        Check.Refused(() => x[1], "x[3, ..]");
        Check.Refused(() => x[0, ..] = x[.., 0], "must be 3×4");
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void JoinsAlongNewAndOldAxes(string device)
    {
        NdArray a = NdArray.Wrap([1f, 2, 3, 4], 2, 2).To(TestDevices.Get(device)), b = 10 * a;
        NdArray colours = NdArray.Stack([a, b], -1, AxisRole.Channel), wider = NdArray.Concatenate([a, b[.., ..1]], 1);

        Assert.Equal([1, 2, 3, 4, 10, 20, 30, 40], NdArray.Stack(a, b).ToArray<float>());
        Assert.Equal([3L, 2, 2], NdArray.Stack(a, b, a).Shape.AsEnumerable());
        Assert.Equal([1, 10, 2, 20, 3, 30, 4, 40], colours.ToArray<float>());
        Assert.Equal(new Axis(2, AxisRole.Channel), colours.Space.Axes[2]);
        Assert.Equal([1, 2, 10, 3, 4, 30], wider.ToArray<float>());

        Check.Refused(() => NdArray.Stack(), "at least one");
        Check.Refused(() => NdArray.Stack(a, wider), "Array 1", "2×3");
        Check.Refused(() => NdArray.Stack([a, b], 3), "no axis 3");
        Check.Refused(() => NdArray.Stack(NdArray.Block(a, b)), "block space");
        Check.Refused(() => NdArray.Concatenate([a, wider]), "Array 1", "2×3");
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void ComplexNumbersMeetComplexArrays(string device)
    {
        Complex z = new(3, 4), c = new(1, -2);
        NdArray x = NdArray.Wrap([z]).To(ElementType.Complex64).To(TestDevices.Get(device));
        var identity = new Identity(x.Space);
        (Complex, NdArray)[] cases =
        [
            (z + c, x + c), (z + c, c + x), (z - c, x - c), (c - z, c - x), (z * c, x * c), (z / c, x / c), (c / z, c / x),
            (z * c, c * identity * x), (z / c, identity / c * x), (Complex.Conjugate(c) * z, (identity * c).H * x),
        ];

        Assert.All(cases, pair => Check.AtMost((pair.Item1 - pair.Item2.GetComplex(0)).Magnitude, 4e-6));
        Check.Refused(() => x.Real() + c, "To(ElementType.Complex64)");
        Check.Refused(() => c * new Identity(x.Real().Space), "complex space");
        Check.Refused(() => identity / Complex.Zero, "not zero");
    }
}
