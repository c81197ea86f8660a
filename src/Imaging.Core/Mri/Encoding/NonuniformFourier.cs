namespace Imaging.Mri;

/// <summary>
/// The Fourier transform at any frequencies: y(k) = Σ x[j]·exp(−2πi·k·(j − n/2)/n)/√N, which is unitary on the Cartesian grid.
/// Its adjoint is exact. Batch axes must come first, and stay in the range; the trajectory's own axes follow them.
/// </summary>
public sealed class NonuniformFourier : LinearOperator
{
    private const int DensitySteps = 20;

    /// <summary>How far rounding may carry a trajectory past the edge of k-space, in cycles.</summary>
    private const double Overshoot = 1e-3;

    private readonly double[] points;
    private readonly double accuracy;
    private readonly Space picture, list;
    private readonly Gridding gridding;
    private readonly Pad pad;
    private readonly SpectralTransform transform;
    private readonly NdArray correction;

    /// <param name="space">Complex.</param>
    /// <param name="trajectory">
    /// Real, in cycles per field of view, so from −n/2 to n/2. Its last axis holds a coordinate for each space axis, slowest
    /// first.
    /// </param>
    /// <param name="accuracy">The relative error in the ℓ₂ norm to stay under, where the precision allows it.</param>
    public NonuniformFourier(Space space, NdArray trajectory, double accuracy = 1e-3)
        : base(space, RangeOf(space, trajectory))
    {
        if (accuracy is not (>= 1e-12 and <= 0.1))
            throw new ArgumentException(Invariant($"The accuracy must be from 1e-12 to 0.1, not {accuracy}."));
        int rank = (int)trajectory.Shape[^1];
        this.accuracy = accuracy;
        points = Host.Read(trajectory);
        picture = space.Reshaped(space.Shape.AsSpan(^rank..));
        list = picture.Reshaped([points.Length / rank]);
        RequireWithinKSpace();

        gridding = new Gridding(picture, points, accuracy);
        long[] grid = [.. gridding.Grid.Shape];
        long[] before = [.. picture.Shape.Zip(grid, (n, fine) => (fine / 2) - (n / 2))];
        long[] after = [.. before.Select((margin, a) => grid[a] - picture.Shape[a] - margin)];
        pad = new Pad(picture, before, after);
        transform = SpectralTransform.Along(pad.Range, Basis.Fourier, null);
        correction = KSpace.Product(picture, (j, n) =>
        {
            double fine = grid[picture.Shape.IndexOf(n)];
            return Math.Sqrt(fine / n) / gridding.Response((j - (n / 2)) / fine);
        });
    }

    /// <summary>
    /// The area of k-space for which each sample stands, by the iteration of Pipe and Menon (1999). It is about 1 on a Cartesian
    /// grid, and Aᴴ·diag(weights)·A is near the identity wherever the sampling is dense enough.
    /// </summary>
    public NdArray DensityWeights()
    {
        NdArray weights = NdArray.Full(list, 1), density = weights.Like();
        using NdArray grid = NdArray.Uninitialized(gridding.Grid);
        for (int step = 0; step < DensitySteps; step++)
        {
            gridding.Backward.Multiply(weights, grid);
            gridding.Forward.Multiply(grid, density);
            weights = weights.Real().SafeDivide(density.Abs()).To(list.Type);
        }

        double area = Math.Pow(gridding.Response(0), 2 * picture.Rank) * picture.Length / gridding.Grid.Length;
        return (area * weights.Real()).Reshape(Range.Shape.AsSpan((Domain.Rank - picture.Rank)..));
    }

