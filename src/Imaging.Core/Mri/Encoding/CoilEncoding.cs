using Imaging.Kernels;

namespace Imaging.Mri;

/// <summary>
/// The SENSE model of a scanner with several coils: the picture times each coil's map, then a unitary Fourier transform about sample
/// n/2, then the samples that were measured.
/// </summary>
public sealed class CoilEncoding : LinearOperator
{
    private readonly NdArray maps;
    private readonly Sum overCoils;
    private readonly BoxMap repeat;
    private readonly LinearOperator sampling;
    private readonly Action<NdArray, Workspace> normal;
    private readonly double? gain;

    /// <summary>On a Cartesian grid. The range lists the measured samples, coil by coil; <see cref="Samples"/> takes them from k-space.</summary>
    /// <param name="maps">Complex: (coil, [z,] y, x).</param>
    /// <param name="mask">Real, in the picture's shape, and not zero where k-space was measured.</param>
    public CoilEncoding(NdArray maps, NdArray mask)
        : this(Require(maps), new Mask(KSpace.OfCoils(maps.Space), mask.Reshape([1, .. mask.Shape])))
    {
    }

    /// <summary>Along any trajectory.</summary>
    /// <param name="maps">Complex: (coil, [z,] y, x).</param>
    /// <param name="transform">Its domain has the shape of the maps, with the coils as a batch axis.</param>
    /// <param name="weights">A real factor for each sample of the trajectory, whose root multiplies the model; by default 1.</param>
    public CoilEncoding(NdArray maps, NonuniformFourier transform, NdArray? weights = null)
        : this(Require(maps), weights is null ? transform : new Diagonal(KSpace.Repeat(weights.Sqrt(), transform.Range)) * transform)
    {
        var toeplitz = new Lazy<LinearOperator>(() => transform.Normal(weights));
        normal = (pictures, workspace) =>
        {
            using var lease = workspace.Rent(pictures.Space, out NdArray result);
            toeplitz.Value.Apply(pictures, result, workspace).CopyTo(pictures);
        };
    }

    private CoilEncoding(NdArray maps, Mask mask)
        : this(maps, mask * KSpace.Transform(mask.Domain))
    {
        // The shifts to the middle cancel in AᴴA, which leaves one fused filter.
        SpectralTransform transform = SpectralTransform.Along(mask.Domain, Basis.Fourier, null);
        NdArray kept = KSpace.ToCorner(mask.Adjoint(NdArray.Full(mask.Range, 1)));
        (Samples, gain, normal) = (mask, 1, (pictures, workspace) => transform.Filter(pictures, kept, pictures, workspace));
    }

    private CoilEncoding(NdArray maps, LinearOperator sampling)
        : base(maps.Space.Reshaped(maps.Shape.AsSpan(1..)), sampling.Range)
    {
        sampling.Domain.Require(maps.Space, "The array of maps");
        (this.maps, this.sampling, Samples) = (maps.Copy().Reshape(sampling.Domain), sampling, new Identity(sampling.Range));
        (overCoils, repeat, normal) = (new Sum(sampling.Domain, 0), BoxMap.Repeating([1, .. Domain.Shape], sampling.Domain), (_, _) => { });
    }

    /// <summary>Takes the data for this model from Cartesian k-space, and its adjoint puts it back among zeros.</summary>
    public LinearOperator Samples { get; }

    internal override void Gram(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(maps.Space, out NdArray pictures);
        normal(pictures.SetProduct(repeat.Run(x, pictures), maps), workspace);
        overCoils.Apply(pictures.SetProduct(pictures, maps, conjugate: true), result, workspace);
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(maps.Space, out NdArray pictures);
        sampling.Apply(pictures.SetProduct(repeat.Run(x, pictures), maps), result, workspace);
    }

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(maps.Space, out NdArray pictures);
        overCoils.Apply(pictures.SetProduct(sampling.Adjoint(y, pictures, workspace), maps, conjugate: true), result, workspace);
    }

    /// <inheritdoc/>
    protected override OperatorStructure Describe() =>
        new() { NormBound = gain * Coils.RootSumOfSquares(maps).Max() * (1 + (16 * maps.Type.Epsilon)) };

    private static NdArray Require(NdArray maps) => maps.Space is { IsComplex: true, Rank: >= 2 and <= 4 }
        ? maps.RequireFinite("The array of maps")
        : throw new ArgumentException($"Coil maps are complex, with the axes (coil, [z,] y, x), unlike {maps.Space}.");
}
