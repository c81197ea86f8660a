using Imaging.Tomography;

namespace Imaging.Tests;

/// <summary>Geometries that the tomography tests share.</summary>
internal static class Scans
{
    /// <summary>A beam that is about 28° wide for a slice of 64 unit voxels.</summary>
    public static ScanGeometry Of(Beam beam, IReadOnlyList<double> angles) => beam == Beam.Parallel
        ? new() { Angles = angles }
        : new() { Angles = angles, Beam = beam, SourceToAxis = 128, SourceToDetector = 192, PixelSize = 1.5 };

    /// <summary>Angles in no order, with gaps from none to twice their mean.</summary>
    public static double[] Uneven(int views, double arc, int seed = 1)
    {
        var random = new Random(seed);
        double[] angles = [.. Enumerable.Range(0, views).Select(view => (view + random.NextDouble()) * arc / views)];
        random.Shuffle(angles);
        return angles;
    }

    public static double RelativeTo(this NdArray found, NdArray truth) => found.Distance(truth) / truth.Norm();
}
