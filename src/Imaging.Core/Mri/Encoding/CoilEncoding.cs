using Imaging.Kernels;

namespace Imaging.Mri;

/// <summary>
/// The SENSE model of a scanner with several coils: the picture times each coil's map, then a unitary Fourier transform about
/// sample n/2, then the samples that were measured.
/// </summary>
public sealed class CoilEncoding : LinearOperator
{
    private readonly NdArray maps;
    private readonly Sum overCoils;
    private readonly BoxMap repeat;
    private readonly LinearOperator sampling;

    /// <summary>Applies the sampling and then its adjoint to the coils' pictures, in place.</summary>
    private readonly Action<NdArray, Workspace> normal;

    /// <summary>The norm of the sampling, if that is known.</summary>
    private readonly double? gain;

    /// <summary>
    /// On a Cartesian grid. The range lists the measured samples, coil by coil; <see cref="Samples"/> takes them from k-space.
    /// </summary>
    /// <param name="maps">Complex: (coil, [z,] y, x).</param>
    /// <param name="mask">Real, in the picture's shape, and not zero where k-space was measured.</param>
    public CoilEncoding(NdArray maps, NdArray mask)
        : this(Require(maps), new Mask(KSpace.OfCoils(maps.Space), mask.Reshape([1, .. mask.Shape])))
    {
    }

    /// <summary>Along any trajectory.</summary>
    /// <param name="maps">Complex: (coil, [z,] y, x).</param>
    /// <param name="transform">Its domain has the shape of the maps, with the coils as a batch axis.</param>
    /// <param name="weights">
    /// A real factor for each sample of the trajectory, whose root multiplies the model; by default 1.
    /// </param>
    public CoilEncoding(NdArray maps, NonuniformFourier transform, NdArray? weights = null)
        : this(Require(maps), weights is null ? transform : RootsOf(weights, transform.Range) * transform)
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
        normal = (pictures, workspace) => transform.Filter(pictures, kept, pictures, workspace);
        gain = 1;
        Samples = mask;
    }

    private CoilEncoding(NdArray maps, LinearOperator sampling)
        : base(maps.Space.Reshaped(maps.Shape.AsSpan(1..)), sampling.Range)
    {
        sampling.Domain.Require(maps.Space, "The array of maps");
        this.maps = maps.Copy().Reshape(sampling.Domain);
        this.sampling = sampling;
        overCoils = new Sum(sampling.Domain, 0);
        repeat = BoxMap.Repeating([1, .. Domain.Shape], sampling.Domain);
        normal = (_, _) => { };
        Samples = new Identity(sampling.Range);
    }

    /// <summary>Takes the data for this model from Cartesian k-space, and its adjoint puts it back among zeros.</summary>
    public LinearOperator Samples { get; }

    internal override void Gram(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(maps.Space, out NdArray pictures);
        Spread(x, pictures);
        normal(pictures, workspace);
        Combine(pictures, result, workspace);
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(maps.Space, out NdArray pictures);
        Spread(x, pictures);
        sampling.Apply(pictures, result, workspace);
    }

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        using var lease = workspace.Rent(maps.Space, out NdArray pictures);
        sampling.Adjoint(y, pictures, workspace);
        Combine(pictures, result, workspace);
    }

    /// <inheritdoc/>
    protected override OperatorStructure Describe() =>
        new() { NormBound = gain * Coils.RootSumOfSquares(maps).Max() * (1 + (16 * maps.Type.Epsilon)) };

    private static NdArray Require(NdArray maps) => maps.Space is { IsComplex: true, Rank: >= 2 and <= 4 }
        ? maps.RequireFinite("The array of maps")
        : throw new ArgumentException($"Coil maps are complex, with the axes (coil, [z,] y, x), unlike {maps.Space}.");

    private static Diagonal RootsOf(NdArray weights, Space samples) => new(KSpace.Repeat(weights.Sqrt(), samples));

    /// <summary>Makes the picture that each coil sees.</summary>
    private void Spread(NdArray x, NdArray pictures) => pictures.SetProduct(repeat.Run(x, pictures), maps);

    /// <summary>The adjoint of <see cref="Spread"/>. It overwrites the pictures.</summary>
    private void Combine(NdArray pictures, NdArray result, Workspace workspace)
    {
        pictures.SetProduct(pictures, maps, conjugate: true);
        overCoils.Apply(pictures, result, workspace);
    }
}
