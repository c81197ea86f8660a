namespace Imaging;

// How a picture's measurement is simulated, and solved again by the same model.
internal abstract partial class Observation
{
    /// <summary>What stands in for the data of one picture, with and without NaN at the samples that get no weight.</summary>
    private (NdArray Weighed, NdArray Values)? retaken;

    /// <summary>Whether a measurement is one sample of the scene, with nothing between them but noise.</summary>
    public virtual bool SeesEveryDetail => false;

    /// <summary>The array from which <see cref="Formulate"/> takes the data.</summary>
    protected virtual NdArray Formulated => Data;

    /// <summary>A picture's measurements, with NaN where they get no weight. The array can be disposed.</summary>
    public virtual NdArray DataOf(Patch picture) => PartOf(Weighed, picture);

    /// <summary>Those measurements as a scene would give them without noise, in a new array.</summary>
    /// <param name="picture">Its place.</param>
    /// <param name="choices">Its channel's.</param>
    /// <param name="scene">Like a method's solution, before <see cref="Finish"/>.</param>
    public NdArray ImageOf(Patch picture, Choices choices, NdArray scene) =>
        ToData(picture, choices, Through(picture, choices, scene));

    /// <summary>The noise in those measurements: what the choices say, or else what the data shows.</summary>
    public virtual DataNoise NoiseOf(Patch picture, Choices choices)
    {
        int channel = Stack.ChannelOf(picture);
        Patch region = Options.TuneEach ? picture : Stack.Channel(channel);
        Sensor sensor = choices switch
        {
            { Sensor: { } known } => known,
            { Gain: > 0 and double gain } => new(gain, 0, 0),
            { Sigma: { } sigma } => new(0, 0, sigma),
            _ => CameraOf(channel, region),
        };

        // A batch hands on the level of correlated noise, but not that it is correlated.
        NoiseLevel? even = sensor.Gain == 0 && SeesCoarseNoise ? MeasureNoise(region) : null;
        bool isCorrelated = choices.IsCorrelated || even?.Coarse > even?.Sigma;
        double deviation = isCorrelated ? choices.Sigma ?? even!.Value.Coarse : sensor.ReadNoise;
        bool isWhite = sensor.Gain == 0 && !isCorrelated;
        using NdArray data = DataOf(picture);
        string? doubt = isWhite && Task is { HasSensor: true, DataIsPicture: true } ? NoiseDoubts.Of(this, picture) : null;
        bool isSaturated = Ceiling(channel) is { } top && Masks.Greatest(data) >= data.Type.Round(top);
        return new(sensor with { ReadNoise = double.Hypot(deviation, choices.ModelError ?? 0) })
        {
            IsCorrelated = isCorrelated,
            Ceiling = Ceiling(channel),
            Doubt = doubt ?? (isSaturated ? NoiseDoubts.Saturation : null),

            // Data that never falls below zero is clipped there, or is counts, or lies too far from it to care.
            IsNeverNegative = Task.HasSensor && Masks.Least(data) >= 0,
        };
    }

    /// <summary>
    /// The least change of a picture's result that would explain a misfit of its data, or a smaller one; null if none is known.
    /// The array can be disposed.
    /// </summary>
    public virtual NdArray? TakeBack(Patch picture, NdArray misfit) => misfit.Reshape(misfit.Space);

    /// <summary>Takes out of a made-up scene, in place, what the instrument cannot have had before it.</summary>
    public virtual void Confine(NdArray scene)
    {
    }

    /// <summary>
    /// The same model, masks and calibration, with other measurements of one picture. Only that picture can be solved on it.
    /// </summary>
    /// <param name="data">Like those of <see cref="DataOf"/>.</param>
    public virtual Observation Retaken(NdArray data)
    {
        var again = (Observation)MemberwiseClone();
        again.retaken = (data, Exposure is { HasGaps: true } ? UnscannedPlanes.Fill(data, Task.Scan) : data);
        return again;
    }

    /// <summary>Null unless an array holds the data, and that has been retaken.</summary>
    private NdArray? StandInFor(NdArray array)
    {
        if (array == Formulated)
            return retaken?.Values;
        return array == Weighed ? retaken?.Weighed : null;
    }
}
