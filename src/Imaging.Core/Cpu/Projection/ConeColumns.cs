using System.Numerics;
using System.Runtime.InteropServices;
using Imaging.Kernels;
using static Imaging.Kernels.Joseph;

namespace Imaging.Cpu;

/// <summary>
/// The sums of <see cref="ConeKernels"/> in an order that suits a CPU: a ray's way through a slice is worked out once
/// for a whole column, and columns are taken in tiles that stay in the cache. Lines must have room for whole vectors,
/// whose excess is not meaningful.
/// </summary>
internal static unsafe class ConeColumns<V, T, W>
    where V : struct, IVector<V>
    where T : unmanaged, INumberBase<T>
    where W : struct, IWindow<V>
{
    private const int Side = 16, MostViews = 8, TasksPerThread = 4;

    /// <summary>A task owns some views, and visits every tile.</summary>
    public static void Project(Team team, RayJob* job)
    {
        job->Share = Math.Clamp(job->Launch.Slabs / (TasksPerThread * team.Threads), 1, MostViews);
        team.Run((int)Blocks.Ceiling(job->Launch.Slabs, job->Share), &Views, job);

        static void Views(void* state, int task)
        {
            var job = (RayJob*)state;
            T* blend = Room(job);
            for (int tile = 0; tile < Tiles(job); tile++)
            {
                for (int view = task * job->Share; view < Math.Min(job->Launch.Slabs, (task + 1) * job->Share); view++)
                    Walk(job, tile, view, blend);
            }

            NativeMemory.AlignedFree(blend);
        }
    }

    /// <summary>A task owns a tile, and visits every view.</summary>
    public static void BackProject(Team team, RayJob* job)
    {
        team.Run(Tiles(job), &Tile, job);

        static void Tile(void* state, int tile)
        {
            for (int view = 0; view < ((RayJob*)state)->Launch.Terms; view++)
                Walk((RayJob*)state, tile, view, blend: null);
        }
    }

    public static void Smear(Team team, RayJob* job) => team.Run(Tiles(job), &SmearTile, job);

    private static int Tiles(RayJob* job) =>
        (int)(Blocks.Ceiling(job->Launch.Width, Side) * Blocks.Ceiling(job->Launch.Height, Side));

    private static (int Left, int Right, int Top, int Bottom) Bounds(RayJob* job, int tile)
    {
        (int row, int column) = Math.DivRem(tile, (int)Blocks.Ceiling(job->Launch.Width, Side));
        return (
            column * Side, Math.Min(job->Launch.Width, (column + 1) * Side),
            row * Side, Math.Min(job->Launch.Height, (row + 1) * Side));
    }

    private static T* Room(RayJob* job) =>
        (T*)NativeMemory.AlignedAlloc((nuint)((job->Launch.Source.LineStride + job->Launch.Slack) * sizeof(T)), 64);

    [MethodImpl(AggressiveInlining)]
    private static double Scalar(V value) => CpuRaySite<V, T, W>.Scalar(value);

    /// <summary>Follows one view's rays through a tile: forward if there is room to blend columns in, else back.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Walk(RayJob* job, int tile, int number, T* blend)
    {
        var at = new CpuRaySite<V, T, W>(job, job->Source);
        (int left, int right, int top, int bottom) = Bounds(job, tile);
        int view = View(number);
        double least = job->Launch.Bins, most = -1;
        for (int corner = 0; corner < 4; corner++)
        {
            V x = V.Of(corner < 2 ? left - 1 : right) - at.Number(Middle);
            V y = V.Of(corner % 2 == 0 ? top - 1 : bottom) - at.Number(Middle + 1);
            double shadow = Scalar(Shadow(ref at, view, x, y, out _));
            (least, most) = (Math.Min(least, shadow), Math.Max(most, shadow));
        }

        bool forward = blend != null;
        T* volume = (T*)(forward ? job->Source : job->Target), data = (T*)(forward ? job->Target : job->Source);
        LineLayout voxels = forward ? job->Launch.Source : job->Launch.Target;
        LineLayout rays = forward ? job->Launch.Target : job->Launch.Source;
        for (int bin = (int)Math.Ceiling(Math.Max(0, least)); bin <= Math.Min(most, job->Launch.Bins - 1); bin++)
        {
            int major = ConeKernels.MajorOf<V, CpuRaySite<V, T, W>>(ref at, view, bin);
            Crossing<V> ray = Cross(ref at, view, major, V.Of(bin));
            double start = Scalar(ray.Place), slope = Scalar(ray.Slope), rise = Scalar(ray.Rise), growth = Scalar(ray.Growth);
            (int from, int to, int first, int end) = major == 0 ? (top, bottom, left, right) : (left, right, top, bottom);
            (long planeStride, long stride) = major == 0
                ? (voxels.SlabStride, voxels.LineStride)
                : (voxels.LineStride, voxels.SlabStride);
            for (int plane = from; plane < to; plane++)
            {
                double place = start + (plane * slope);
                if (place <= first - 1 || place >= end)
                    continue;
                var pair = new Neighbours(volume + (plane * planeStride), stride, place, first, end);
                if (forward)
                    AddRays(job, pair, blend, rise + (plane * growth), data + rays.At(number, bin));
                else
                    AddVoxels(job, pair, rise + (plane * growth), data + rays.At(number, bin));
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void SmearTile(void* state, int tile)
    {
        var job = (RayJob*)state;
        var at = new CpuRaySite<V, T, W>(job, job->Source);
        (int left, int right, int top, int bottom) = Bounds(job, tile);
        T* blend = Room(job);
        for (int view = 0; view < job->Launch.Terms; view++)
        {
            for (int row = top; row < bottom; row++)
            {
                for (int column = left; column < right; column++)
                {
                    V x = V.Of(column) - at.Number(Middle), y = V.Of(row) - at.Number(Middle + 1);
                    double place = Scalar(Shadow(ref at, View(view), x, y, out V magnification));
                    if (place <= -1 || place >= job->Launch.Bins)
                        continue;
                    var pair = new Neighbours(
                        (T*)job->Source + job->Launch.Source.At(view, 0),
                        job->Launch.Source.LineStride,
                        place,
                        0,
                        job->Launch.Bins);
                    V step = magnification / at.Number(RowPitch);
                    T* sums = (T*)job->Target + job->Launch.Target.At(row, column);
                    AddSamples(job, pair, magnification * magnification, blend, RowOf(ref at, default(V), step), step, sums);
                }
            }
        }

        NativeMemory.AlignedFree(blend);
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void AddRays(RayJob* job, in Neighbours pair, T* blend, double rise, T* rays)
    {
        var at = new CpuRaySite<V, T, W>(job, blend);
        AddSamples(job, pair, V.Of(1), blend, SliceOf(ref at, default(V), V.Of(rise)), V.Of(rise), rays);
    }

    /// <summary>Blends two lines, and adds samples of the blend at evenly spaced places to a third.</summary>
    [MethodImpl(AggressiveInlining)]
    private static void AddSamples(RayJob* job, in Neighbours pair, V scale, T* blend, V start, V step, T* sums)
    {
        V a = scale * V.Of(pair.FirstWeight), b = scale * V.Of(pair.SecondWeight);
        T* first = pair.First, second = pair.Second;
        for (long i = 0, length = job->Launch.Source.LineStride; i < length; i += V.Count)
            V.Store(blend, i, V.MultiplyAdd(a, V.Load(first, i), b * V.Load(second, i)));

        var at = new CpuRaySite<V, T, W>(job, blend);
        V low = V.Of(job->Launch.Margin - 1), high = V.Of(job->Launch.Margin + job->Launch.Samples), lane = V.Indices();
        start += V.Of(job->Launch.Margin);
        for (long i = 0, length = job->Launch.Lanes; i < length; i += V.Count, lane += V.Of(V.Count))
            V.Store(sums, i, V.Load(sums, i) + Sample(ref at, 0, V.MultiplyAdd(lane, step, start), low, high));
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void AddVoxels(RayJob* job, in Neighbours pair, double rise, T* rays)
    {
        var at = new CpuRaySite<V, T, W>(job, rays);
        double rows = 1 / rise;
        int taps = Math.Min(job->Launch.RowTaps, double.ConvertToIntegerNative<int>(Math.Ceiling(2 * rows)));
        V step = V.Of(rows);
        V start = RowOf(ref at, default(V), step) + V.Of(job->Launch.Margin);
        V lane = V.Indices();
        V apart = V.Of(rise);
        V lead = Lead<V, CpuRaySite<V, T, W>>(ref at, taps), high = V.Of(job->Launch.Margin + job->Launch.Samples);
        V a = V.Of(pair.FirstWeight), b = V.Of(pair.SecondWeight);
        T* first = pair.First, second = pair.Second;
        for (long i = 0, length = job->Launch.Lanes; i < length; i += V.Count, lane += V.Of(V.Count))
        {
            V sum = Collect(ref at, 0, V.MultiplyAdd(lane, step, start), apart, lead, taps, high);
            V.Store(first, i, V.MultiplyAdd(a, sum, V.Load(first, i)));
            V.Store(second, i, V.MultiplyAdd(b, sum, V.Load(second, i)));
        }
    }

    /// <summary>
    /// The two lines around a place, with their weights. One that is out of range gives way to the other, with no weight.
    /// </summary>
    private readonly struct Neighbours
    {
        public readonly T* First, Second;
        public readonly double FirstWeight, SecondWeight;

        [MethodImpl(AggressiveInlining)]
        public Neighbours(T* lines, long stride, double place, int first, int end)
        {
            double whole = Math.Floor(place);
            int line = double.ConvertToIntegerNative<int>(whole);
            First = lines + (Math.Max(line, first) * stride);
            Second = lines + (Math.Min(line + 1, end - 1) * stride);
            FirstWeight = line < first ? 0 : 1 - (place - whole);
            SecondWeight = line + 1 >= end ? 0 : place - whole;
        }
    }
}
