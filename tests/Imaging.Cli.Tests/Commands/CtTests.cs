using Imaging.Tomography;

namespace Imaging.Cli.Tests;

public sealed class CtTests : ToolTest
{
    private static readonly Phantom Object = Phantom.Discs(6);
    private static readonly NdArray Truth = Object.Draw(new Space(64, 64));

    [Fact]
    public void RawCountsWithFlatsAndDarksGiveAttenuationPerCentimetre()
    {
        // A pixel of 200 µm is 0.02 cm, so the phantom's values are per cm.
        var a = new Projector(
            new Space(3, 64, 64), new() { Angles = ScanGeometry.EvenAngles(120), Center = 33.25, PixelSize = 0.02 });
        Save("scan.tif", 100 + (4000 * (-Object.Project(a)).Exp()));
        Save("flat.tif", NdArray.Full(new Space(5, 3, 64), 4100));
        Save("dark.tif", NdArray.Full(new Space(3, 64), 100));

        var record =
            Records("ct ~/scan.tif --flat ~/flat.tif --dark ~/dark.tif --pixel-size 200 --rows 1:3 --views ::2 -o ~/out.tif")[0];

        Assert.Equal(33.25, record.Number("center"), 0.2);
        Assert.Equal([2, 64, 64], Load("out.tif").Shape);
        Assert.Equal(200, ImageFile.Describe(At("out.tif")).Spacing[^1], 1e-3);
        Assert.InRange(Metrics.Nrmse(Truth, Load("out.tif")[1..2, .., ..].Reshape(64, 64)), 0, 0.1);
    }

    [Fact]
    public void UnevenAnglesFromAFileAndAGeometryFileDescribeAFan()
    {
        var random = new Random(1);
        double[] angles = [.. Enumerable.Range(0, 240).Select(view => 1.5 * (view + random.NextDouble()))];
        var a = new Projector(
            Truth.Space, new() { Angles = angles, Beam = Beam.Fan, SourceToAxis = 150, SourceToDetector = 300, PixelSize = 2 });
        Save("scan.npy", Object.Project(a));
        Save("angles.txt", NdArray.Wrap(angles));
        File.WriteAllText(
            At("fan.json"),
            "\uFEFF{ \"Beam\": \"fan\", // in mm\r\n \"sourceToAxis\": 150, \"sourceToDetector\": 300, \"pixelSize\": 2, }");

        Records("ct ~/scan.npy --angles ~/angles.txt --geometry ~/fan.json -o ~/out.npy");

        Assert.InRange(Metrics.Nrmse(Truth[10..54, 10..54], Load("out.npy")[10..54, 10..54]), 0, 0.05);
    }

    [Fact]
    public void TheRightTrialCentreGivesTheBestSlice()
    {
        Save("scan.npy", Object.Project(new(Truth.Space, new() { Angles = ScanGeometry.EvenAngles(90), Center = 32 })));

        Records("ct ~/scan.npy --center 30:35:1 -o ~/out.npy");

        Assert.Equal(2, Enumerable.Range(0, 5).MinBy(k => Load("out.npy")[k..(k + 1), .., ..].Reshape(64, 64).Distance(Truth)));
    }

    [Fact]
    public void WrongAnglesAndGeometriesAreRefused()
    {
        Save("scan.npy", Noisy(1, 20, 16));
        Save("few.txt", NdArray.Wrap([0.5, 60, 120]));
        File.WriteAllText(At("typo.json"), """{ "pixelSise": 2 }""");
        File.WriteAllText(At("new.json"), """{ "version": 2 }""");

        Refused("ct ~/scan.npy -o ~/out.npy --angles ~/few.txt", "3 angles", "20 views");
        Refused("ct ~/scan.npy -o ~/out.npy --angles 0:3.1416", "radians");
        Refused("ct ~/scan.npy -o ~/out.npy --geometry ~/typo.json", "typo.json", "pixelSise");
        Refused("ct ~/scan.npy -o ~/out.npy --geometry ~/new.json", "new.json", "version 2");
        Refused("ct ~/scan.npy -o ~/out.npy --center 99", "off the detector");
        Refused("ct ~/scan.npy -o ~/out.npy --method fbp --lambda 1", "no lambda");
    }
}
