namespace Imaging.Mri;

/// <summary>Measured k-space with its coil axis made explicit, and the transforms that go with its grid or trajectory.</summary>
internal sealed class Acquisition
{
    /// <summary>The relative error of the transform along a trajectory.</summary>
    private const double Accuracy = 1e-4;

    private readonly NdArray kspace;
    private readonly NonuniformFourier? transform;
    private readonly NdArray? density;

    public Acquisition(MriTask task, NdArray given)
    {
        var options = (MriOptions)task.Options;
        Refuse.If(given.Norm() == 0, "The k-space is zero everywhere.");
        kspace = given.Reshape(task.Samples.To(given.Device));
        if (options.Maps is null && kspace.Shape[0] > options.Coils)
            kspace = Coils.Compress(kspace, options.Coils);
        Pictures = task.Pictures.To(given.Device);
        transform = options.Trajectory is { } path ? new NonuniformFourier(Pictures, path, Accuracy) : null;
        density = transform?.DensityWeights();
    }

    private Acquisition(Acquisition other, NdArray samples)
    {
        kspace = samples.Reshape(other.kspace.Space);
        transform = other.transform;
        density = other.density;
        Pictures = other.Pictures;
    }

    /// <summary>The space of all the coils' pictures.</summary>
    public Space Pictures { get; }

    /// <summary>Whether the strongest sample lies far from the middle, as it does if zero frequency is at the corner.</summary>
    public bool IsOffCenter()
    {
        if (transform is not null)
            return false;
        using NdArray sizes = Coils.RootSumOfSquares(kspace);
        long[] start = [.. sizes.Shape.Select(length => length / 4)];
        long[] shape = [.. sizes.Shape.Select(length => Math.Min((length / 2) + 1, length))];
        using NdArray middle = sizes.Slice(start, shape);
        return middle.Max() < sizes.Max();
    }

    /// <summary>Each coil's picture, with zeros for what was not measured.</summary>
    public NdArray ZeroFilled() => transform is null
        ? KSpace.Transform(Pictures).Adjoint(kspace)
        : transform.Adjoint(kspace * KSpace.Repeat(density!, kspace.Space));

    public NdArray EstimateMaps() => Pictures.Shape[0] == 1
        ? NdArray.Full(Pictures, 1)
        : Coils.EstimateMaps(transform is null ? kspace : KSpace.Transform(Pictures) * ZeroFilled());

    /// <summary>
    /// The data and its model. Where a trajectory is denser than a grid its samples weigh less, which speeds a solver up.
    /// </summary>
    public (NdArray Data, CoilEncoding Model) Encode(NdArray maps)
    {
        if (transform is null)
        {
            var grid = new CoilEncoding(maps, KSpace.MaskOf(kspace));
            return (grid.Samples * kspace, grid);
        }

        NdArray weighted = kspace * RootWeights()!;
        return (weighted.Reshape(transform.Range), new(maps, transform, Weights()));
    }

    /// <summary>The acquisition of which <see cref="Encode"/> would make some data.</summary>
    public Acquisition Decode(NdArray data, CoilEncoding model) =>
        new(this, RootWeights() is { } roots ? data.Reshape(kspace.Space) / roots : model.Samples.Adjoint(data));

    /// <summary>The factor by which <see cref="Encode"/> multiplies each sample; null on a grid.</summary>
    public NdArray? RootWeights() => density is null ? null : KSpace.Repeat(Weights().Sqrt(), kspace.Space);

    /// <summary>The noise's level in each part of a trajectory's samples, before they are weighted.</summary>
    public double NoiseOfSamples() => Coils.NoiseOf(kspace.Reshape(kspace.Shape[0], -1));

    private NdArray Weights() => density!.Clamp(0, 1);
}
