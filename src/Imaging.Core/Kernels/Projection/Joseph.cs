namespace Imaging.Kernels;

/// <summary>
/// Joseph's model (1982): a ray steps through the rows or the columns, whichever it crosses faster, and
/// interpolates linearly in each.
/// </summary>
/// <remarks>
/// Lengths are in voxels, along columns and rows from a slice's middle. The detector is moved to the axis, where it
/// runs along the unit vector e. The ray through the point s·e runs along n + κs·e, with κ one over the source's
/// distance and so zero for a parallel beam. At a depth η along n, the beam is 1 + κη times as wide as at the axis.
/// </remarks>
internal static class Joseph
{
    // The table starts with what all views share. Middle is a column, and then a row.
    public const int Center = 0, Pitch = 1, Curvature = 2, Middle = 3;
    public const int CenterRow = 5, RowPitch = 6, SourceSlice = 7, VoxelSize = 8;

    // A view has e, n, the first bin and the end for each major axis, and a parallel beam's step along the
    // other axis for each bin.
    public const int Across = 0, Along = 2, BinRange = 4, BinStep = 8;

    private const int Shared = 9, PerView = 9;

    [MethodImpl(AggressiveInlining)]
    public static int View(int view) => Shared + (view * PerView);

    /// <summary>The weight of linear interpolation, times its half-width.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Hat<V>(V offset, V width)
        where V : struct, ILanes<V> => V.Max(width - V.Abs(offset), default);

    /// <summary>The s of a bin.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Offset<V, S>(ref S at, V bin)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V> => (bin - at.Number(Center)) * at.Number(Pitch);

    /// <summary>One component of the direction of a ray, given its κs.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Direction<V, S>(ref S at, int view, int axis, V tilt)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V> => V.MultiplyAdd(tilt, at.Number(view + Across + axis), at.Number(view + Along + axis));

    /// <summary>The size of the larger component.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Pace<V, S>(ref S at, int view, V tilt)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V> => V.Max(V.Abs(Direction(ref at, view, 0, tilt)), V.Abs(Direction(ref at, view, 1, tilt)));

    /// <summary>The length between two planes of a ray that passes the axis at some height above the source.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Length<V, S>(ref S at, int view, V bin, V height, out V pace)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V>
    {
        V tilt = Offset(ref at, bin) * at.Number(Curvature), climb = height * at.Number(Curvature);
        pace = Pace(ref at, view, tilt);
        return at.Number(VoxelSize) * V.Sqrt(V.MultiplyAdd(tilt, tilt, V.MultiplyAdd(climb, climb, V.Of(1)))) / pace;
    }

    /// <summary>A point's component along e or n.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Component<V, S>(ref S at, int vector, V x, V y)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V> => V.MultiplyAdd(x, at.Number(vector), y * at.Number(vector + 1));

    /// <summary>The bin whose ray meets a point, and one over the beam's relative width there.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Shadow<V, S>(ref S at, int view, V x, V y, out V magnification)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V>
    {
        V pitch = at.Number(Pitch);
        V bins = V.Of(1) / (pitch * V.MultiplyAdd(at.Number(Curvature), Component(ref at, view + Along, x, y), V.Of(1)));
        magnification = bins * pitch;
        return V.MultiplyAdd(Component(ref at, view + Across, x, y), bins, at.Number(Center));
    }

    /// <summary>A bin's ray, on its way through the planes of a major axis.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Crossing<V> Cross<V, S>(ref S at, int view, int major, V bin)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V>
    {
        V s = Offset(ref at, bin);
        V tilt = s * at.Number(Curvature);
        V depthPerPlane = V.Of(1) / Direction(ref at, view, 1 - major, tilt);
        V first = -V.MultiplyAdd(s, at.Number(view + Across + 1 - major), at.Number(Middle + 1 - major));
        V slope = Direction(ref at, view, major, tilt) * depthPerPlane, growth = at.Number(Curvature) * depthPerPlane;
        V place = V.MultiplyAdd(first, slope, V.MultiplyAdd(s, at.Number(view + Across + major), at.Number(Middle + major)));
        return new(place, slope, V.MultiplyAdd(first, growth, V.Of(1)) * at.Number(RowPitch), growth * at.Number(RowPitch));
    }

    /// <summary>Interpolates in a line, whose zeros start at the places low and high.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Sample<V, S>(ref S at, long line, V place, V low, V high)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V>
    {
        V kept = LaneMath.Clamp(place, low, high), whole = V.Floor(kept);
        at.Seek(line, whole);
        V before = at.Read(0);
        return V.MultiplyAdd(kept - whole, at.Read(1) - before, before);
    }

    /// <summary>
    /// The adjoint of sampling at places a step apart: what a voxel at a place among the rays of a line gets from them.
    /// There must be at least 2/step taps, and the lead is 1 − taps/2.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public static V Collect<V, S>(ref S at, long line, V place, V step, V lead, int taps, V high)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V>
    {
        V first = V.Floor(LaneMath.Clamp(place + lead, default, high)), offset = (first - place) * step;
        at.Seek(line, first);
        V sum = Hat(offset, V.Of(1)) * at.Read(0);
        offset += step;
        sum = V.MultiplyAdd(Hat(offset, V.Of(1)), at.Read(1), sum);
        for (int tap = 2; tap < taps; tap++)
        {
            offset += step;
            sum = V.MultiplyAdd(Hat(offset, V.Of(1)), at.Read(tap), sum);
        }

        return sum;
    }

    /// <summary>The slice that the ray of a detector row has reached, where the rows' rays are a rise apart.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V SliceOf<V, S>(ref S at, V row, V rise)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V> => V.MultiplyAdd(row - at.Number(CenterRow), rise, at.Number(SourceSlice));

    /// <summary>The inverse of that, given one over the rise.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V RowOf<V, S>(ref S at, V slice, V rowsPerSlice)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V> => V.MultiplyAdd(slice - at.Number(SourceSlice), rowsPerSlice, at.Number(CenterRow));

    [MethodImpl(AggressiveInlining)]
    public static V Lead<V, S>(ref S at, int taps)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V> => V.MultiplyAdd(at.Of(taps), V.Of(-0.5), V.Of(1));
}

/// <summary>
/// In plane i, a ray is at Place + i·Slope, and the rays of neighbouring detector rows are Rise + i·Growth slices apart.
/// </summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct Crossing<V>(V place, V slope, V rise, V growth)
    where V : struct, ILanes<V>
{
    public readonly V Place = place, Slope = slope, Rise = rise, Growth = growth;
}
