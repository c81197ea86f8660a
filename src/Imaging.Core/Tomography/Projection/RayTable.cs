using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>A geometry as the numbers that <see cref="Joseph"/>'s formulas read, with the bounds that their loops need.</summary>
internal sealed class RayTable
{
    // The work for a voxel grows without bound as the source comes near it.
    private const double Nearest = 1.1;

    public RayTable(ScanGeometry geometry, Space volume, Space data)
    {
        (Volume, Data, Diverges) = (volume, data, geometry.Beam != Beam.Parallel);
        (Slices, Height, Width) = (volume.Rank == 3 ? (int)volume.Shape[0] : 1, (int)volume.Shape[^2], (int)volume.Shape[^1]);
        (Views, Rows, Bins) = ((int)data.Shape[0], data.Rank == 3 ? (int)data.Shape[1] : 1, (int)data.Shape[^1]);
        double center = geometry.Center!.Value, centerRow = geometry.CenterRow ?? 0, pitch = geometry.Pitch, curvature = geometry.Curvature;
        double radius = double.Hypot(Height + 1, Width + 1) / 2, tilt = curvature * pitch * Math.Max(Math.Abs(center), Math.Abs(Bins - 1 - center));
        if (Nearest * radius * curvature > 1)
        {
            throw new ArgumentException(Invariant($"The source is {1 / curvature:G4} voxels from the axis, but must clear a {Height}×{Width} ")
                + Invariant($"slice, which takes {Nearest * radius:G4}. Check the distances and their unit, or make the slice smaller."));
        }

        if (geometry.FanAngle(Bins - 1 - center) + geometry.FanAngle(center) >= Math.PI / 2)
            throw new ArgumentException("The fan is 90° wide or more, which is past the limit. Check the distances and the pixel size.");

        double widest = 1 + (curvature * radius), narrowest = 1 - (curvature * radius), slant = double.Hypot(1, tilt);
        (VoxelsPerBin, BinsPerVoxel) = (Math.Sqrt(2) * pitch * widest, double.Hypot(1, curvature * radius / narrowest) / (pitch * narrowest));
        (SlicesPerRow, RowsPerSlice) = (geometry.RowPitch * widest, 1 / (geometry.RowPitch * narrowest));
        (Taps, RowTaps) = (Cover(slant / (pitch * narrowest)), Cover(RowsPerSlice));

        var numbers = new double[Joseph.View(Views)];
        (numbers[Joseph.Center], numbers[Joseph.Pitch], numbers[Joseph.Curvature]) = (center, pitch, curvature);
        (numbers[Joseph.Middle], numbers[Joseph.Middle + 1], numbers[Joseph.VoxelSize]) = ((Width - 1) / 2.0, (Height - 1) / 2.0, geometry.Voxel);
        (numbers[Joseph.CenterRow], numbers[Joseph.RowPitch]) = (centerRow, geometry.RowPitch);
        numbers[Joseph.SourceSlice] = ((Slices - 1) / 2.0) + ((centerRow - ((Rows - 1) / 2.0)) * geometry.RowPitch);
        for (int view = 0; view < Views; view++)
            Describe(geometry, geometry.Angles[view], numbers.AsSpan(Joseph.View(view)));
        Numbers = NdArray.Wrap(numbers).To(volume.Type).On(volume.Device);

        static int Cover(double reach) => Math.Max(2, (int)Math.Ceiling((2 * reach) - 1e-12));
    }

    public NdArray Numbers { get; }

    public Space Volume { get; }

    public Space Data { get; }

    public bool Diverges { get; }

    public int Slices { get; }

    public int Height { get; }

    public int Width { get; }

    public int Views { get; }

    public int Rows { get; }

    public int Bins { get; }

    /// <inheritdoc cref="RayLaunch.Taps"/>
    public int Taps { get; }

    public int RowTaps { get; }

    /// <summary>The most, anywhere in the volume; as are the next three.</summary>
    public double VoxelsPerBin { get; }

    public double BinsPerVoxel { get; }

    public double SlicesPerRow { get; }

    public double RowsPerSlice { get; }

    private void Describe(ScanGeometry geometry, double degrees, Span<double> view)
    {
        // Rows count downwards.
        (double sin, double cos) = double.SinCosPi(degrees / 180);
        (view[Joseph.Across], view[Joseph.Across + 1], view[Joseph.Along], view[Joseph.Along + 1]) = (cos, -sin, -sin, -cos);
        view[Joseph.BinStep] = geometry.Pitch / Math.Max(Math.Abs(cos), Math.Abs(sin));

        // Within 90°, the major axis changes at most once.
        int first = MajorOf(0), low = 1, high = Bins;
        while (low < high)
            (low, high) = MajorOf((low + high) / 2) == first ? (((low + high) / 2) + 1, high) : (low, (low + high) / 2);
        (view[Joseph.BinRange + (2 * first) + 1], view[Joseph.BinRange + 2 - (2 * first)]) = (low, low);
        view[Joseph.BinRange + 3 - (2 * first)] = Bins;

        int MajorOf(int bin)
        {
            double tilt = (bin - geometry.Center!.Value) * geometry.Pitch * geometry.Curvature;
            return Math.Abs(cos + (tilt * sin)) >= Math.Abs(sin - (tilt * cos)) ? 0 : 1;
        }
    }
}
