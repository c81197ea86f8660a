namespace Imaging.Tests;

public sealed class WarpTests
{
    /// <summary>
    /// The figures are Σ yₙ·sin(1 + n) for the results of scipy.ndimage's shift, rotate, affine_transform and map_coordinates.
    /// Their order is 1, or 0 for the last, and their modes are grid-constant, reflect and grid-wrap.
    /// </summary>
    [Theory]
    [InlineData(Boundary.Zero, new[]
    {
        -14.8033327872, 99.0783466344, -13.3281198027, 48.0339261011, -33.0397448544, 23.4867966776, 17.0175684754,
    })]
    [InlineData(Boundary.Reflect, new[]
    {
        52.0506126132, 90.3728165041, 16.9278324914, -34.8026519750, -65.8469997825, -6.8733463709, 20.6138665866,
    })]
    [InlineData(Boundary.Periodic, new[]
    {
        63.0141574737, 172.4696420483, 7.9685082081, -20.2755408635, -91.6795983114, 1.3466272659, -11.7129836470,
    })]
    public void WarpsAgreeWithSciPy(Boundary boundary, double[] expected)
    {
        Space plane = Doubles(5, 7), volume = Doubles(4, 5, 6);
        NdArray field = Filled(Doubles(3, 4, 5, 6), n => 3 * Math.Sin(n));
        Warp[] warps =
        [
            Warp.Shift(plane, [1.25, -3.5], boundary),
            Warp.Shift(volume, [-1, 0.4, 2.5], boundary),
            Warp.Rotation(plane, 30, boundary),
            Warp.Rotation(volume, -50, boundary, axes: [0, 2]),
            Warp.Affine(volume, new[,] { { 1, 0.2, 0 }, { -0.1, 0.7, 0.3 }, { 0.4, 0, 1.1 } }, [0.5, -1, 0.25], boundary),
            Warp.Displacement(volume, field, boundary),
            Warp.Displacement(volume, field, boundary, Interpolation.Nearest),
        ];

        foreach ((Warp warp, double figure) in warps.Zip(expected))
        {
            NdArray moved = warp * Filled(warp.Domain, n => ((7 * n * n) + (3 * n)) % 19);
            Check.Close(figure, moved.Dot(Filled(warp.Range, n => Math.Sin(1 + n))), 1e-9, Array.IndexOf(warps, warp));
        }
    }

    [Fact]
    public void CubicInterpolationIsExactForAQuadratic()
    {
        Space space = Doubles(12, 12);
        static double Quadratic(double y, double x) => ((y - 3) * (y - 3)) + (y * x) - (x * x);
        NdArray Bowl(double down, double right) => Filled(space, n => Quadratic((n / 12) - down, (n % 12) - right));
        Warp[] warps =
        [
            Warp.Shift(space, [0.3, -1.6], interpolation: Interpolation.Cubic),
            Warp.Affine(space, new double[,] { { 1, 0 }, { 0, 1 } }, [-0.3, 1.6], interpolation: Interpolation.Cubic),
        ];

        Assert.All(warps, warp => Check.Close(Bowl(0.3, -1.6)[4..^4, 4..^4], (warp * Bowl(0, 0))[4..^4, 4..^4], 1e-12));
    }

    [Fact]
    public void WholeShiftsAndQuarterTurnsOnlyMoveSamples()
    {
        NdArray x = NdArray.Wrap([1f, 2, 3, 4, 5, 6, 7, 8, 9], 3, 3) / 7;
        NdArray Picture(params float[] values) => NdArray.Wrap(values, 3, 3) / 7;

        Check.SameBits(Picture(3, 6, 9, 2, 5, 8, 1, 4, 7), Warp.Rotation(x.Space, 90, interpolation: Interpolation.Cubic) * x);
        Check.SameBits(Picture(0, 0, 0, 2, 3, 0, 5, 6, 0), Warp.Shift(x.Space, [1, -1]) * x);
        Check.SameBits(Picture(8, 9, 7, 2, 3, 1, 5, 6, 4), Warp.Shift(x.Space, [3e9 + 1, -7], Boundary.Periodic) * x);
        Check.SameBits(Picture(1, 1, 2, 1, 1, 2, 4, 4, 5), Warp.Shift(x.Space, [7, -5], Boundary.Reflect) * x);
        Check.SameBits(new NdArray(x.Space), Warp.Shift(x.Space, [0, 1e30]) * x);
        Check.SameBits(new NdArray(x.Space), Warp.Affine(x.Space, new double[2, 2], [1e30, 0]) * x);
    }

    /// <summary>Linear interpolation is exact for a ramp, and the distance to the right becomes the distance upwards.</summary>
    [Fact]
    public void ARotationKeepsDistancesWhereSamplesAreNotSquare()
    {
        Space space = Doubles(5, 21).WithSpacing(2, 0.5);

        NdArray turned = Warp.Rotation(space, 90) * Filled(space, n => 0.5 * ((n % 21) - 10));

        Check.Close(Filled(space, n => -2 * ((n / 21) - 2))[.., 3..^3], turned[.., 3..^3], 1e-13);
    }

    [Fact]
    public void ChannelsAreLeftAlone()
    {
        var s = new Setting(Doubles(2, 5, 6, 3).WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Space, AxisRole.Channel));
        NdArray x = s.Array(), field = s.Array(Doubles(2, 5, 6));
        Func<Space, Warp>[] kinds =
            [space => Warp.Shift(space, [0.5, -2]), space => Warp.Rotation(space, 20), space => Warp.Displacement(space, field)];
        NdArray Plane(NdArray all) => all[1.., .., .., 1..2].Reshape(5, 6);

        Assert.All(kinds, kind => Check.Close(kind(Doubles(5, 6)) * Plane(x), Plane(kind(s.Space) * x), 1e-14));
    }

    [Fact]
    public void BadArgumentsAreNamed()
    {
        var space = new Space(4, 4);

        Check.Refused(() => Warp.Shift(space, [1]), "2 finite distances");
        Check.Refused(() => Warp.Shift(space, [1, double.NaN]), "NaN");
        Check.Refused(() => Warp.Shift(space, [1, 1], Boundary.Valid), "Valid");
        Check.Refused(() => Warp.Shift(Space.Block(space, space), [1]), "block space");
        Check.Refused(() => Warp.Rotation(new Space(4), 10), "two space axes");
        Check.Refused(() => Warp.Rotation(space, double.NaN), "angle");
        Check.Refused(() => Warp.Rotation(new Space(1024, 1024, 1024), 10), "at most", "warp");
        Check.Refused(() => Warp.Affine(space, new double[2, 3], [0, 0]), "2×2");
        Check.Refused(() => Warp.Displacement(space, new NdArray(new Space(4, 4, 2))), "2×4×4");
    }

    private static Space Doubles(params ReadOnlySpan<long> shape) => new Space(shape).To(ElementType.Float64);

    private static NdArray Filled(Space space, Func<int, double> value) =>
        Setting.From([.. Enumerable.Range(0, (int)space.Length).Select(value)], space);
}
