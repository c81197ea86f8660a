namespace Imaging.Tomography;

/// <summary>
/// Reconstructs slices from projections. A cone's volume is one picture; otherwise each slice is one, and all share a λ.
/// </summary>
public sealed class CtTask : RestoreTask
{
    private const int MostCenters = 1000;

    /// <summary>The bins of a miniature, and the most that any of its other lengths may have.</summary>
    private const double MiniatureBins = 32, MiniatureLength = 128;

    /// <summary>The steps through the projector that a prior's solver usually takes in all.</summary>
    private const int UsualSteps = 300;

    /// <summary>Paganin's filter is felt this many of its lengths away.</summary>
    private const int PaganinReach = 8;

    private readonly CtOptions options;

    /// <summary>Sets up <see cref="Ct.Reconstruct"/> for a scan of a space.</summary>
    public CtTask(Space scan, CtOptions options)
        : base(Checked(scan), options with { TimeAxes = [] }, UsualMethod(options), Offered())
    {
        this.options = options;
        long size = options.Size ?? Bins;
        Refuse.If(size < 1, $"The size must be 1 or more, not {size}.");
        Refuse.If(
            options.TrialCenters?.Count is 0 or > MostCenters,
            $"From 1 to {MostCenters} centres can be tried, not {options.TrialCenters?.Count}.");
        Refuse.If(
            options.Noise == NoiseModel.Poisson,
            "A scan's photon noise is in its weights, when it is given as intensities. Leave the noise Gaussian.");
        Refuse.If(options.Filter != default && Method is not DirectInverse, "A filter applies only to filtered back-projection.");
        Refuse.If(
            options.Uncertainty && (options.Paganin is not null || options.TrialCenters is not null),
            "The uncertainty cannot be estimated after Paganin's filter, which hides the noise, nor for trial centres.");
        Geometry = WithAngles(options.Geometry.Validated(RowsOf(Data), Bins, options.Size));

        long slices = options.TrialCenters?.Count ?? SlicesOf(Data);
        Unknown = new([new(slices, IsCone ? AxisRole.Space : AxisRole.Batch), new(size), new(size)], Data.Type);
        ResultSpace = Data.Reshaped(Data.Rank == 2 && options.TrialCenters is null ? [size, size] : [slices, size, size]);
        CheckInitial();
    }

    /// <inheritdoc/>
    public override Space ResultSpace { get; }

    /// <inheritdoc/>
    public override bool DataIsPicture => false;

    /// <summary>The geometry with its angles.</summary>
    internal ScanGeometry Geometry { get; }

    /// <summary>Whether the rows are solved together. Trial centres take a cone's middle row for a fan.</summary>
    internal bool IsCone => options.Geometry.Beam == Beam.Cone && options.TrialCenters is null;

    /// <summary>Whether its data is a slab of the job's.</summary>
    internal bool IsPart { get; private init; }

    /// <summary>Whether it is a stack of projections whose rows are slices.</summary>
    internal bool HasSlabs => Data.Rank == 3 && options is { Geometry.Beam: not Beam.Cone, TrialCenters: null };

    internal override Space Unknown { get; }

    internal override IEnumerable<object?> Key =>
        [.. KeyWith(Geometry), options.Flats, options.Darks, options.RemoveStripes, options.Paganin];

    /// <summary>One ray's sample costs about one unit.</summary>
    internal override double StepCost => 2 * Math.Pow(Unknown.Shape[^1], 2) / Bins;

    // A cone cannot be cut into parts, so a search would cost several whole solves.
    internal override WeightRule UsualRule => IsCone ? WeightRule.Guess : WeightRule.Gcv;

    internal override bool Calibrates => true;

    /// <summary>The centre is found on rows that lie together.</summary>
    internal override int SampleBoxes => 1;

    internal override bool TriesCrops => false;

    private long Bins => Data.Shape[^1];

    /// <summary>The part of its key that does not concern the corrections.</summary>
    internal object?[] KeyWith(ScanGeometry geometry) =>
    [
        options.Size, options.Filter, options.IsRaw, JobKey.Join(options.TrialCenters), NdArray.Wrap([.. geometry.Angles]),
        geometry.Beam, geometry.Center, geometry.CenterRow, geometry.Voxel, geometry.Pitch, geometry.RowPitch, geometry.Curvature,
    ];

    internal override RestoreTask With(Space data, RestoreOptions options) => new CtTask(data, (CtOptions)options);

    internal override Observation Observe(NdArray data, Choices known) =>
        new ScanData(this, new CorrectedScan(this, data, known));

