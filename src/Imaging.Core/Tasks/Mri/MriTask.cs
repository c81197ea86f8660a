namespace Imaging.Mri;

/// <summary>
/// Reconstructs one complex picture from its coils' k-space. Every sample bears on every pixel, so it is never cut.
/// </summary>
public sealed class MriTask : RestoreTask
{
    /// <summary>A bound on the copies of the coils' pictures that ESPIRiT holds, which a test checks.</summary>
    private const int EspiritCopies = 14;

    private readonly MriOptions options;

    /// <summary>Sets up <see cref="Mr.Reconstruct"/> for k-space of a space.</summary>
    public MriTask(Space kspace, MriOptions options)
        : base(kspace.Reshaped(kspace.Shape.AsSpan()), options.InPlainForm(), RestoreMethod.Wavelet, Offered(options))
    {
        this.options = (MriOptions)Options;
        Refuse.If(
            !options.IsGaussian || options.NonNegative,
            "k-space has Gaussian noise, and its picture is complex, so it has no bound.");
        Refuse.If(options is { Trajectory: null, Shape: not null }, "A shape applies only with a trajectory.");
        Samples = WithCoilAxis();
        long coils = options.Maps is null ? Math.Min(Samples.Shape[0], Math.Max(options.Coils, 1)) : Samples.Shape[0];
        IReadOnlyList<long> picture = this.options.Trajectory is { } path ? ShapeFor(path) : Samples.Shape[1..];
        Pictures = KSpace.OfCoils(Data.Reshaped([coils, .. picture]));
        ResultSpace = Data.Reshaped([.. picture]);
        if (options.Maps is { } maps && !maps.Shape.Where(n => n > 1).SequenceEqual(Pictures.Shape.Where(n => n > 1)))
        {
            throw new ArgumentException(
                $"The maps are {string.Join('×', maps.Shape)}, but the coils' pictures are {string.Join('×', Pictures.Shape)}.");
        }

        CheckInitial();
    }

    /// <inheritdoc/>
    public override Space ResultSpace { get; }

    /// <inheritdoc/>
    public override bool DataIsPicture => false;

    /// <summary>The data's space with an axis for the coils, even if there is only one.</summary>
    internal Space Samples { get; }

    /// <summary>The space of all the coils' pictures, after their compression.</summary>
    internal Space Pictures { get; }

    internal override IEnumerable<object?> Key => [options.Maps, options.Trajectory, JobKey.Join(options.Shape), options.Coils];

    /// <summary>Its transform is on a frame that has not been grown.</summary>
    internal override double StepCost => FourierStep / 2;

    internal override bool TriesCrops => false;

    internal override RestoreTask With(Space data, RestoreOptions options) => new MriTask(data, (MriOptions)options);

    internal override Observation Observe(NdArray data, Choices known) => new KSpaceData(this, Coils.Require(data), known);

    internal override Patch ToResult(Patch region) => Patch.Whole(ResultSpace);

    internal override Space Frame(Space region) => ResultSpace;

    internal override long Extent(Space region) => ResultSpace.Bytes + Pictures.Bytes + region.Bytes;

    internal override long CalibrationBytes(Space region)
    {
        bool needsMaps = options.Maps is null && (Method.HasWeight || options.Uncertainty);
        return needsMaps && Pictures.Shape[0] > 1 ? EspiritCopies * Pictures.Bytes : 0;
    }

    /// <summary>It has the same coils, with their maps given, and as many samples for each pixel.</summary>
    internal override RestoreTask Miniature(Space like, RestoreOptions options)
    {
        long side = ResultSpace.Rank > 2 ? 16 : 48;
        Space pictures = Data.Reshaped([Pictures.Shape[0], .. ResultSpace.Shape.Select(length => Math.Min(length, side))]);
        MriOptions own = (MriOptions)options with { Maps = NdArray.Full(pictures, 1), Shape = null };
        if (own.Trajectory is null)
            return With(pictures, own);

        double samplesPerPixel = (double)Samples.Length / Samples.Shape[0] / ResultSpace.Length;
        long samples = (long)Math.Clamp(samplesPerPixel * pictures.Length / pictures.Shape[0], 64, 1 << 16);
        NdArray path = Noise.White(new Space(samples, ResultSpace.Rank)) * (side / 4.0);
        return With(Data.Reshaped([pictures.Shape[0], samples]), own with { Trajectory = path.Clamp(-side / 2, side / 2) });
    }

    private static Method[] Offered(MriOptions options)
    {
        var stopping = new SolverOptions { Tolerance = 5e-3, MaxIterations = 1000 };
        SolverOptions tight = stopping with { Tolerance = 1e-4 };
        Method[] priors = [.. Methods.Priors(stopping, looseTolerance: 5e-3).Select(ByFista)];

        // This takes the place of the plain wavelet prior, for the one solver that needs only its prox.
        Variational spinning = Methods.Wavelets with { Prior = problem => new CycleSpinning(problem.Unknown), Stopping = tight };
        Method[] preferred = options.Solver is null or SolverKind.Fista ? [ByFista(spinning)] : [];
        return
        [
            new DirectInverse(RestoreMethod.ZeroFilled, "Zero filling"),
            new Tikhonov { Stopping = tight },
            .. preferred.Concat(priors).DistinctBy(prior => prior.Kind),
            Methods.PlugAndPlay,
        ];

        static Variational ByFista(Variational prior) =>
            prior.HasOwnUnknowns ? prior : prior with { UsualSolver = SolverKind.Fista, TrialSolver = SolverKind.Fista };
    }

    private Space WithCoilAxis()
    {
        NdArray? path = options.Trajectory;
        bool lacksCoils = Data.Rank == (path is null ? 2 : path.Space.Rank - 1);
        long[] shape = lacksCoils ? [1, .. Data.Shape] : [.. Data.Shape];
        if (path is null ? shape.Length is 3 or 4 : shape.Skip(1).SequenceEqual(path.Shape.SkipLast(1)))
            return Data.Reshaped(shape);

        string needed = path is null
            ? "(coil, [kz,] ky, kx)"
            : $"of the coils and then those of the trajectory, {string.Join('×', path.Shape.SkipLast(1))}";
        throw new ArgumentException($"The k-space is {string.Join('×', Data.Shape)}, but needs the axes {needed}.");
    }

    private IReadOnlyList<long> ShapeFor(NdArray path)
    {
        const double Rounding = 1e-3;
        using NdArray sizes = path.RequireReal("A trajectory").RequireFinite("The trajectory").Abs();
        double[] reach = Host.Read(sizes.Reshape(-1, path.Shape[^1]).Max(0));
        Refuse.If(
            reach.Max() <= Math.PI + Rounding,
            Invariant($"The trajectory reaches only {reach.Max():G3}, as if in radians or in cycles per pixel. ")
            + "Scale it to cycles per field of view, so that it runs from −n/2 to n/2.");
        long[] least = [.. reach.Select(k => Math.Max(1, 2 * (long)Math.Ceiling(k - Rounding)))];
        return options.Shape ?? [.. options.Maps?.Shape.TakeLast(reach.Length) ?? least];
    }
}
