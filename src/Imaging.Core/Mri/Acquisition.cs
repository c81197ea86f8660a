namespace Imaging.Mri;

/// <summary>Measured k-space with its coil axis made explicit, and the transforms that go with its grid or trajectory.</summary>
internal sealed class Acquisition
{
    private readonly NdArray kspace;
    private readonly NonuniformFourier? transform;
    private readonly NdArray? density;

    public Acquisition(NdArray given, MriOptions options)
    {
        NdArray? path = options.Trajectory;
        long[] shape = given.Space.Rank == (path?.Space.Rank - 1 ?? 2) ? [1, .. given.Shape] : [.. given.Shape];
        if (path is null ? shape.Length is not (3 or 4) : !shape.Skip(1).SequenceEqual(path.Shape.SkipLast(1)))
        {
            throw new ArgumentException($"The k-space is {string.Join('×', given.Shape)}, but needs the axes "
                + (path is null ? "(coil, [kz,] ky, kx)."
                    : $"of the coils and then those of the trajectory, {string.Join('×', path.Shape.SkipLast(1))}."));
        }

        if (given.Norm() == 0 || (path is null && options.Shape is not null))
            throw new ArgumentException(given.Norm() == 0 ? "The k-space is zero everywhere." : "A shape applies only with a trajectory.");
        kspace = given.Reshape(shape);
        kspace = options.Maps is null && shape[0] > options.Coils ? Coils.Compress(kspace, options.Coils) : kspace;
        Pictures = KSpace.OfCoils(path is null ? kspace.Space : kspace.Space.Reshaped([kspace.Shape[0], .. ShapeFor(path, options)]));
        transform = path is null ? null : new NonuniformFourier(Pictures, path, 1e-4);
        density = transform?.DensityWeights();
    }

    /// <summary>The space of all the coils' pictures.</summary>
    public Space Pictures { get; }

    /// <summary>Whether the strongest sample lies far from the middle, as it does if zero frequency is at the corner.</summary>
    public bool IsOffCenter
    {
        get
        {
            NdArray sizes = Coils.RootSumOfSquares(kspace);
            return transform is null
                && sizes.Slice([.. sizes.Shape.Select(n => n / 4)], [.. sizes.Shape.Select(n => (n / 2) + 1).Zip(sizes.Shape, Math.Min)])
                    .Max() < sizes.Max();
        }
    }

    /// <summary>Each coil's picture, with zeros for what was not measured.</summary>
    public NdArray ZeroFilled() => transform?.Adjoint(kspace * KSpace.Repeat(density!, kspace.Space)) ?? KSpace.Transform(Pictures).Adjoint(kspace);

    public NdArray EstimateMaps() => Pictures.Shape[0] == 1
        ? NdArray.Full(Pictures, 1)
        : Coils.EstimateMaps(transform is null ? kspace : KSpace.Transform(Pictures) * ZeroFilled());

    /// <summary>The model and its data. Where a trajectory is denser than a grid its samples weigh less, which speeds a solver up.</summary>
    public (CoilEncoding Model, NdArray Data) Encode(NdArray maps)
    {
        if (transform is null)
        {
            var grid = new CoilEncoding(maps, KSpace.MaskOf(kspace));
            return (grid, grid.Samples * kspace);
        }

        NdArray weights = density!.Clamp(0, 1);
        return (new(maps, transform, weights), (kspace * KSpace.Repeat(weights.Sqrt(), kspace.Space)).Reshape(transform.Range));
    }

    private static IReadOnlyList<long> ShapeFor(NdArray path, MriOptions options)
    {
        double[] reach = Host.Read(path.RequireReal("A trajectory").RequireFinite("The trajectory").Abs().Reshape(-1, path.Shape[^1]).Max(0));
        return reach.Max() <= Math.PI + 1e-3
            ? throw new ArgumentException(Invariant($"The trajectory reaches only {reach.Max():G3}, as if in radians or in cycles per pixel. ")
                + "Scale it to cycles per field of view, so that it runs from −n/2 to n/2.")
            : options.Shape ?? options.Maps?.Shape[^reach.Length..] ?? [.. reach.Select(k => Math.Max(1, 2 * (long)Math.Ceiling(k - 1e-3)))];
    }
}
