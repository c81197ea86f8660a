namespace Imaging;

/// <summary>Pictures with nothing wrong but their noise.</summary>
internal sealed class NoisyData(DenoiseTask task, Exposure exposure, Choices known) : Observation(task, exposure, known)
{
    /// <summary>The time points, and the samples along each space axis, in which likeness is looked for.</summary>
    private const int ComparedFrames = 3, ComparedSide = 96;

    public override bool SeesCoarseNoise => true;

    public override bool SeesEveryDetail => true;

    public override Choices Choose(int channel, Patch region, Journal? journal)
    {
        Choices choices = base.Choose(channel, region, journal);
        return choices with { FramesAreAlike = choices.WasTested && FramesAreAlike(region, choices) };
    }

    public override Formulation Formulate(Patch region, Choices choices, NdArray? initial)
    {
        Sensor? sensor = CounterIn(choices);
        return new Formulation(PartOf(Data, region)) { Start = initial }.Counted(sensor, sensor?.Offset ?? 0);
    }

    private bool FramesAreAlike(Patch region, Choices choices)
    {
        if (Options.AcrossTime || Data.Space.ResolveAxes(TimeAxes) is not [int time, ..])
            return false;
        long[] shape = [.. region.Shape.Select((length, axis) => Math.Min(length, Data.Space.Axes[axis].Role switch
        {
            AxisRole.Batch => axis == time ? ComparedFrames : 1,
            _ => ComparedSide,
        }))];
        using NdArray frames =
            Data.Slice([.. region.Start.Select((first, a) => first + ((region.Shape[a] - shape[a]) / 2))], shape);
        using NdArray? even = choices.Sensor is { Gain: > 0 } sensor ? new Stabilizer(sensor).Apply(frames) : null;
        return AcrossTime.WouldHelp(even ?? frames, time, even is null ? choices.Sigma ?? 0 : 1);
    }
}
