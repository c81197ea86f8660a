namespace Imaging.Tomography;

/// <summary>Corrected line integrals with their projector. Unless the beam is a cone, sinograms lie along a batch axis.</summary>
internal sealed class ScanData : Observation
{
    /// <summary>Voxels cannot follow a sharp edge, which is an error of this share of the contrast even without noise.</summary>
    private const double ModelError = 3e-3;

    private readonly CtTask task;
    private readonly CtOptions options;
    private readonly ScanGeometry geometry;
    private readonly NdArray? weights;
    private readonly bool isTruncated;
    private double? evenNoise;
    private Projector? projector;
    private FilteredBackProjection? inverse;

    public ScanData(CtTask task, CorrectedScan scan)
        : base(task, Arrange(scan.Integrals, task), task.IsCone ? [] : [0])
    {
        this.task = task;
        options = (CtOptions)task.Options;
        Calibration = scan.Calibration;
        Warnings.AddRange(scan.Warnings);
        isTruncated = scan.IsTruncated;
        geometry = task.Geometry with { Center = Calibration.Center };
        if (geometry.Beam == Beam.Cone && !task.IsCone)
            geometry = geometry with { Beam = Beam.Fan, CenterRow = null };
        if (task.Method.HasWeight && scan.Weights is { } shares)
            weights = Arrange(shares, task);
        else
            scan.Weights?.Dispose();
    }

    public override IEnumerable<object?> FirstVersionKey => task.KeyWith(geometry);

    // On a real scan, one twenty times smaller changed λ by 1 %.
    public override double TrialTolerance => 0.1;

    public override double NoiseScale => 0.9 / (Math.Sqrt(geometry.Angles.Count) * geometry.Voxel);

    public override (NdArray Data, LinearOperator Model) Equations(Patch picture)
    {
        Projector model = ProjectorFor(picture);
        return (PartOf(Data, picture).Reshape(model.Range), model);
    }

    public override NdArray Invert(Patch picture) => BackProject(Equations(picture).Data, options.Filter);

    public override Formulation Formulate(Patch region, Choices choices, NdArray? initial)
    {
        (NdArray y, LinearOperator model) = Equations(region);
        return new(y)
        {
            Model = model,
            Weights = weights is null ? null : PartOf(weights, region).Reshape(model.Range),
            Boundary = Boundary.Zero,

            // As a start, a smooth picture serves best.
            Start = initial ?? BackProject(y, RampWindow.Hann),
        };
    }

    public override NoiseLevel MeasureNoise(Patch region) =>
        new(Math.Max(base.MeasureNoise(region).Sigma, ModelError * Contrast(Data)), 0);

    public override double FirstWeight(int channel, Patch region, NoiseLevel noise, Method method) =>
        noise.Sigma * ImpulseWeight(channel);

    public override double ImpulseWeight(int channel) => Math.Sqrt(geometry.Angles.Count) * geometry.Voxel;

    /// <summary>The variance of an intensity's logarithm is one over the count, so it grows with the line integral.</summary>
    public override DataNoise NoiseOf(Patch picture, Choices choices)
    {
        if (!options.IsRaw)
            return new(new Sensor(0, 0, choices.Sigma ?? (evenNoise ??= MeasureNoise(Patch.Whole(Data.Space)).Sigma)));
        using NdArray integrals = PartOf(Data, picture);
        using NdArray halves = 0.5 * integrals;
        NdArray unevenness = halves.Exp();
        using NdArray even = integrals / unevenness;
        double inOpenBeam = options.Sigma[0] ?? NoiseLevel.Of(even, Patch.Whole(even.Space)).Sigma;
        return new(new Sensor(0, 0, inOpenBeam)) { Unevenness = unevenness };
    }

    /// <summary>
    /// The misfit of filtered back-projection is its own error of interpolation, and says nothing of the scene.
    /// </summary>
    public override NdArray? TakeBack(Patch picture, NdArray misfit) =>
        Task.Method is DirectInverse ? null : BackProject(misfit.Reshape(ProjectorFor(picture).Range), RampWindow.Hann);

    /// <summary>An object that the detector holds whole lies within the circle that it sweeps.</summary>
    public override void Confine(NdArray scene)
    {
        if (isTruncated)
            return;
        double center = geometry.Center!.Value, middle = (scene.Shape[^1] - 1) / 2.0;
        double radius = geometry.Pitch * (Math.Max(center, Data.Shape[2] - 1 - center) + 0.5);
        using NdArray squares = Masks.Along(scene.Space, scene.Space.Rank - 1, x => Math.Pow(x - middle, 2));
        using NdArray other = Masks.Along(scene.Space, scene.Space.Rank - 2, y => Math.Pow(y - middle, 2));
        using NdArray inside = Masks.Below(squares.SetCombination(1, squares, 1, other), radius * radius);
        scene.SetProduct(scene, inside);
    }

    protected override NdArray Through(Patch picture, Choices choices, NdArray solution)
    {
        Projector model = ProjectorFor(picture);
        return model.Apply(solution.Reshape(model.Domain));
    }

    /// <summary>The sinograms of a scan, which is disposed unless it is a view or is kept as it is.</summary>
    private static NdArray Arrange(NdArray scan, CtTask task)
    {
        if (task.IsCone)
            return scan;
        using (scan)
        {
            NdArray rows = ((CtOptions)task.Options).TrialCenters is { } centers ? Repeated(scan, centers.Count) : scan;
            NdArray sinograms = rows.Transpose(1, 0, 2);
            return sinograms.Reshape(sinograms.Space.WithRoles(AxisRole.Batch, AxisRole.Space, AxisRole.Space));
        }

        NdArray Repeated(NdArray all, int times)
        {
            long row = Math.Clamp((long)(task.Geometry.CenterRow ?? all.Shape[1] / 2), 0, all.Shape[1] - 1);
            var copies = new Sum(all.Space.Reshaped([all.Shape[0], times, all.Shape[2]]), 1);
            return copies.Adjoint(all.Slice([0, row, 0], [all.Shape[0], 1, all.Shape[2]]).Reshape(copies.Range));
        }
    }

    /// <summary>With the projector that was last asked for. A method takes only one window, so the filter is kept too.</summary>
    private NdArray BackProject(NdArray y, RampWindow window) => (inverse ??= new(projector!, window, isTruncated)).Apply(y);

    private Projector ProjectorFor(Patch picture)
    {
        double? center = options.TrialCenters is { } centers ? centers[(int)picture.Start[0]] : geometry.Center;
        int bins = (int)Data.Shape[2];
        Refuse.If(
            !(center >= 0 && center < bins),
            Invariant($"The centre {center} is off the detector, whose bins run from 0 to {bins - 1}."));
        if (projector is null || projector.Geometry.Center != center)
        {
            int? rows = task.IsCone ? (int)Data.Shape[1] : null;
            projector = new Projector(Stack.PictureSpace(Unknown), geometry with { Center = center }, bins, rows);
            inverse = null;
        }

        return projector;
    }
}
