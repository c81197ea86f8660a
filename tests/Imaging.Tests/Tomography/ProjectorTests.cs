using Imaging.Tomography;

namespace Imaging.Tests;

[Trait("Suite", "Kernels")]
public sealed class ProjectorTests
{
    private static readonly Phantom Lopsided =
        new(new(1, 0.1, -0.05, 0.7, 0.5, 30, 0.02, 0.22), new(2, -0.3, 0.2, 0.2, 0.15, -20, -0.08, 0.12));

    public static TheoryData<Beam, double> Beams => new MatrixTheoryData<Beam, double>(Enum.GetValues<Beam>(), [1, 0.6, 1.7]);

    [Theory]
    [MemberData(nameof(Beams))]
    public void AgreesWithExactLineIntegrals(Beam beam, double pitch)
    {
        ScanGeometry geometry = Scans.Of(beam, Scans.Uneven(9, 360));
        int bins = (int)(140 / pitch);
        geometry = geometry with
        {
            PixelSize = geometry.PixelSize * pitch / 4,
            VoxelSize = 0.25,
            Center = (bins / 2) + 2.3,
            CenterRow = beam == Beam.Cone ? 8.4 : null,
        };
        var a = new Projector(new Space(40, 128, 144), geometry, bins, beam == Beam.Cone ? 34 : null);

        // Only the voxels at the edges err. A detector that is half a bin off errs more.
        NdArray found = a * Lopsided.Draw(a.Domain), exact = Lopsided.Project(a);
        NdArray shifted = Lopsided.Project(
            new(a.Domain, geometry with { Center = geometry.Center + 0.5 }, bins, (int)a.Range.Shape[1]));
        Check.AtMost(found.RelativeTo(exact), 0.025);
        Check.AtMost(found.RelativeTo(exact), found.RelativeTo(shifted));
        Check.Close(exact.Sum(), found.Sum(), 3e-3 * exact.Sum());
    }

    [Fact]
    public void CastsAPointWhereTheConventionSays()
    {
        // The point is at x = 3, y = 2.
        var x = new NdArray(new Space(9, 9));
        x[2, 7] = 1;
        NdArray y = new Projector(x.Space, new() { Angles = [0, 90, 180], Center = 5 }, 12) * x;
        Assert.Equal((1, 1, 1, 3), (y[0, 8], y[1, 7], y[2, 2], y.Sum()));

        // From a source 10 below the axis it is magnified 10/12 as much as the axis is, and from 10 above 10/8.
        ScanGeometry fan = new()
        {
            Angles = [0, 180],
            Beam = Beam.Fan,
            SourceToAxis = 10,
            SourceToDetector = 20,
            PixelSize = 0.5,
            VoxelSize = 1,
        };
        double[] shadows = (new Projector(x.Space, fan, 41) * x).Scalars();
        Assert.Equal([20 + 10, 20 - 15], shadows.Chunk(41).Select(view => Array.IndexOf(view, view.Max())));
    }

    /// <summary>
    /// Lines longer than a vector, more terms than a block, several tiles, and bins from far finer than voxels to far coarser.
    /// </summary>
    [Theory]
    [MemberData(nameof(TestDevices.EveryWidth), MemberType = typeof(TestDevices))]
    public void IsItsAdjointsTransposeAndTheSameOnEveryDevice(string name)
    {
        Device device = TestDevices.Get(name);
        Assert.SkipWhen(device.IsEmulator(), "It is too large for the emulator.");
        var scans = Enum.GetValues<Beam>().SelectMany(beam => new[] { (beam, 1), (beam, 0.3), (beam, 3.1) });
        foreach ((Beam beam, double pitch) in scans)
        {
            ScanGeometry geometry = Scans.Of(beam, [0, 90, 45, .. Scans.Uneven(beam == Beam.Cone ? 3 : 64, 360)]);
            geometry = geometry with { PixelSize = geometry.PixelSize * pitch, VoxelSize = 1, Center = 17.4 };
            Space space = beam == Beam.Cone ? new(37, 19, 35) : new(2, 67, 35);
            var reference = new Projector(space.To(ElementType.Float64), geometry, 39, beam == Beam.Cone ? 34 : null);
            NdArray x = new Setting(reference.Domain).Array(), y = new Setting(reference.Range).Array();
            NdArray image = reference * x, back = reference.Adjoint(y), smeared = Smear(reference, y);
            Check.Close(image.Dot(y), x.Dot(back), 1e-13 * image.Norm() * y.Norm(), geometry);
            foreach (ElementType type in new[] { ElementType.Float32, ElementType.Float64 })
            {
                // A place is rounded by its size times ε, and so is its weight.
                var a = new Projector(space.To(type).To(device), geometry, 39, (int)reference.Range.Shape[1]);
                double slack = 256 * type.Epsilon;
                Check.Close(image, a * x.To(type).To(device), slack * image.Norm(), geometry);
                Check.Close(back, a.Adjoint(y.To(type).To(device)), slack * back.Norm(), geometry);
                Check.Close(smeared, Smear(a, y.To(type).To(device)), slack * smeared.Norm(), geometry);
            }
        }

        static NdArray Smear(Projector a, NdArray y)
        {
            using var workspace = new Workspace();
            NdArray result = NdArray.Uninitialized(a.Domain);
            a.Smear(y, result, workspace);
            return result;
        }
    }

