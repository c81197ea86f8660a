using Imaging.Kernels;

namespace Imaging.Tomography;

/// <summary>A geometry as the numbers that <see cref="Joseph"/>'s formulas read, with the bounds that their loops need.</summary>
internal sealed class RayTable
{
    public RayTable(ScanGeometry geometry, Space volume, Space data)
    {
        Volume = volume;
        Data = data;
        Diverges = geometry.Beam != Beam.Parallel;
        ScanLimits.RequireClearance(geometry, Height, Width);
        ScanLimits.RequireOpening(geometry, Rows, Bins);

        // Within the circle around a slice, the beam's width relative to that at the axis lies between these two.
        double pitch = geometry.Pitch, curvature = geometry.Curvature;
        double radius = double.Hypot(Height + 1, Width + 1) / 2;
        double widest = 1 + (curvature * radius);
        double narrowest = 1 - (curvature * radius);
        VoxelsPerBin = Math.Sqrt(2) * pitch * widest;
        BinsPerVoxel = double.Hypot(1, curvature * radius / narrowest) / (pitch * narrowest);
        SlicesPerRow = geometry.RowPitch * widest;
        RowsPerSlice = 1 / (geometry.RowPitch * narrowest);

        double steepestTilt = curvature * pitch * ScanLimits.Farthest(geometry.Center!.Value, Bins);
        Taps = TapsToCover(double.Hypot(1, steepestTilt) / (pitch * narrowest));
        RowTaps = TapsToCover(RowsPerSlice);
        Numbers = NdArray.Wrap(Tabulate(geometry)).To(volume.Type).On(volume.Device);
    }

    public NdArray Numbers { get; }

    public Space Volume { get; }

    public Space Data { get; }

    public bool Diverges { get; }

    public int Slices => Volume.Rank == 3 ? (int)Volume.Shape[0] : 1;

    public int Height => (int)Volume.Shape[^2];

    public int Width => (int)Volume.Shape[^1];

    public int Views => (int)Data.Shape[0];

    public int Rows => Data.Rank == 3 ? (int)Data.Shape[1] : 1;

    public int Bins => (int)Data.Shape[^1];

    /// <inheritdoc cref="RayLaunch.Taps"/>
    public int Taps { get; }

    public int RowTaps { get; }

    /// <summary>The most, anywhere in the volume; as are the next three.</summary>
    public double VoxelsPerBin { get; }

    public double BinsPerVoxel { get; }

    public double SlicesPerRow { get; }

    public double RowsPerSlice { get; }

    private static int TapsToCover(double reach) => Math.Max(2, (int)Math.Ceiling((2 * reach) - 1e-12));

    private double[] Tabulate(ScanGeometry geometry)
    {
        double centerRow = geometry.CenterRow ?? 0;
        var numbers = new double[Joseph.View(Views)];
        numbers[Joseph.Center] = geometry.Center!.Value;
        numbers[Joseph.Pitch] = geometry.Pitch;
        numbers[Joseph.Curvature] = geometry.Curvature;
        numbers[Joseph.Middle] = (Width - 1) / 2.0;
        numbers[Joseph.Middle + 1] = (Height - 1) / 2.0;
        numbers[Joseph.VoxelSize] = geometry.Voxel;
        numbers[Joseph.CenterRow] = centerRow;
        numbers[Joseph.RowPitch] = geometry.RowPitch;
        numbers[Joseph.SourceSlice] = ((Slices - 1) / 2.0) + ((centerRow - ((Rows - 1) / 2.0)) * geometry.RowPitch);
        for (int view = 0; view < Views; view++)
            TabulateView(geometry, geometry.Angles[view], numbers.AsSpan(Joseph.View(view)));
        return numbers;
    }

    private void TabulateView(ScanGeometry geometry, double degrees, Span<double> view)
    {
        // Rows count downwards.
        (double sin, double cos) = double.SinCosPi(degrees / 180);
        (view[Joseph.Across], view[Joseph.Across + 1]) = (cos, -sin);
        (view[Joseph.Along], view[Joseph.Along + 1]) = (-sin, -cos);
        view[Joseph.BinStep] = geometry.Pitch / Math.Max(Math.Abs(cos), Math.Abs(sin));

        // Within 90°, the major axis changes at most once, so bisection finds the bin at which it does.
        int firstMajor = MajorOf(0);
        int low = 1, high = Bins;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (MajorOf(middle) == firstMajor)
                low = middle + 1;
            else
                high = middle;
        }

        Span<double> firstRange = view.Slice(Joseph.BinRange + (2 * firstMajor), 2);
        Span<double> secondRange = view.Slice(Joseph.BinRange + (2 * (1 - firstMajor)), 2);
        (firstRange[0], firstRange[1]) = (0, low);
        (secondRange[0], secondRange[1]) = (low, Bins);

        int MajorOf(int bin)
        {
            double tilt = (bin - geometry.Center!.Value) * geometry.Pitch * geometry.Curvature;
            return Math.Abs(cos + (tilt * sin)) >= Math.Abs(sin - (tilt * cos)) ? 0 : 1;
        }
    }
}
