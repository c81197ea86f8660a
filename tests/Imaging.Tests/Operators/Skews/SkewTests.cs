namespace Imaging.Tests;

public class SkewTests
{
    public static TheoryData<double, double> Scans => new() { { 31.8, 0.4 }, { -31.8, 0.4 }, { 45, 0.07 }, { -60, 0.3 } };

    [Theory]
    [MemberData(nameof(Scans))]
    public void ABlobComesOutRoundAndInItsPlace(double degrees, double step)
    {
        NdArray raw = new ObliqueScan(degrees, step) { Rows = 36, Length = 9 }.Record(0.13, -0.04, 0.57, deviation: 0.35);
        NdArray upright = new Skew(degrees).SetUpright(raw);
        (double[] centre, double[,] covariance) = ObliqueScan.Moments(upright);

        Assert.All(upright.Space.Axes, axis => Assert.Equal(0.1, axis.Spacing));
        Assert.All(centre.Zip([0.13, -0.04, 0.57]), pair => Assert.Equal(pair.Second, pair.First, 0.003));

        // Sharing between planes Δ apart adds the variance Δ²/6 along the detection's axis, and voxels add theirs.
        double added = (Math.Pow(step * double.SinPi(degrees / 180), 2) / 6) + (0.1 * 0.1 / 6);
        for (int axis = 0; axis < 3; axis++)
            Assert.InRange(covariance[axis, axis] - (0.35 * 0.35), -1e-3, added);
        Assert.InRange(Math.Abs(covariance[0, 2]), 0, added / 2);
    }

    [Theory]
    [MemberData(nameof(Scans))]
    public void DeskewingAloneGivesTheObjectivesFrame(double degrees, double step)
    {
        NdArray raw = new ObliqueScan(degrees, step) { Length = 9 }.Record(0.13, 0, 0.57, deviation: 0.3);
        NdArray upright = new Skew(degrees, frame: SkewFrame.Objective).SetUpright(raw);
        (double[] centre, double[,] covariance) = ObliqueScan.Moments(upright);
        (double sine, double cosine) = double.SinCosPi(degrees / 180);

        Assert.Equal(step * Math.Abs(sine), upright.Space.Axes[0].Spacing, 1e-12);
        Assert.Equal(64 + Math.Ceiling((raw.Shape[0] - 1) * step * cosine / 0.1 - 1e-9), upright.Shape[2]);
        Assert.Equal((0.57 * sine) + (0.13 * cosine), centre[0], 0.003);
        Assert.Equal((0.57 * cosine) - (0.13 * sine), centre[2], 0.003);
        Assert.Equal(0, covariance[0, 2], 1e-4);
    }

    [Theory]
    [InlineData(31.8, 0.4, SkewFrame.Coverslip)]
    [InlineData(-31.8, 1.3, SkewFrame.Coverslip)]
    [InlineData(45, 0.03, SkewFrame.Coverslip)]
    [InlineData(90, 0.25, SkewFrame.Coverslip)]
    [InlineData(-31.8, 1.3, SkewFrame.Objective)]
    public void EverySampleKeepsItsLight(double degrees, double step, SkewFrame frame)
    {
        // Each row holds one sample of the plane that is resampled, the corners among them.
        var raw = new NdArray(new Space(5, 5 * 17, 17).WithSpacing(step, 0.1, 0.1).To(ElementType.Float64));
        for (int row = 0; row < 5 * 17; row++)
            raw[row / 17, row, row % 17] = 1;
        NdArray upright = new Skew(degrees, frame: frame).SetUpright(raw);

        Assert.All(Host.Read(upright.Sum(2).Sum(0)), light => Assert.Equal(1, light, 1e-9));
        Assert.Equal(0, upright.Min());
    }

    [Theory]
    [InlineData(31.8, 1.3)]
    [InlineData(-45, 0.05)]
    public void AnEvenSpecimenHasNoStripesUpToItsFaces(double degrees, double step)
    {
        NdArray raw = NdArray.Full(new Space((long)(16 / step), 1, 40).WithSpacing(step, 0.1, 0.1).To(ElementType.Float64), 1);
        NdArray upright = new Skew(degrees).SetUpright(raw);
        double sine = Math.Abs(double.SinPi(degrees / 180)), level = 0.1 / (step * sine);
        int planes = (int)upright.Shape[0], middle = (int)upright.Shape[2] / 2;

        Assert.Equal(Math.Ceiling(40 * sine), planes);
        for (int plane = 0; plane < planes; plane++)
        {
            double inside = plane == 0 || plane == planes - 1 ? 1 - ((planes - (40 * sine)) / 2) : 1;
            double[] row = Host.Read(upright[plane, 0, (middle - 30)..(middle + 30)]);
            Assert.All(row, value => Assert.Equal(inside * level, value, 1e-9));
        }
    }

    [Fact]
    public void ACoarseStepLeavesAPointInOnePiece()
    {
        // It moves by seven pixels from plane to plane. Interpolating along the scan would give a row of peaks.
        NdArray raw = new ObliqueScan(31.8, 0.8) { Blur = (0.45, 0.1) }.Record(0, 0, 0.2, deviation: 0.05);
        NdArray side = new Skew(31.8).SetUpright(raw).Sum(1);
        int middle = (int)side.Shape[0] / 2;
        for (int plane = middle - 5; plane <= middle + 5; plane++)
        {
            double[] row = Host.Read(side[plane, ..]);
            Assert.Single(Enumerable.Range(1, row.Length - 2), i => row[i] > Math.Max(row[i - 1], Math.Max(row[i + 1], 1e-5)));
        }
    }

