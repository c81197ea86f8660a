using static Imaging.Kernels.Joseph;

namespace Imaging.Kernels;

/// <summary>
/// A circular cone beam. Lanes run along the rotation axis, where they share all that happens within a slice: the
/// volume is held as (row, column, slice), and the data as (view, bin, detector row).
/// </summary>
internal static class ConeKernels
{
    /// <summary>Slabs are views, lines are bins and terms are planes.</summary>
    public readonly struct Project : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to)
        {
            int view = View(at.Slab), major = MajorOf<V, S>(ref at, view, at.Line);
            int planes = Math.Min(to, major == 0 ? launch.Height : launch.Width);
            int columns = major == 0 ? launch.Width : launch.Height;
            Crossing<V> ray = Cross(ref at, view, major, at.Of(at.Line));
            V margin = at.Of(launch.Margin), low = margin - V.Of(1), high = at.Of(launch.Margin + launch.Samples), sum = default;
            for (int plane = from; plane < planes; plane++)
            {
                V place = V.MultiplyAdd(at.Of(plane), ray.Slope, ray.Place);
                V slice = SliceOf(ref at, at.Lane, V.MultiplyAdd(at.Of(plane), ray.Growth, ray.Rise)) + margin;
                int first = at.Whole(V.Floor(place)), end = Math.Min(first + 2, columns);
                for (int column = Math.Max(first, 0); column < end; column++)
                {
                    long line = major == 0 ? launch.Source.At(plane, column) : launch.Source.At(column, plane);
                    sum = V.MultiplyAdd(Hat(place - at.Of(column), V.Of(1)), Sample(ref at, line, slice, low, high), sum);
                }
            }

            return earlier + sum;
        }
    }

    /// <summary>The adjoint. Slabs are rows, lines are columns and terms are views.</summary>
    public readonly struct BackProject : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to)
        {
            V x = at.Of(at.Line) - at.Number(Middle), y = at.Of(at.Slab) - at.Number(Middle + 1), sum = default;
            V margin = at.Of(launch.Margin);
            V high = at.Of(launch.Margin + launch.Samples);
            V lead = Lead<V, S>(ref at, launch.RowTaps);
            for (int term = from; term < to; term++)
            {
                int view = View(term);
                int first = at.Whole(V.Floor(Shadow(ref at, view, x, y, out _) + Lead<V, S>(ref at, launch.Taps)));
                int end = Math.Min(first + launch.Taps, launch.Bins);
                for (int bin = Math.Max(first, 0); bin < end; bin++)
                {
                    int major = MajorOf<V, S>(ref at, view, bin);
                    Crossing<V> ray = Cross(ref at, view, major, at.Of(bin));
                    V plane = at.Of(major == 0 ? at.Slab : at.Line), column = at.Of(major == 0 ? at.Line : at.Slab);
                    V weight = Hat(V.MultiplyAdd(plane, ray.Slope, ray.Place) - column, V.Of(1));

                    // A ray that misses the voxel may cross its plane at the source, where the rows have no rise.
                    V rise = V.IfLess(default, weight, V.MultiplyAdd(plane, ray.Growth, ray.Rise), V.Of(1));
                    V row = RowOf(ref at, at.Lane, V.Of(1) / rise) + margin;
                    sum = V.MultiplyAdd(
                        weight, Collect(ref at, launch.Source.At(term, bin), row, rise, lead, launch.RowTaps, high), sum);
                }
            }

            return earlier + sum;
        }
    }

    /// <summary>The last step of FDK, laid out as <see cref="BackProject"/> is.</summary>
    public readonly struct Smear : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to)
        {
            V x = at.Of(at.Line) - at.Number(Middle), y = at.Of(at.Slab) - at.Number(Middle + 1), sum = default;
            V margin = at.Of(launch.Margin), low = margin - V.Of(1), high = at.Of(launch.Margin + launch.Samples);
            for (int term = from; term < to; term++)
            {
                V place = Shadow(ref at, View(term), x, y, out V magnification);
                V row = RowOf(ref at, at.Lane, magnification / at.Number(RowPitch)) + margin;
                int first = at.Whole(V.Floor(place)), end = Math.Min(first + 2, launch.Bins);
                for (int bin = Math.Max(first, 0); bin < end; bin++)
                {
                    V weight = Hat(place - at.Of(bin), V.Of(1)) * magnification * magnification;
                    sum = V.MultiplyAdd(weight, Sample(ref at, launch.Source.At(term, bin), row, low, high), sum);
                }
            }

            return earlier + sum;
        }
    }

    /// <summary>Multiplies each ray by its length between two planes. Slabs are views, and lines are bins.</summary>
    public readonly struct Lengthen : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to) =>
            earlier * Length(
                ref at, View(at.Slab), at.Of(at.Line), (at.Lane - at.Number(CenterRow)) * at.Number(RowPitch), out _);
    }

    /// <summary>The table decides, so that both directions and every device agree on a diagonal ray.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int MajorOf<V, S>(ref S at, int view, int bin)
        where V : struct, ILanes<V>
        where S : struct, IRaySite<V> =>
        bin >= at.Whole(at.Number(view + BinRange)) && bin < at.Whole(at.Number(view + BinRange + 1)) ? 0 : 1;
}