    [Theory]
    [InlineData(Beam.Fan)]
    [InlineData(Beam.Cone)]
    public void StaysExactWithTheSourceClose(Beam beam)
    {
        ScanGeometry geometry = new() { Angles = Scans.Uneven(24, 360), Beam = beam, SourceToAxis = 27, SourceToDetector = 27 };
        var a = new Projector(new Space(18, 33, 33).To(ElementType.Float64), geometry, 50);
        NdArray x = new Setting(a.Domain).Array(), y = new Setting(a.Range).Array(), image = a * x;
        Check.Close(image.Dot(y), x.Dot(a.Adjoint(y)), 1e-13 * image.Norm() * y.Norm());
        Check.AtMost((a * Lopsided.Draw(a.Domain)).RelativeTo(Lopsided.Project(a)), 0.07);
    }

    [Fact]
    public void AbelTransformOfAGaussianIsAGaussian()
    {
        double[] profile = [.. Enumerable.Range(0, 100).Select(r => Math.Exp(-r * r / 400.0))];
        NdArray x = NdArray.Wrap(profile.AsMemory(), new Space(100).To(ElementType.Float64).WithSpacing(0.5));

        // Linear interpolation errs by h²f″/8, which is 1/1600 of the peak.
        Check.AtMost((new AbelTransform(x.Space) * x).RelativeTo(Math.Sqrt(Math.PI) * 10 * x), 1.0 / 1600);
    }

    [Fact]
    public void PhantomsHaveTheirKnownMasses()
    {
        foreach (Phantom phantom in new[] { Phantom.SheppLogan, Phantom.Discs(), Phantom.Foam(40) })
        {
            double mass = phantom.Parts.Sum(part => Math.PI * part.Value * part.A * part.B) * 32 * 32;
            Check.Close(mass, phantom.Draw(new Space(64, 64)).Sum(), 2e-3 * mass);
            Check.Close(mass, phantom.Project(new(new Space(64, 64), new() { Angles = [33] })).Sum(), 2e-3 * mass);
        }

        double solid = Phantom.SheppLogan3D.Parts.Sum(part => 4 * Math.PI / 3 * part.Value * part.A * part.B * part.C)
            * 16 * 16 * 16;
        Check.Close(solid, Phantom.SheppLogan3D.Draw(new Space(32, 32, 32)).Sum(), 2e-3 * solid);
        Check.AtMost(-Phantom.Foam(60, depth: 0.2).Draw(new Space(8, 32, 32)).Min(), 1e-6);
    }

    [Fact]
    public void RefusesAGeometryThatCannotBe()
    {
        var slice = new Space(64, 64);
        ScanGeometry fan = Scans.Of(Beam.Fan, [0]);
        Check.Refused(() => new Projector(slice, new()), "at least one angle");
        Check.Refused(() => new Projector(slice, new() { Angles = [double.NaN] }), "finite");
        Check.Refused(() => new Projector(slice, fan with { Beam = Beam.Cone }), "a cone beam a volume");
        Check.Refused(() => new Projector(slice, fan with { Beam = Beam.Parallel }), "no source");
        Check.Refused(() => new Projector(slice, fan with { SourceToAxis = null }), "needs the distances");
        Check.Refused(() => new Projector(slice, fan with { SourceToDetector = 64 }), "from the source");
        Check.Refused(() => new Projector(new Space(200, 200), fan), "must clear");
        Check.Refused(() => new Projector(slice, fan, 300), "90°");
        Check.Refused(() => new Projector(slice, fan with { VoxelSize = 1000 }), "units");
    }
}
