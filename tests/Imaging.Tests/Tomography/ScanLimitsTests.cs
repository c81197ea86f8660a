using Imaging.Tomography;

namespace Imaging.Tests;

public sealed class ScanLimitsTests
{
    private const int Views = 8, Rows = 3, Bins = 10;

    private static readonly ScanGeometry Cone = new()
    {
        Beam = Beam.Cone,
        Angles = ScanGeometry.EvenAngles(Views, 0, 360),
        SourceToAxis = 120,
        SourceToDetector = 300,
        PixelSize = 0.2,
        Center = 4.5,
    };

    /// <summary>Each key of a geometry file, and how to set it.</summary>
    private static readonly Dictionary<string, Func<ScanGeometry, double, ScanGeometry>> Fields = new()
    {
        ["pixelSize"] = (geometry, value) => geometry with { PixelSize = value },
        ["pixelHeight"] = (geometry, value) => geometry with { PixelHeight = value },
        ["voxelSize"] = (geometry, value) => geometry with { VoxelSize = value },
        ["sourceToAxis"] = (geometry, value) => geometry with { SourceToAxis = value },
        ["sourceToDetector"] = (geometry, value) => geometry with { SourceToDetector = value },
        ["center"] = (geometry, value) => geometry with { Center = value },
        ["centerRow"] = (geometry, value) => geometry with { CenterRow = value },
        ["angles"] = (geometry, value) => geometry with { Angles = [value, .. geometry.Angles.Skip(1)] },
    };

    private static NdArray Scan => NdArray.Full(new Space(Views, Rows, Bins), 1);

    [Fact]
    public void AnAbsurdNumberIsRefusedByTheNameOfItsField()
    {
        foreach ((string key, var set) in Fields)
        {
            bool isLength = key is not ("center" or "centerRow" or "angles");
            double[] tooSmall = isLength ? [0, -1, 1e-320, 1e-39] : [];
            foreach (double value in tooSmall.Concat([1e39, -1e39, 1e300, double.PositiveInfinity, double.NaN]))
            {
                Check.Refused(() => Ct.Reconstruct(Scan, new() { Geometry = set(Cone, value) }), key);
                Check.Refused(() => new Projector(new Space(Rows, Bins, Bins), set(Cone, value)), key);
            }
        }
    }

    [Theory]
    [InlineData("pixelHeight", 2147483648, "64 times")]
    [InlineData("voxelSize", 1e-6, "64 times")]
    [InlineData("sourceToDetector", 1e20, "voxel size")]
    [InlineData("pixelSize", 60, "must clear")]
    [InlineData("center", -1e5, "farthest bin")]
    [InlineData("centerRow", 1e5, "farthest row")]
    public void AnAbsurdRatioIsRefused(string key, double value, string cause)
    {
        Check.Refused(() => new Projector(new Space(Rows, Bins, Bins), Fields[key](Cone, value)), key, cause);
        Check.Refused(() => Fields[key](Cone, value).Validated(Rows, Bins, size: null), key, cause);
    }

    [Fact]
    public void AnAxisThatWouldBeTooLongIsRefusedByItsCause()
    {
        ScanGeometry distant = Cone with { SourceToAxis = 1e9, SourceToDetector = 1e9, PixelHeight = 12 };
        var offCenter = new Projector(new Space(Rows, Bins, Bins), new() { Angles = Cone.Angles, Center = 2e5 });

        Check.Refused(() => distant.Validated(5000, Bins, size: null), "300000 slices", "pixelHeight");
        Check.Refused(() => distant.Validated(Rows, Bins, int.MaxValue), "size");
        Check.Refused(() => offCenter.FilteredBackProject(Scan), "center");
    }

    [Theory]
    [InlineData(1e-10)]
    [InlineData(1e-3)]
    [InlineData(1e12)]
    public void AnotherUnitOfLengthOnlyScalesTheValues(double unit)
    {
        NdArray expected = Ct.Reconstruct(Scan, new() { Geometry = Cone }).Solution;
        NdArray found = Ct.Reconstruct(Scan, new() { Geometry = Scaled(Cone, unit) }).Solution;

        Check.Close(expected, unit * found, 1e-5 * expected.Norm());
    }

    [Fact]
    public void ARandomGeometryGivesFiniteValuesOrARefusalThatNamesAField()
    {
        const int Trials = 300;
        var random = new Random(18);
        int accepted = 0;
        for (int trial = 0; trial < Trials; trial++)
        {
            ScanGeometry geometry = Draw(random);
            try
            {
                var a = new Projector(new Space(Rows, Bins, Bins), geometry);
                double sum = a.Adjoint(a * NdArray.Full(a.Domain, 1)).Norm() + a.FilteredBackProject(Scan).Norm();
                Assert.True(double.IsFinite(sum), $"{geometry}");
                accepted++;
            }
            catch (ArgumentException refusal)
            {
                Assert.Contains(Fields.Keys, refusal.Message.Contains);
            }
        }

        Assert.InRange(accepted, Trials / 10, Trials - (Trials / 10));
    }

    private static ScanGeometry Scaled(ScanGeometry geometry, double unit) => geometry with
    {
        PixelSize = unit * geometry.PixelSize,
        PixelHeight = unit * geometry.PixelHeight,
        VoxelSize = unit * geometry.VoxelSize,
        SourceToAxis = unit * geometry.SourceToAxis,
        SourceToDetector = unit * geometry.SourceToDetector,
    };

    /// <summary>A sound geometry in any unit, after up to three of its fields were set to numbers of any magnitude.</summary>
    private static ScanGeometry Draw(Random random)
    {
        ScanGeometry geometry = Cone with { Beam = (Beam)random.Next(3) };
        if (geometry.Beam == Beam.Parallel)
            geometry = geometry with { SourceToAxis = null, SourceToDetector = null };
        foreach (string key in random.GetItems([.. Fields.Keys], random.Next(1, 4)))
        {
            int decades = random.GetItems([2, 2, 2, 6, 40, 320], 1)[0];
            int sign = random.Next(8) == 0 ? -1 : 1;
            geometry = Fields[key](geometry, sign * Magnitude(decades));
        }

        return Scaled(geometry, Magnitude(13));

        double Magnitude(int decades) => Math.Pow(10, decades * ((2 * random.NextDouble()) - 1));
    }
}
