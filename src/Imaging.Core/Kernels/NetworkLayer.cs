using System.Numerics;
using System.Numerics.Tensors;

namespace Imaging.Kernels;

/// <summary>One convolution of a neural network, with its bias and activation. As in the field, it is a correlation.</summary>
/// <param name="Inputs">The source's channels.</param>
/// <param name="Outputs">The target's channels.</param>
/// <param name="Window">The source's samples that bear on one result.</param>
internal sealed record NetworkLayer(int Inputs, int Outputs, Zyx Window)
{
    /// <summary>The source's samples from one window to the next.</summary>
    public Zyx Stride { get; init; } = Zyx.One;

    /// <summary>The box of target samples that one window fills.</summary>
    public Zyx Spread { get; init; } = Zyx.One;

    /// <summary>Whether each channel of a window counts less its mean, so that the layer does not see an offset.</summary>
    public bool Centres { get; init; }

    /// <summary>The size at which results are cut off, before it is scaled like the biases.</summary>
    public double Limit { get; init; } = double.PositiveInfinity;

    /// <summary>Whether negative results become zero.</summary>
    public bool Rectifies { get; init; }

    /// <summary>Whether results are added to the target.</summary>
    public bool Accumulates { get; init; }

    /// <summary>Window × Inputs × <see cref="Filters"/>.</summary>
    public ReadOnlyMemory<Half> Weights { get; init; }

    /// <summary>Some sets, each of one for every filter.</summary>
    public ReadOnlyMemory<Half> Biases { get; init; }

    /// <summary>How far before the source's origin the first window starts.</summary>
    public Zyx Padding => (Window - Stride) / Zyx.All(2);

    /// <summary>Whether the source's edges repeat beyond it. Otherwise it is zero there.</summary>
    public bool RepeatsEdges => Stride != Zyx.One;

    /// <summary>The results of one window: Spread × Outputs. It must be a multiple of 4.</summary>
    public int Filters => (int)Spread.Product * Outputs;

    /// <summary>The numbers in one window.</summary>
    public int Taps => (int)Window.Product * Inputs;

    /// <summary>The least and the greatest result, for some scale of the biases.</summary>
    public (double Floor, double Ceiling) Bounds(double scale)
    {
        double ceiling = double.IsFinite(Limit) ? Limit * scale : Limit;
        return (Rectifies ? 0 : -ceiling, ceiling);
    }

    /// <summary>The weights that a device multiplies by, and then the biases, in rows of one number for each filter.</summary>
    public T[] Rows<T>()
        where T : unmanaged, INumberBase<T>
    {
        var singles = new float[Weights.Length + Biases.Length];
        TensorPrimitives.ConvertToSingle(Weights.Span, singles);
        TensorPrimitives.ConvertToSingle(Biases.Span, singles.AsSpan(Weights.Length));
        if (singles is not T[] numbers)
        {
            numbers = new T[singles.Length];
            TensorPrimitives.ConvertTruncating<float, T>(singles, numbers);
        }

        if (Centres)
            RemoveMeans(numbers.AsSpan(0, Weights.Length));
        return numbers;
    }

    /// <summary>A filter that sums to zero sees a window less its mean. Rounding to float16 would spoil that sum.</summary>
    private void RemoveMeans<T>(Span<T> weights)
        where T : INumberBase<T>
    {
        int step = Inputs * Filters;
        for (int first = 0; first < step; first++)
        {
            T sum = T.Zero;
            for (int at = first; at < weights.Length; at += step)
                sum += weights[at];
            for (int at = first; at < weights.Length; at += step)
                weights[at] -= sum / T.CreateTruncating(Window.Product);
        }
    }
}

/// <summary>A box of samples within a real array. The channels of a sample lie side by side.</summary>
/// <param name="Array">The array.</param>
/// <param name="Start">Where the first sample is.</param>
/// <param name="Shape">Its size.</param>
/// <param name="Pitch">The numbers from one plane, one row and one sample to the next.</param>
internal readonly record struct FeatureMap(NdArray Array, long Start, Zyx Shape, Zyx Pitch)
{
    /// <summary>The place in a source at which the first window starts, but for the layer's padding.</summary>
    public Zyx Origin { get; init; }

    /// <summary>A box whose samples lie without gaps.</summary>
    public static FeatureMap Dense(NdArray array, long start, Zyx shape, int channels) =>
        new(array, start, shape, new Zyx(shape.Y * shape.X, shape.X, 1) * Zyx.All(channels));

    public FeatureMap Part(Zyx corner, Zyx shape) =>
        new(Array, Start + (corner.Z * Pitch.Z) + (corner.Y * Pitch.Y) + (corner.X * Pitch.X), shape, Pitch);
}

/// <summary>
/// A <see cref="NetworkLayer"/> that a device has made ready to run. It never changes, and is safe to share between threads.
/// </summary>
internal abstract class LayerPlan
{
    /// <summary>Fills the target, which must not overlap the source.</summary>
    /// <param name="source">What the windows read.</param>
    /// <param name="target">What they fill.</param>
    /// <param name="biasSet">Which of the layer's sets of biases is added.</param>
    /// <param name="scale">It multiplies the biases and the limit.</param>
    /// <param name="workspace">Scratch arrays.</param>
    public abstract void Run(in FeatureMap source, in FeatureMap target, int biasSet, double scale, Workspace workspace);
}
