using System.Runtime.InteropServices;

namespace Imaging.GpuBenchmarks;

/// <summary>
/// The input of every timing, and the places where results are compared. benchmarks/gpu/pattern.py has the same formulas.
/// </summary>
internal static class Pattern
{
    private const int SampleLength = 2048;
    private const uint FirstPrime = 2654435761, SecondPrime = 2246822519;

    /// <summary>Four upright stripes under uniform noise, between 0 and 1, on the host.</summary>
    public static NdArray Draw(long[] shape)
    {
        var values = new float[new Space(shape).Length];
        uint width = (uint)shape[^1];
        for (uint i = 0; i < values.Length; i++)
        {
            uint hash = i * FirstPrime;
            hash = (hash ^ (hash >> 15)) * SecondPrime;
            uint stripe = 4 * (i % width) / width % 2;
            values[i] = ((hash >> 9) + (stripe << 23)) / (float)(1 << 24);
        }

        return NdArray.Wrap(values, shape);
    }

    /// <summary>Values from all over an array. A complex number counts as two.</summary>
    public static float[] Sample(NdArray result)
    {
        NdArray onHost = result.To(Device.Cpu);
        ReadOnlySpan<float> values = MemoryMarshal.Cast<byte, float>(onHost.AsSpan<byte>());
        var sample = new float[SampleLength];
        for (int k = 0; k < sample.Length; k++)
            sample[k] = values[(int)((k + 1L) * FirstPrime % values.Length)];
        return sample;
    }
}
