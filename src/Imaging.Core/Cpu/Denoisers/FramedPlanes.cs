using System.Numerics;
using System.Numerics.Tensors;

namespace Imaging.Cpu;

/// <summary>
/// The form in which patch methods take a few pictures at a time: float32 planes in units of the noise level, about a typical
/// value, within mirrored margins. A method finds their noise, and only that is subtracted from the data, so the data's scale,
/// offset and precision never reach the method.
/// </summary>
internal sealed unsafe class FramedPlanes
{
    /// <summary>The floats in the widest vector. A loop may read this far beyond a row's margin.</summary>
    public const int Slack = 16;

    /// <summary>Small pictures are taken together, up to about this many samples, so that every thread has work.</summary>
    private const long BatchSamples = 1 << 20;

    /// <summary>Sums of the squares of such values are still finite.</summary>
    private const double Largest = 1e12;

    private const int LevelSamples = 63;

    /// <param name="planes">Pictures × channels × height × width, on any device.</param>
    /// <param name="margin">The samples to add on each side.</param>
    public FramedPlanes(Space planes, int margin)
    {
        Data = planes.Device.IsHost ? planes : planes.To(Device.Cpu);
        if (Math.Max(planes.Shape[2], planes.Shape[3]) > int.MaxValue / 2 || planes.Shape[1] > int.MaxValue)
            throw new ArgumentException($"The pictures of {planes} are too large to denoise: a side may have 2³⁰ samples.");
        (Channels, Height, Width, Margin) = ((int)planes.Shape[1], (int)planes.Shape[2], (int)planes.Shape[3], margin);

        // With an odd number of cache lines in a row, the rows of a patch fall in different sets.
        Pitch = (nint)((Blocks.Ceiling(Width + (2 * margin) + Slack, Slack) | 1) * Slack);
        PlaneSize = Pitch * (Height + (2 * margin));
        Batch = (int)Math.Clamp(BatchSamples / (PlaneSize * Channels), 1, planes.Shape[0]);
        Buffer = new Space(Batch, Channels, PlaneSize).To(Data.Device);
    }

    /// <summary>The space of the data in host memory.</summary>
    public Space Data { get; }

    /// <summary>The space of a batch in this form.</summary>
    public Space Buffer { get; }

    public int Batch { get; }

    public int Channels { get; }

    public int Height { get; }

    public int Width { get; }

    public int Margin { get; }

    public nint Pitch { get; }

    public nint PlaneSize { get; }

    /// <summary>The first start of a cache line in scratch memory that has <see cref="Slack"/> floats to spare.</summary>
    [MethodImpl(AggressiveInlining)]
    public static float* Aligned(float* room) => (float*)(((nint)room + 63) & ~63);

    /// <summary>The first sample of a picture in a buffer.</summary>
    [MethodImpl(AggressiveInlining)]
    public float* Corner(NdArray buffer, int picture) =>
        (float*)HostStorage.AddressOf(buffer) + (picture * PlaneSize * Channels) + (Margin * Pitch) + Margin;

    /// <summary>
    /// Fills a buffer with pictures of the data. Their place in <paramref name="scratch"/>, of the data's space, is overwritten.
    /// </summary>
    public void Load<T>(NdArray data, long first, int pictures, double sigma, NdArray buffer, NdArray scratch)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T largest = T.CreateTruncating(Largest);
        for (int plane = 0; plane < pictures * Channels; plane++)
        {
            long start = ((first * Channels) + plane) * Height * Width;
            float* corner = Corner(buffer, 0) + (plane * PlaneSize);
            T level = Level<T>(data, start);
            for (int y = 0; y < Height; y++, start += Width)
            {
                Span<T> scaled = scratch.AsSpan<T>(start, Width);
                float* row = corner + (y * Pitch);
                TensorPrimitives.Subtract(data.AsSpan<T>(start, Width), level, scaled);
                TensorPrimitives.Divide(scaled, Unit<T>(sigma), scaled);
                TensorPrimitives.Clamp<T>(scaled, -largest, largest, scaled);
                TensorPrimitives.ConvertTruncating<T, float>(scaled, new(row, Width));
            }
        }

        Mirror(buffer, pictures);
    }

    /// <summary>Fills the margins of a buffer's pictures.</summary>
    public void Mirror(NdArray buffer, int pictures)
    {
        for (int plane = 0; plane < pictures * Channels; plane++)
        {
            float* corner = Corner(buffer, 0) + (plane * PlaneSize), edge = corner - Margin;
            for (float* row = corner; row < corner + (Height * Pitch); row += Pitch)
            {
                for (int x = -Margin; x < Pitch - Margin; x = x == -1 ? Width : x + 1)
                    row[x] = row[Mirrored(x, Width)];
            }

            for (int y = -Margin; y < Height + Margin; y = y == -1 ? Height : y + 1)
                new Span<float>(edge + (Mirrored(y, Height) * Pitch), (int)Pitch).CopyTo(new(edge + (y * Pitch), (int)Pitch));
        }
    }

    /// <summary>Sets pictures of the result to those of the data, less the noise in a buffer.</summary>
    public void Subtract<T>(NdArray data, long first, int pictures, double sigma, NdArray noise, NdArray result)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        long start = first * Channels * Height * Width;
        for (int plane = 0; plane < pictures * Channels; plane++)
        {
            for (int y = 0; y < Height; y++, start += Width)
            {
                Span<T> row = result.AsSpan<T>(start, Width);
                TensorPrimitives.ConvertTruncating<float, T>(
                    new(Corner(noise, 0) + (plane * PlaneSize) + (y * Pitch), Width), row);
                TensorPrimitives.MultiplyAdd<T>(row, -Unit<T>(sigma), data.AsSpan<T>(start, Width), row);
            }
        }
    }

    private static T Unit<T>(double sigma)
        where T : IFloatingPointIeee754<T> => T.Clamp(T.CreateTruncating(sigma), T.Epsilon, T.BitDecrement(T.PositiveInfinity));

    private static int Mirrored(int index, int length)
    {
        int place = (index < 0 ? -1 - index : index) % (2 * length);
        return Math.Min(place, (2 * length) - 1 - place);
    }

    /// <summary>The median of a few samples of a plane: unlike a mean, it is not moved by a hot pixel.</summary>
    private T Level<T>(NdArray data, long start)
        where T : unmanaged
    {
        Span<T> samples = stackalloc T[LevelSamples];
        for (int i = 0; i < samples.Length; i++)
            samples[i] = data.AsSpan<T>(start + ((long)Height * Width * i / LevelSamples), 1)[0];
        samples.Sort();
        return samples[LevelSamples / 2];
    }
}