    [Theory]
    [MemberData(nameof(TestDevices.Each), MemberType = typeof(TestDevices))]
    public void TheOtherAxisAndEveryPictureAreTreatedAlike(string name)
    {
        Axis[] axes =
            [new(2, AxisRole.Batch), new(6, Spacing: 0.3), new(5, Spacing: 0.2), new(9, Spacing: 0.1), new(3, AxisRole.Channel)];
        NdArray raw = Noise.White(new Space(axes), 1).To(TestDevices.Get(name));
        NdArray alongX = new Skew(-40).SetUpright(raw);
        NdArray alongY = new Skew(140, SkewAxis.Y).SetUpright(raw.Transpose(0, 1, 3, 2, 4));

        Assert.Equal(raw.Device, alongX.Device);
        Assert.Equal([0.1, 0.2, 0.1], alongX.Space.Axes[1..4].Select(axis => axis.Spacing));
        Assert.Equal(0, alongY.Transpose(0, 1, 3, 2, 4).Distance(alongX), 1e-5);
        Assert.Equal(0, new Skew(-40).SetUpright(raw[1, .., .., .., 2]).Distance(alongX[1, .., .., .., 2]), 1e-5);
    }

    [Fact]
    public void AComplexStackIsSetUprightByItsParts()
    {
        NdArray raw = Noise.White(new Space(6, 5, 9).WithSpacing(0.3, 0.1, 0.1).To(ElementType.Complex64), 2);
        var skew = new Skew(30);
        Assert.Equal(0, skew.SetUpright(raw).Imaginary().Distance(skew.SetUpright(raw.Imaginary())), 1e-5);
    }

    [Theory]
    [InlineData(SkewAxis.X, SkewFrame.Coverslip)]
    [InlineData(SkewAxis.Y, SkewFrame.Coverslip)]
    [InlineData(SkewAxis.X, SkewFrame.Objective)]
    public void TheLeastMemoryGivesTheSameResult(SkewAxis axis, SkewFrame frame)
    {
        NdArray raw = Noise.White(new Space(9, 14, 15).WithSpacing(0.4, 0.1, 0.1), 3);
        var skew = new Skew(-33, axis, frame);
        NdArray parts = NdArray.Full(skew.UprightSpace(raw.Space), double.NaN);

        Run(MemoryRefusal.NeededBytes(Assert.Throws<InsufficientMemoryException>(() => Run(0)))!.Value);

        Assert.Equal(0, parts.Distance(skew.SetUpright(raw)), 1e-5);

        void Run(long memory) =>
            skew.SetUpright(ArraySource.From(raw), ArraySink.Into(parts), memory, TestContext.Current.CancellationToken);
    }

    [Theory]
    [InlineData(31.8, 0.4)]
    [InlineData(-45, 0.05)]
    public void AWrongDirectionIsNoticed(double degrees, double step)
    {
        var scan = new ObliqueScan(degrees, step) { Blur = (0.35, 0.1), Length = 30 * step, Rows = 48 };
        var random = new Random(5);
        NdArray beads = Enumerable.Range(0, 12)
            .Select(_ => scan.Record(random.NextDouble() - 0.5, (4 * random.NextDouble()) - 2, random.NextDouble() - 0.5, 0.1))
            .Aggregate((a, b) => a + b);

        // A glowing coverslip lies in the same column of every plane.
        NdArray glow = ObliqueScan.Draw(scan.Space, (_, _, x) => Math.Exp(-50 * (x - 1) * (x - 1)));
        var stack = ArraySource.From(Noise.Gaussian(beads + glow, 0.002));
        var empty = ArraySource.From(Noise.Gaussian(glow, 0.002));

        Assert.Empty(new Skew(degrees).Warnings(stack));
        Assert.Contains($"as with {new Skew(degrees)}", Assert.Single(new Skew(-degrees).Warnings(stack)));
        Assert.Contains($"as with {new Skew(degrees)}", Assert.Single(new Skew(degrees, SkewAxis.Y).Warnings(stack)));
        Assert.Empty(new Skew(-degrees).Warnings(empty));
    }

    [Fact]
    public void WhatCannotBeASkewedStackIsRefused()
    {
        var skew = new Skew(30);
        Refused(() => new Skew(0.55), "degrees");
        Refused(() => new Skew(double.NaN), "degrees");
        Refused(() => skew.UprightSpace(new Space(8, 8).WithSpacing(0.1, 0.1)), "Z, Y and X");
        Refused(() => skew.UprightSpace(new Space(8, 8, 8)), "spacing");
        Refused(() => skew.UprightSpace(new Space(8, 64, 64).WithSpacing(400, 0.1, 0.1)), "same unit");
        Refused(() => skew.Shear(skew.Shear(Psf.Gaussian(1))), "not yet sheared");

        static void Refused(Func<object> work, string named) =>
            Assert.Contains(named, Assert.Throws<ArgumentException>(work).Message);
    }
}