    /// <summary>A row is a slice, so only Paganin's filter reaches across a cut between rows.</summary>
    internal override long? Halo(int axis, long reach) =>
        HasSlabs && axis == 1 ? (long)Math.Ceiling(PaganinReach * (options.Paganin ?? 0)) : null;

    internal override Patch ToResult(Patch region) =>
        HasSlabs ? new([region.Start[1], 0, 0], [region.Shape[1], .. Unknown.Shape[1..]]) : Patch.Whole(ResultSpace);

    internal override RestoreTask Narrow(Excerpt part)
    {
        var own = (CtOptions)OptionsFor(part);
        own = own with { Flats = RowsOf(options.Flats, "flats"), Darks = RowsOf(options.Darks, "darks") };
        return new CtTask(part.Space, own) { IsPart = HasSlabs };

        NdArray? RowsOf(NdArray? frames, string name)
        {
            if (frames is null)
                return null;
            NdArray all = FlatField.Stacked(frames, Data.Reshaped(Data.Shape.AsSpan(1..)), name);
            return all.Slice([0, .. part.Boxes[0].Start[1..]], [all.Shape[0], .. part.Boxes[0].Shape[1..]]);
        }
    }

    internal override NdArray Screen(NdArray data) => Sinogram.Require(data).Reshape(data.Space);

    internal override long PicturesIn(Space region) => IsCone ? 1 : options.TrialCenters?.Count ?? RowsOf(region);

    internal override Space Frame(Space region) => Unknown.WithShape([IsCone ? Unknown.Shape[0] : 1, .. Unknown.Shape[1..]]);

    /// <summary>A slice with its sinogram, or a cone's volume with all its views.</summary>
    internal override long Extent(Space region) => Frame(region).Bytes + (IsCone ? region.Bytes : region.Bytes / RowsOf(region));

    /// <summary>Its views, rows and slices are in proportion to the scan's, so its solver divides its memory alike.</summary>
    internal override RestoreTask Miniature(Space like, RestoreOptions options)
    {
        double scale = Math.Min(1, MiniatureBins / Bins);
        int bins = Scaled(Bins);
        int size = Scaled(Unknown.Shape[^1]);
        var geometry = new ScanGeometry { Center = (bins - 1) / 2.0 };
        if (IsCone)
        {
            double distance = 8 * MiniatureLength;
            geometry = geometry with { Beam = Beam.Cone, SourceToAxis = distance, SourceToDetector = 2 * distance };
        }

        CtOptions own = (CtOptions)options with
        {
            Geometry = geometry,
            Size = size,
            Transmission = this.options.IsRaw,
            Flats = null,
            Darks = null,
            Paganin = this.options.Paganin * scale,
            TrialCenters = null,
        };
        return With(Data.Reshaped([Scaled(Data.Shape[0]), Scaled(RowsOf(Data)), bins]), own);

        int Scaled(long length) => (int)Math.Clamp(Math.Round(length * scale), Math.Min(length, 8), MiniatureLength);
    }

    private static long RowsOf(Space scan) => scan.Rank == 3 ? scan.Shape[1] : 1;

    /// <summary>The scan's shape, without the roles and spacings that its geometry replaces.</summary>
    private static Space Checked(Space scan) => scan.Rank is 2 or 3
        ? scan.Reshaped(scan.Shape.AsSpan())
        : throw new ArgumentException($"A scan has the axes (angle, bin) or (angle, row, bin), unlike {scan}.");

    private static RestoreMethod UsualMethod(CtOptions options) =>
        ChannelSetting.Lambda.IsGiven(options) ? RestoreMethod.TotalVariation : RestoreMethod.FilteredBackProjection;

    private static Method[] Offered() =>
    [
        new DirectInverse(RestoreMethod.FilteredBackProjection, "Filtered back-projection"),
        Methods.Sirt,
        Methods.Cgls,
        .. Methods.Priors(new() { Tolerance = 1e-2, MaxIterations = 1000 }, looseTolerance: 3e-2)
            .Select(prior => prior with { UsualSteps = UsualSteps }),
        Methods.PlugAndPlay with { InnerSteps = UsualSteps / 16.0 },
    ];

    private long SlicesOf(Space scan) => IsCone ? Math.Max(1, (long)Math.Round(RowsOf(scan) * Geometry.RowPitch)) : RowsOf(scan);

    private ScanGeometry WithAngles(ScanGeometry geometry)
    {
        long views = Data.Shape[0];
        if (geometry.Angles.Count == 0)
            return geometry with { Angles = ScanGeometry.EvenAngles((int)views, 0, geometry.Beam == Beam.Parallel ? 180 : 360) };
        Sinogram.RequireAngles(views, geometry.Angles);
        return geometry;
    }
}
