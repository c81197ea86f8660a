using System.Diagnostics;

namespace Imaging.Tomography;

/// <summary>Reconstructs corrected line integrals. A cone's volume is one picture; otherwise each slice is one, and all share a λ.</summary>
internal sealed class CtRecipe : Recipe
{
    private readonly CtOptions options;
    private readonly ScanGeometry geometry;
    private readonly NdArray? weights;
    private (Projector Model, FilteredBackProjection Inverse)? plan;

    /// <param name="integrals">(angle, row, bin).</param>
    /// <param name="weights">The same, or null.</param>
    /// <param name="geometry">With its angles, and its centre unless several are tried.</param>
    /// <param name="options">The rest.</param>
    public CtRecipe(NdArray integrals, NdArray? weights, ScanGeometry geometry, CtOptions options)
        : base(
            Arrange(integrals, geometry, options),
            options with { TimeAxes = IsCone(geometry, options) ? [] : [0] },
            UsualMethod(options),
            [RestoreMethod.FilteredBackProjection, RestoreMethod.Sirt, RestoreMethod.Cgls, .. Priors])
    {
        (this.options, Truncated) = (options, options.Truncated ?? Sinogram.IsTruncated(integrals));
        this.geometry = geometry.Beam == Beam.Cone && !IsCone(geometry, options) ? geometry with { Beam = Beam.Fan, CenterRow = null } : geometry;
        this.weights = weights is null || !HasWeight ? null : Arrange(weights, geometry, options);
        long size = options.Size ?? integrals.Shape[2];
        Refuse(size < 1, $"The size must be 1 or more, not {size}.");
        Refuse(NoiseKind == NoiseModel.Poisson,
            "A scan's photon noise is in its weights, when it is given as intensities. Leave the noise Gaussian.");
        Refuse(options.Filter != default && Method != RestoreMethod.FilteredBackProjection, "A filter applies only to filtered back-projection.");
        Refuse(options.NonNegative && Method == RestoreMethod.Cgls, "CGLS cannot keep a bound. SIRT and total variation can.");
        if (!HasWeight)
            RefusePriorSettings(IsDirect ? "Filtered back-projection" : $"{Method}".ToUpperInvariant(), !IsDirect);

        Axis slices = IsCone(geometry, options) ? new(Math.Max(1, (long)Math.Round(integrals.Shape[1] * geometry.RowPitch))) : Data.Space.Axes[0];
        ResultSpace = new([slices, new(size), new(size)], Data.Type, Data.Device);
        if (Truncated)
            Warnings.Add("The object is wider than the detector, so values have an unknown offset, and the centre is less certain.");
    }

    public override Space ResultSpace { get; }

    /// <summary>Whether the object is wider than the detector.</summary>
    public bool Truncated { get; }

    public override SolverOptions Defaults => Method switch
    {
        RestoreMethod.Sirt => new() { Tolerance = 0, MaxIterations = 200 },
        RestoreMethod.Cgls => new() { Tolerance = 0, MaxIterations = 20 },
        _ => new() { Tolerance = Method == RestoreMethod.TotalGeneralizedVariation ? 3e-2 : 1e-2, MaxIterations = 1000 },
    };

    public override IEnumerable<object?> Particulars =>
    [
        NdArray.Wrap([.. geometry.Angles]), geometry.Beam, geometry.Center, geometry.CenterRow, geometry.Voxel, geometry.Pitch, geometry.RowPitch,
            geometry.Curvature,
    ];

    public override long PictureBytes => BytesFor(Stack.PictureSpace(ResultSpace), Stack.PictureSpace(Data.Space).Bytes, Method, options);

    protected override bool HasWeight => Method is not (RestoreMethod.FilteredBackProjection or RestoreMethod.Sirt or RestoreMethod.Cgls);

    // A cone cannot be cut into parts, so a search would cost several whole solves.
    protected override WeightRule UsualRule => geometry.Beam == Beam.Cone || NoiseKind == NoiseModel.Impulse ? WeightRule.Guess : WeightRule.Gcv;

    // On a real scan, one twenty times smaller changed λ by 1 %.
    protected override double TrialTolerance => 0.1;

    protected override double NoiseScale => 0.9 / (Math.Sqrt(geometry.Angles.Count) * geometry.Voxel);

    private bool IsDirect => Method == RestoreMethod.FilteredBackProjection;

    public static RestoreMethod UsualMethod(CtOptions options) =>
        IsGiven(options.Lambda) ? RestoreMethod.TotalVariation : RestoreMethod.FilteredBackProjection;

