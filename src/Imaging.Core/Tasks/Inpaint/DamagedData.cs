namespace Imaging;

/// <summary>Pictures of which only some samples are known.</summary>
internal sealed class DamagedData : Observation
{
    /// <summary>The name of the known samples' mean among the choices.</summary>
    private const string Mean = "known mean";

    private readonly double? delta;

    // 1 where a sample is known, and the data with 0 where it is not.
    private readonly NdArray known;
    private readonly NdArray values;

    public DamagedData(InpaintTask task, NdArray data, Exposure exposure, Choices calibration)
        : base(task, exposure, calibration, data)
    {
        delta = ((InpaintOptions)task.Options).Delta;
        known = Masks.Numbers(exposure.Values);
        values = Masks.Keep(exposure.Values, known, elsewhere: 0);
        if (known.Min() > 0)
            WarningIfEverywhere = "No sample is missing. Mark those to fill with a mask, or with NaN.";
        if (!task.IsPart)
            return;

        Calibration = Calibration.With(Mean, calibration[Mean] ?? MeanOf(Patch.Whole(data.Space)));
        if (HasWideHole())
            Warnings.Add($"A hole is over {InpaintTask.WidestHole} samples wide, so a seam may show in it. Allow more memory.");
        if (known.Max() == 0)
        {
            known.Fill(1);
            values.Fill(Calibration[Mean]!.Value);
        }
    }

    public override NdArray Measured => Exposure!.Values;

    // Nothing magnifies the noise, so a denoiser can end gently.
    public override double NoiseScale => 0.2;

    public override bool SeesEveryDetail => true;

    protected override NdArray Formulated => values;

    public override Choices Choose(int channel, Patch region, Journal? journal) =>
        delta is null ? base.Choose(channel, region, journal) : Choices.None;

    public override Formulation Formulate(Patch region, Choices choices, NdArray? initial)
    {
        using NdArray given = PartOf(values, region);
        NdArray weights = PartOf(known, region);
        NdArray y = Masks.Keep(given, weights, elsewhere: MeanOf(region));
        Sensor? sensor = choices.Lambda > 0 ? CounterIn(choices) : null;
        return new Formulation(y) { Weights = weights, Start = initial ?? y }.Counted(sensor, sensor?.Offset ?? 0);
    }

    /// <summary>Without a weight, the known samples are held within a ball: the one given, else that of the noise.</summary>
    public override Formulation Pose(Patch picture, Choices choices, NdArray? initial)
    {
        Formulation weighed = Formulate(picture, choices, initial);
        Formulation problem = weighed with { FarStart = () => FillRoughly(Formulate(picture, Choices.None, initial)) };
        if (choices.Lambda > 0)
            return problem;

        problem = Constrained(problem, delta ?? 0);
        if (delta is null && choices is { Lambda: null, Sigma: { } sigma })
            problem = problem with { Delta = L2Ball.ForNoise(problem.Data, sigma).Radius };
        Refuse.If(
            Options.NonNegative && problem.Data.Clamp(double.NegativeInfinity, 0).Norm() > problem.Delta,
            "Known samples are too far below zero for a non-negative result. Give a lambda.");
        return problem;
    }

    /// <summary>Known samples that are held within a ball cannot be solved for if they lie too far below the bound.</summary>
    public override DataNoise NoiseOf(Patch picture, Choices choices)
    {
        DataNoise noise = base.NoiseOf(picture, choices);
        return Options.NonNegative && choices.Lambda is null or 0 ? noise with { IsNeverNegative = true } : noise;
    }

    public override IReadOnlyList<Patch> TrialParts(int channel, Patch region) =>
        [.. TrialCrops.Of(values, region, null).Where(part => SumIn(known, part) > 0)];

    public override double MeanOf(Patch region)
    {
        double count = SumIn(known, region);
        return count > 0 ? SumIn(values, region) / count : throw NothingKnown();
    }

    private static double SumIn(NdArray array, Patch region)
    {
        using NdArray part = array.Slice(region.Start, region.Shape);
        return part.Sum();
    }

    private static Formulation Constrained(Formulation problem, double radius)
    {
        var mask = new Mask(problem.Data.Space, problem.Weights!);
        return problem with { Data = mask * problem.Data, Weights = null, Model = mask, Delta = radius };
    }

    /// <summary>Fills the holes by total variation, which reaches across them.</summary>
    private Result FillRoughly(Formulation problem) =>
        Methods.SolveRoughly(Constrained(problem, radius: 0), lambda: 1, Options.Noise, Options.Cancellation);

    /// <summary>Whether a box of that width, on a lattice, has no known sample. One in a hole twice as wide never has.</summary>
    private bool HasWideHole()
    {
        long[] whole = [.. known.Shape];
        TileGrid boxes = TileGrid.Uncut(whole);
        foreach (int axis in known.Space.AxesOf(AxisRole.Space))
            boxes.Counts[axis] = Math.Max(1, whole[axis] / InpaintTask.WidestHole);

        // Each axis is summed over its boxes in turn. What is left over at its end joins none.
        NdArray counts = known;
        for (int axis = whole.Length - 1; axis >= 0; axis--)
        {
            long[] kept = [.. counts.Shape];
            long side = kept[axis] / boxes.Counts[axis];
            kept[axis] = side * boxes.Counts[axis];
            using NdArray even = counts.Slice(new long[kept.Length], kept);
            long inner = Patch.LengthOf(kept[(axis + 1)..]);
            kept[axis] = boxes.Counts[axis];
            counts = even.Reshape(-1, side, inner).Sum(1).Reshape(kept);
        }

        return counts.Min() == 0;
    }
}
