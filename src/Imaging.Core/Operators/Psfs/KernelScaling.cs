using System.Numerics.Tensors;

namespace Imaging;

/// <summary>Makes a blur narrower.</summary>
internal static class KernelScaling
{
    /// <summary>Shrinks a kernel toward its centroid along each space axis. It keeps its shape and its sum.</summary>
    /// <param name="kernel">On the host.</param>
    /// <param name="scale">Its new size over its old one, above 0 and at most 1.</param>
    public static NdArray Shrink(NdArray kernel, double scale)
    {
        NdArray shrunk = kernel;
        foreach (int axis in kernel.Space.AxesOf(AxisRole.Space).Where(axis => kernel.Shape[axis] > 1))
        {
            int[] swap = [.. Enumerable.Range(0, kernel.Space.Rank)];
            (swap[0], swap[axis]) = (swap[axis], swap[0]);
            shrunk = ShrinkFirstAxis(shrunk.Transpose(swap), scale).Transpose(swap);
        }

        return shrunk;
    }

    /// <summary>A sample is a cell of even light. Once it has shrunk, it lies on at most two samples, which share it.</summary>
    private static NdArray ShrinkFirstAxis(NdArray kernel, double scale)
    {
        int length = (int)kernel.Shape[0], row = (int)(kernel.Length / length);
        double[] profile = Host.Read(kernel.Abs().Reshape(length, -1).Sum(1));
        double centroid = profile.Select((light, place) => light * place).Sum() / profile.Sum();
        double[] source = Host.Read(kernel), target = new double[source.Length];
        for (int place = 0; place < length; place++)
        {
            double start = centroid + (scale * (place - 0.5 - centroid));
            int first = Math.Clamp((int)Math.Floor(start + 0.5), 0, length - 1);
            double share = Math.Clamp((first + 0.5 - start) / scale, 0, 1);
            Add(place, first, share);
            Add(place, Math.Min(first + 1, length - 1), 1 - share);
        }

        return NdArray.Wrap(target).To(kernel.Type).Reshape(kernel.Space);

        void Add(int from, int to, double share)
        {
            Span<double> sum = target.AsSpan(to * row, row);
            TensorPrimitives.MultiplyAdd(source.AsSpan(from * row, row), share, sum, sum);
        }
    }
}
