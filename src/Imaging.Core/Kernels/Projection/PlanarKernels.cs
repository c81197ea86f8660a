using static Imaging.Kernels.Joseph;

namespace Imaging.Kernels;

/// <summary>Parallel and fan beams, whose rays stay within a slice. Slabs are slices.</summary>
internal static class PlanarKernels
{
    /// <summary>Adds up the rays of one major axis. Lines are views, lanes are bins and terms are planes.</summary>
    public readonly struct Project : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to)
        {
            int view = View(at.Line);
            V first = at.Number(view + BinRange + (2 * launch.Major)), end = at.Number(view + BinRange + (2 * launch.Major) + 1);
            if (!at.Touches(at.Whole(first), at.Whole(end)))
                return earlier;

            V bin = LaneMath.Clamp(at.Lane, first, end - V.Of(1));
            Crossing<V> ray = Cross(ref at, view, launch.Major, bin);
            V start = ray.Place + at.Of(launch.Margin), slope = ray.Slope, plane = at.Of(from), sum = default;
            V low = at.Of(launch.Margin - 1), high = at.Of(launch.Margin + launch.Samples);
            long line = launch.Source.At(at.Slab, from), stride = launch.Source.LineStride;
            for (int term = from; term < to; term++)
            {
                sum += Sample(ref at, line, V.MultiplyAdd(plane, slope, start), low, high);
                plane += V.Of(1);
                line += stride;
            }

            return V.IfEqual(bin, at.Lane, earlier + sum, earlier);
        }
    }

    /// <summary>The adjoint for a parallel beam. Lines are rows, lanes are columns and terms are views.</summary>
    public readonly struct BackProjectParallel : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to)
        {
            V bins = V.Of(1) / at.Number(Pitch);
            V x = (at.Lane - at.Number(Middle)) * bins;
            V y = (at.Of(at.Line) - at.Number(Middle + 1)) * bins;
            V center = at.Number(Center) + at.Of(launch.Margin), high = at.Of(launch.Margin + launch.Samples), sum = default;
            V lead = Lead<V, S>(ref at, launch.Taps);
            long line = launch.Source.At(at.Slab, from), stride = launch.Source.LineStride;
            int taps = launch.Taps;
            for (int term = from; term < to; term++)
            {
                long view = View(term);
                V place = V.MultiplyAdd(x, at.Number(view + Across), V.MultiplyAdd(y, at.Number(view + Across + 1), center));
                sum += Collect(ref at, line, place, at.Number(view + BinStep), lead, taps, high);
                line += stride;
            }

            return earlier + sum;
        }
    }

    /// <summary>The adjoint for a fan, of data that was divided by each ray's pace, which spares a division here.</summary>
    public readonly struct BackProjectFan : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to)
        {
            V x = at.Lane - at.Number(Middle);
            V y = at.Of(at.Line) - at.Number(Middle + 1);
            V curvature = at.Number(Curvature);
            V sum = default;
            V margin = at.Of(launch.Margin);
            V lead = Lead<V, S>(ref at, launch.Taps) + margin;
            V high = at.Of(launch.Margin + launch.Samples);
            int taps = launch.Taps;
            for (int term = from; term < to; term++)
            {
                int view = View(term);
                V first = V.Floor(LaneMath.Clamp(Shadow(ref at, view, x, y, out _) + lead, default, high));
                V s = Offset(ref at, first - margin);
                V across = Component(ref at, view + Across, x, y);
                V width = V.MultiplyAdd(curvature, Component(ref at, view + Along, x, y), V.Of(1));
                at.Seek(launch.Source.At(at.Slab, term), first);
                for (int tap = 0; tap < taps; tap++)
                {
                    sum = V.MultiplyAdd(Hat(across - (s * width), Pace(ref at, view, s * curvature)), at.Read(tap), sum);
                    s += at.Number(Pitch);
                }
            }

            return earlier + sum;
        }
    }

    /// <summary>
    /// The last step of filtered back-projection: each view, interpolated at a pixel's shadow, times its squared magnification.
    /// </summary>
    public readonly struct Smear : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to)
        {
            V x = at.Lane - at.Number(Middle), y = at.Of(at.Line) - at.Number(Middle + 1), sum = default;
            V margin = at.Of(launch.Margin), low = margin - V.Of(1), high = at.Of(launch.Margin + launch.Samples);
            long line = launch.Source.At(at.Slab, from), stride = launch.Source.LineStride;
            for (int term = from; term < to; term++)
            {
                V place = Shadow(ref at, View(term), x, y, out V magnification) + margin;
                sum = V.MultiplyAdd(magnification * magnification, Sample(ref at, line, place, low, high), sum);
                line += stride;
            }

            return earlier + sum;
        }
    }

    /// <summary>Multiplies each ray by its length between two planes. Lines are views, and lanes are bins.</summary>
    public readonly struct Lengthen : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to) =>
            earlier * Length(ref at, View(at.Line), at.Lane, default, out _);
    }

    /// <summary>The same, and divides by its pace, for <see cref="BackProjectFan"/>.</summary>
    public readonly struct LengthenOverPace : IRayKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IRayKernel.Apply<V, S>(ref S at, in RayLaunch launch, V earlier, int from, int to) =>
            earlier * Length(ref at, View(at.Line), at.Lane, default, out V pace) / pace;
    }
}