    /// <summary>Filtering works on views three times as wide, with their weights and their spectrum.</summary>
    public static long BytesFor(Space volume, long views, RestoreMethod method, CtOptions options) =>
        method is RestoreMethod.FilteredBackProjection or RestoreMethod.Sirt or RestoreMethod.Cgls
            ? (24 * views) + (8 * volume.Bytes)
            : (34 * views) + Footprint.Of(volume, method, options, null, inverts: true);

    public override Choice Choose(int channel, Patch region) => HasWeight ? base.Choose(channel, region) : new(null, null);

    public override Result Solve(Patch picture, Choice choice, SolverOptions limits)
    {
        if (HasWeight)
            return base.Solve(picture, choice, limits);

        long began = Stopwatch.GetTimestamp();
        (Projector a, FilteredBackProjection inverse) = PlanFor(picture);
        using NdArray part = PartOf(Data, picture), y = part.Reshape(a.Range);
        if (IsDirect)
        {
            NdArray x = limits.Cancellation.IsCancellationRequested ? new(a.Domain) : inverse.Apply(y);
            return Result.Direct(options.NonNegative ? x.Clamp(0, double.PositiveInfinity) : x, "FBP", began, limits.Cancellation);
        }

        using Solver solver = Method == RestoreMethod.Sirt ? new Sirt(y, a, limits.Initial, options.NonNegative) : new Cgls(y, a, limits.Initial);
        return new Driver(solver, limits).Run(solver.Surrender);
    }

    protected override Formulation Formulate(Patch region, Choice choice, NdArray? initial)
    {
        (Projector a, FilteredBackProjection inverse) = PlanFor(region);
        NdArray y = PartOf(Data, region).Reshape(a.Range);
        return new(y, Method)
        {
            Model = a,
            Weights = weights is null ? null : PartOf(weights, region).Reshape(a.Range),
            Boundary = Boundary.Zero,
            Start = initial ?? inverse.Apply(y),
        };
    }

    // Voxels cannot follow a sharp edge, which is an error of about a thousandth even in data without noise.
    protected override NoiseLevel MeasureNoise(Patch region) => new(Math.Max(base.MeasureNoise(region).Sigma, 3e-3 * Contrast(Data)), 0);

    protected override double Weight(int channel, Patch region, NoiseLevel noise) => noise.Sigma * ImpulseWeight(channel);

    protected override double ImpulseWeight(int channel) => Math.Sqrt(geometry.Angles.Count) * geometry.Voxel;

    protected override IReadOnlyList<Patch> TrialParts(Patch region) =>
        [Stack.Pictures > 1 && region.Shape[0] > 1 ? Stack.Picture(Stack.Pictures / 2) : region];

    private static bool IsCone(ScanGeometry geometry, CtOptions options) => geometry.Beam == Beam.Cone && options.TrialCenters is null;

    /// <summary>Unless the beam is a cone, the sinograms lie along a first batch axis.</summary>
    private static NdArray Arrange(NdArray scan, ScanGeometry geometry, CtOptions options)
    {
        if (IsCone(geometry, options))
            return scan;
        if (options.TrialCenters is { } centers)
        {
            Refuse(centers.Count is 0 or > 1000, $"From 1 to 1000 centres can be tried, not {centers.Count}.");
            long row = Math.Clamp((long)(geometry.CenterRow ?? scan.Shape[1] / 2), 0, scan.Shape[1] - 1);
            var copies = new Sum(scan.Space.Reshaped([scan.Shape[0], centers.Count, scan.Shape[2]]), 1);
            scan = copies.Adjoint(scan.Slice([0, row, 0], [scan.Shape[0], 1, scan.Shape[2]]).Reshape(copies.Range));
        }

        NdArray rows = scan.Transpose(1, 0, 2);
        return rows.Reshape(rows.Space.WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Space));
    }

    private (Projector, FilteredBackProjection) PlanFor(Patch picture)
    {
        ScanGeometry g = options.TrialCenters is { } centers ? geometry with { Center = centers[(int)picture.Start[0]] } : geometry;
        Refuse(!(g.Center >= 0 && g.Center < Data.Shape[2]),
            Invariant($"The centre {g.Center} is off the detector, whose bins run from 0 to {Data.Shape[2] - 1}."));
        if (plan?.Model.Geometry.Center != g.Center)
        {
            var a = new Projector(Stack.PictureSpace(ResultSpace), g, (int)Data.Shape[2], g.Beam == Beam.Cone ? (int)Data.Shape[1] : null);

            // As a start, a smooth picture serves best.
            plan = (a, new(a, IsDirect ? options.Filter : RampWindow.Hann, Truncated));
        }

        return plan!.Value;
    }
}
