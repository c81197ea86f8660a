using Imaging.Tomography;

namespace Imaging.Tests;

public sealed class ReconstructionTests
{
    private static readonly Phantom Object =
        new(new(1, 0, 0, 0.8, 0.7), new(1, 0.3, -0.2, 0.2, 0.3, 25), new(-0.5, -0.35, 0.25, 0.15, 0.15));
    private static readonly Space Slice = new(64, 64);

    /// <summary>
    /// Half and whole turns, more than half, an end that repeats the start, short scans, and detectors far off centre.
    /// </summary>
    [Theory]
    [InlineData(Beam.Parallel, 180, 33.3)]
    [InlineData(Beam.Parallel, 250, 31.5)]
    [InlineData(Beam.Parallel, 361.5, 30.2)]
    [InlineData(Beam.Parallel, 360, 12.6)]
    [InlineData(Beam.Fan, 360, 30.2)]
    [InlineData(Beam.Fan, 215, 32.4)]
    [InlineData(Beam.Fan, -215, 32.4)]
    [InlineData(Beam.Fan, 360, 50.1)]
    [InlineData(Beam.Cone, 360, 33.3)]
    [InlineData(Beam.Cone, 220, 31.5)]
    public void FilteredBackProjectionFindsTheCentreAndTheTrueValues(Beam beam, double arc, double center)
    {
        foreach (IReadOnlyList<double> angles in new[] { ScanGeometry.EvenAngles(241, 20, 20 + arc), Scans.Uneven(300, arc) })
        {
            ScanGeometry geometry = Scans.Of(beam, angles);
            geometry = geometry with
            {
                PixelSize = geometry.PixelSize / 2,
                SourceToAxis = geometry.SourceToAxis / 2,
                SourceToDetector = geometry.SourceToDetector / 2
            };
            NdArray y = Object.Project(new(new Space(9, 64, 64), geometry with { Center = center }));

            Reconstruction result = Ct.Reconstruct(y, new() { Geometry = geometry });

            Check.Close(center, result.Center!.Value, 0.2);
            Check.AtMost(result.Solution[4..5, 8..56, 8..56].Reshape(48, 48).RelativeTo(Object.Draw(Slice)[8..56, 8..56]), 0.06);
            Check.Close(2, result.Solution[4..5, 35..42, 39..44].Mean(), 0.02);
        }
    }

    [Fact]
    public void FromFewNoisyViewsEachMethodBeatsTheOneBefore()
    {
        NdArray y = Noise.Gaussian(Object.Project(new(Slice, new() { Angles = ScanGeometry.EvenAngles(16) })), 0.5);
        double Error(RestoreMethod method) =>
            Ct.Reconstruct(y, new()
            {
                Method = method,
                Geometry = new() { Center = 31.5 },
                NonNegative = method != RestoreMethod.Cgls
            }).Solution.RelativeTo(Object.Draw(Slice));

        (double direct, double early) = (Error(RestoreMethod.FilteredBackProjection), Error(RestoreMethod.Sirt));

        Check.AtMost(Error(RestoreMethod.Cgls), direct);
        Check.AtMost(early, 0.7 * direct);
        Check.AtMost(Error(RestoreMethod.TotalVariation), 0.7 * early);
        Check.AtMost(Error(RestoreMethod.PlugAndPlay), 0.7 * early);
    }

    [Fact]
    public void DeadPixelsZingersStripesAndDarkCountsLeaveAFiniteAndGoodSlice()
    {
        NdArray clean = 0.02 * Object.Project(new(Slice, new() { Angles = ScanGeometry.EvenAngles(120) }));
        NdArray counts = 10 + (1000 * (-clean).Exp());
        NdArray flat = NdArray.Full(new Space(64), 1010);
        NdArray dark = NdArray.Full(flat.Space, 10);
        (counts[.., 20..21], flat[20], flat[40], counts[50, 30]) = (NdArray.Full(new Space(120, 1), 10), 10, 1100, 5000);
        var options = new CtOptions { Flats = flat, Darks = dark };

        Reconstruction result = Ct.Reconstruct(counts, options);
        counts[7, 33] = 3;
        Reconstruction dim = Ct.Reconstruct(counts, options);

        Check.AtMost(result.Solution.RelativeTo(Ct.Reconstruct(clean).Solution), 0.06);
        Assert.Contains("1 detector pixels", Assert.Single(result.Warnings), StringComparison.Ordinal);
        Assert.True(
            dim.Solution.IsFinite()
                && dim.Warnings.Any(warning => warning.Contains("1 counts are at or below", StringComparison.Ordinal)));
        Check.Refused(() => Ct.Reconstruct(counts, new() { Flats = dark, Darks = flat }), "swapped");
        Check.Refused(() => Ct.Reconstruct(0 * counts, options), "dark level");
    }

    [Fact]
    public void PaganinsFilterUndoesTheFringesOfTheTransportEquation()
    {
        NdArray contact = new Setting(new Space(3, 9, 12)).Array();
        var d = new FiniteDifference(contact.Space, axes: [1, 2]);

        Check.Close(contact, Sinogram.Paganin(contact + (4 * (d.H * (d * contact))), 2), 1e-4);
    }
}
