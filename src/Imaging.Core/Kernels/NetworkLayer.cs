namespace Imaging.Kernels;

/// <summary>One convolution of a neural network, with its bias and activation. As in the field, it is a correlation.</summary>
/// <param name="Inputs">The source's channels.</param>
/// <param name="Outputs">The target's channels.</param>
/// <param name="Size">The side of the window.</param>
internal sealed record NetworkLayer(int Inputs, int Outputs, int Size)
{
    /// <summary>The source's pixels from one window to the next.</summary>
    public int Stride { get; init; } = 1;

    /// <summary>How far above and left of the source's origin the first window starts.</summary>
    public int Padding { get; init; }

    /// <summary>The side of the square of target pixels that one window fills.</summary>
    public int Spread { get; init; } = 1;

    /// <summary>Whether the source's edges repeat beyond it. Otherwise it is zero there.</summary>
    public bool RepeatsEdges { get; init; }

    /// <summary>Whether negative results become zero.</summary>
    public bool Rectifies { get; init; }

    /// <summary>Whether results are added to the target.</summary>
    public bool Accumulates { get; init; }

    /// <summary>Size × Size × Inputs × <see cref="Filters"/>.</summary>
    public double[] Weights { get; init; } = [];

    /// <summary>One for each filter.</summary>
    public double[] Biases { get; init; } = [];

    /// <summary>The results of one window: Spread × Spread × Outputs. It must be a multiple of 4.</summary>
    public int Filters => Spread * Spread * Outputs;

    /// <summary>The numbers in one window.</summary>
    public int Window => Size * Size * Inputs;
}

/// <summary>A rectangle of pixels within a real array. The channels of a pixel lie side by side.</summary>
/// <param name="Array">The array.</param>
/// <param name="Start">Where the first pixel is.</param>
/// <param name="Rows">The height.</param>
/// <param name="Columns">The width.</param>
/// <param name="Pitch">The numbers from one row to the next.</param>
internal readonly record struct FeatureMap(NdArray Array, long Start, long Rows, long Columns, long Pitch)
{
    /// <summary>The row of a source at which the windows start.</summary>
    public long Top { get; init; }

    /// <summary>The column of a source at which the windows start.</summary>
    public long Left { get; init; }
}

/// <summary>
/// A <see cref="NetworkLayer"/> that a device has made ready to run. It never changes, and is safe to share between threads.
/// </summary>
internal abstract class LayerPlan
{
    /// <summary>Fills the target, which must not overlap the source. The biases are first multiplied by a scale.</summary>
    public abstract void Run(in FeatureMap source, in FeatureMap target, double biasScale, Workspace workspace);
}
