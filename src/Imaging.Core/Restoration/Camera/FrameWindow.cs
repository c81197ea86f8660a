using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Imaging.Cpu;

namespace Imaging;

/// <summary>The part of an array that a frame covers, and the way between it and a caller's rows.</summary>
internal sealed class FrameWindow : IDisposable
{
    private const int MaxBands = 64;

    private readonly Space frame;
    private readonly NdArray array;
    private readonly NdArray host;
    private readonly long start;
    private readonly long pitch;

    // Samples are converted as float32, so float64 passes through here: one row for each band.
    private readonly float[]? singles;
    private bool isUsable;

    public FrameWindow(Space frame, NdArray array, long top, long left)
    {
        this.frame = frame;
        this.array = array;
        host = array.OnHost();
        Rows = (int)frame.Shape[0];
        RowLength = (int)(frame.Length / Rows);
        pitch = array.Length / array.Shape[0];
        start = (top * pitch) + (left * Channels);
        Bands = (int)Math.Clamp(frame.Length / Blocks.SitesPerBlock, 1, Math.Min(Rows, MaxBands));
        singles = frame.Type.IsDouble ? new float[Bands * RowLength] : null;
    }

    public int RowLength { get; }

    private int Rows { get; }

    /// <summary>The runs of rows that threads share.</summary>
    private int Bands { get; }

    private long Channels => RowLength / frame.Shape[1];

    /// <summary>Refuses a span that does not hold a frame. The last row needs no gap after it.</summary>
    public void Require<T>(int length, int stride, string name)
    {
        bool isSampleType = typeof(T) == typeof(byte) || typeof(T) == typeof(ushort) || typeof(T) == typeof(float);
        if (!isSampleType)
            throw new ArgumentException($"The {name}'s samples must be byte, ushort or float, not {typeof(T).Name}.");
        if (stride < RowLength)
            throw new ArgumentException($"The {name}'s stride is {stride}, but a row of {frame} has {RowLength} samples.");
        long needed = ((Rows - 1L) * stride) + RowLength;
        if (length < needed)
        {
            throw new ArgumentException(
                $"The {name} is too short: it has {length} samples, but {Rows} rows at a stride of {stride} need {needed}. "
                + "A stride counts samples, not bytes.");
        }
    }

    public void Fill<T>(ReadOnlySpan<T> samples, int stride)
        where T : unmanaged
    {
        isUsable = true;
        ((CpuDevice)host.Device).Share(Bands, new Filling<T>(this, samples, stride));
        if (!isUsable)
            throw Unusable(MemoryMarshal.Cast<T, float>(samples), stride);
        if (host != array)
            array.Device.Copy(host, array);
    }

    public void Drain<T>(Span<T> samples, int stride, int maxValue)
        where T : unmanaged
    {
        if (host != array)
            array.Device.Copy(array, host);
        ((CpuDevice)host.Device).Share(Bands, new Draining<T>(this, samples, stride, maxValue));
    }

    public void Dispose()
    {
        if (host != array)
            host.Dispose();
    }

    private Span<T> Row<T>(int row)
        where T : unmanaged => host.AsSpan<T>(start + (row * pitch), RowLength);

    private (int First, int End) RowsOf(int band) => ((int)((long)band * Rows / Bands), (int)((band + 1L) * Rows / Bands));

    private Span<float> Singles(int band, int row) =>
        singles is null ? Row<float>(row) : singles.AsSpan(band * RowLength, RowLength);

    private ArgumentException Unusable(ReadOnlySpan<float> samples, int stride)
    {
        int at = 0;
        while (at % stride >= RowLength || Math.Abs(samples[at]) <= FrameSamples.Limit)
            at++;
        return new(Invariant($"The frame holds {samples[at]} at row {at / stride}, column {at % stride / Channels}. ")
            + Invariant($"Samples must be finite, and within ±{FrameSamples.Limit:0e0}."));
    }

    private readonly ref struct Filling<T>(FrameWindow window, ReadOnlySpan<T> samples, int stride) : ISharedWork
        where T : unmanaged
    {
        private readonly ReadOnlySpan<T> samples = samples;

        [MethodImpl(AggressiveOptimization)]
        public void Run(int part)
        {
            for ((int row, int end) = window.RowsOf(part); row < end; row++)
            {
                Span<float> values = window.Singles(part, row);
                if (!FrameSamples.Decode(samples.Slice(row * stride, values.Length), values))
                    window.isUsable = false;
                if (window.singles is not null)
                    TensorPrimitives.ConvertTruncating<float, double>(values, window.Row<double>(row));
            }
        }
    }

    private readonly ref struct Draining<T>(FrameWindow window, Span<T> samples, int stride, int maxValue) : ISharedWork
        where T : unmanaged
    {
        private readonly Span<T> samples = samples;

        [MethodImpl(AggressiveOptimization)]
        public void Run(int part)
        {
            for ((int row, int end) = window.RowsOf(part); row < end; row++)
            {
                Span<float> values = window.Singles(part, row);
                if (window.singles is not null)
                    TensorPrimitives.ConvertTruncating<double, float>(window.Row<double>(row), values);
                FrameSamples.Encode(values, samples.Slice(row * stride, values.Length), maxValue);
            }
        }
    }
}
