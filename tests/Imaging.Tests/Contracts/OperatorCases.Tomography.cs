using Imaging.Tomography;

namespace Imaging.Tests;

// Uneven angles, some on an axis or a diagonal, and a detector that is off centre.
public static partial class OperatorCases
{
    private static readonly ScanGeometry Scan = new() { Angles = [0, 45, 77.5, 180, -130, 270], Center = 2.75 };

    public static LinearOperator? ParallelProjector(Setting s) => Projecting(s, Scan);

    public static LinearOperator? FineParallelProjector(Setting s) =>
        Projecting(s, Scan with { PixelSize = 0.25, VoxelSize = 0.75 });

    public static LinearOperator? FanProjector(Setting s) =>
        Projecting(s, Scan with { Beam = Beam.Fan, SourceToAxis = 16, SourceToDetector = 24, PixelSize = 2, VoxelSize = 1 });

    public static LinearOperator? ConeProjector(Setting s) => s.Space.Rank < 3 || s.Space.IsComplex ? null
        : new Projector(s.Space, Scan with { Beam = Beam.Cone, SourceToAxis = 8, SourceToDetector = 12, CenterRow = 0.5 }, 7, 3);

    public static LinearOperator? Abel(Setting s) => s.Space.IsComplex ? null : new AbelTransform(s.Space);

    private static Projector? Projecting(Setting s, ScanGeometry geometry) =>
        s.Space.Rank < 2 || s.Space.IsComplex ? null : new Projector(s.Space, geometry, 7);
}