    /// <summary>
    /// Aᴴ·diag(weights)·A, to the transform's accuracy, as one filter on a picture of twice the size. It needs no interpolation.
    /// </summary>
    public LinearOperator Normal(NdArray? weights = null)
    {
        Space twice = picture.Reshaped([.. picture.Shape.Select(n => 2 * n)]);
        var fine = new NonuniformFourier(twice, 2 * NdArray.Wrap(points, list.Length, picture.Rank), accuracy);
        NdArray samples = weights?.Reshape(list.Length).To(list.Type).On(list.Device) ?? NdArray.Full(list, 1);
        using NdArray spread = fine.Adjoint(samples);
        NdArray spectrum = new FourierTransform(twice).Apply(KSpace.ToCorner(spread));
        using NdArray response = (Math.Pow(2, picture.Rank) * spectrum.Real()).To(twice.Type);
        NdArray factors = response.Copy();
        var grow = new Pad(picture, new long[picture.Rank], [.. picture.Shape]);
        SpectralTransform filter = SpectralTransform.Along(twice, Basis.Fourier, null);

        void Filter(NdArray x, NdArray result, Workspace workspace)
        {
            using var lease = workspace.Rent(twice, out NdArray large);
            for (long start = 0; start < Domain.Scalars; start += picture.Scalars)
            {
                grow.Apply(x.View(picture, start), large, workspace);
                filter.Filter(large, factors, large, workspace);
                grow.Adjoint(large, result.View(picture, start), workspace);
            }
        }

        return new DelegateLinearOperator($"the normal operator of {this}", Domain, Domain, Filter, Filter);
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(picture, out NdArray scaled);
        using var second = workspace.Rent(pad.Range, out NdArray grid);
        for (long k = 0; k < Domain.Length / picture.Length; k++)
        {
            scaled.SetProduct(x.View(picture, k * picture.Scalars), correction);
            pad.Apply(scaled, grid, workspace);
            transform.Forward(grid, grid, workspace);
            gridding.Forward.Multiply(grid, result.View(list, k * list.Scalars));
        }
    }

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        using var first = workspace.Rent(picture, out NdArray scaled);
        using var second = workspace.Rent(pad.Range, out NdArray grid);
        for (long k = 0; k < Domain.Length / picture.Length; k++)
        {
            gridding.Backward.Multiply(y.View(list, k * list.Scalars), grid);
            transform.Inverse(grid, grid, workspace);
            pad.Adjoint(grid, scaled, workspace);
            result.View(picture, k * picture.Scalars).SetProduct(scaled, correction);
        }
    }

    private static Space RangeOf(Space space, NdArray trajectory)
    {
        int rank = space.Axes.Reverse().TakeWhile(axis => axis.Role == AxisRole.Space).Count();
        bool spaceAxesComeLast = space.AxesOf(AxisRole.Space).Length == rank;
        if (!space.IsComplex || rank is < 1 or > 3 || !spaceAxesComeLast)
        {
            throw new ArgumentException(
                $"A non-uniform transform needs a complex space whose last 1 to 3 axes are its space axes, unlike {space}.");
        }

        trajectory.RequireReal("A trajectory").RequireFinite("The trajectory");
        if (trajectory.Space.Rank < 2 || trajectory.Shape[^1] != rank)
        {
            string shape = string.Join('×', trajectory.Shape);
            throw new ArgumentException(
                $"The trajectory is {shape}, but needs a last axis of {rank} coordinates for each sample.");
        }

        IEnumerable<Axis> sampleAxes = trajectory.Shape.SkipLast(1).Select(n => new Axis(n));
        return new([.. space.Axes.SkipLast(rank), .. sampleAxes], space.Type, space.Device);
    }

    private void RequireWithinKSpace()
    {
        for (int i = 0; i < points.Length; i++)
        {
            long side = picture.Shape[i % picture.Rank];
            if (Math.Abs(points[i]) > (side / 2.0) + Overshoot)
            {
                throw new ArgumentException(
                    Invariant($"The trajectory reaches {points[i]:G5}, but a side of {side} allows ±{side / 2.0}. ")
                    + "Give it in cycles per field of view, or make the picture larger.");
            }
        }
    }
}
