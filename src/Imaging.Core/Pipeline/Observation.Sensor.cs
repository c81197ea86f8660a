namespace Imaging;

// What an observation knows of its sensor, and how a result is held against its data.
internal abstract partial class Observation
{
    /// <summary>Null unless its pixels are a sensor's.</summary>
    public Exposure? Exposure { get; }

    /// <summary>Whether it is a part of a measurement, on which a method is only tried.</summary>
    public bool IsTrial { get; }

    /// <inheritdoc cref="Choices.IsAsReleased"/>
    public bool IsAsReleased => Calibration.IsAsReleased;

    /// <summary>The data, with NaN where it has no weight.</summary>
    public NdArray Weighed => Exposure?.Weighed ?? Data;

    /// <summary>Whether a channel is seen through a sensor, given or estimated.</summary>
    public bool ModelsSensor(int channel) => Task.HasSensor && !IsAsReleased && Options.ModelsSensor(channel);

    /// <summary>The level at which a channel saturates, if it does.</summary>
    public virtual double? Ceiling(int channel) => Exposure?.Ceiling(channel);

    /// <summary>The sensor of some of a channel's pictures, whether or not the model uses it.</summary>
    public virtual Sensor CameraOf(int channel, Patch region)
    {
        if (!Task.HasSensor)
            return new(0, 0, MeasureNoise(region).Sigma);
        SensorFit fit = Exposure!.FitOf(region);
        return ModelsSensor(channel) ? fit.Complete(Options, channel) : fit.Estimate();
    }

    /// <summary>
    /// The <see cref="Choices.Detail"/> of a region, in the unknown's units; null if those differ from the data's.
    /// </summary>
    public double? DetailOf(Patch region) =>
        Task is { HasSensor: true, DataIsPicture: true } && !IsAsReleased ? Denoisers.DetailOf(Exposure!.Marked, region) : null;

    /// <summary>
    /// The sensor whose photons some choices count; null if their data term is the squared error, or of bare counts.
    /// </summary>
    public Sensor? CounterIn(Choices choices) =>
        choices.Sensor is { Gain: > 0 } sensor && !Task.MethodFor(choices).IsLinear ? sensor : null;

    /// <summary>Whether a solve with some choices must give its <see cref="Result.Prediction"/>.</summary>
    public bool Predicts(Choices choices) =>
        IsTrial || Options.KeepMisfit || Options.Uncertainty || choices.WasTested
        || (choices.Sigma ?? choices.Gain) is not null;

    /// <summary>What a picture's result, before <see cref="Finish"/>, says that its data should be. The array is new.</summary>
    public NdArray Expect(Patch picture, Choices choices, Result result) =>
        ToData(picture, choices, result.Prediction?.Copy() ?? Through(picture, choices, result.Solution));

    /// <summary>Holds a picture's result against its data, if the noise is known.</summary>
    /// <param name="result">As its method gave it.</param>
    /// <param name="picture">Its place.</param>
    /// <param name="choices">Its channel's.</param>
    /// <param name="outputs">Takes the misfit and the residual, if they are to be shown.</param>
    public Residuals? Judge(Result result, Patch picture, Choices choices, Dictionary<string, NdArray>? outputs)
    {
        int channel = Stack.ChannelOf(picture);
        Sensor? noise = NoiseIn(choices, channel);
        bool isShown = outputs is not null && Task is { JudgesItself: true, DataIsPicture: true };
        if (noise is null && !isShown)
            return null;

        using NdArray data = PartOf(Weighed, picture);
        using NdArray image = Expect(picture, choices, result);
        NdArray expected = image.Reshape(data.Space);
        if (isShown)
        {
            NdArray misfit = data - expected;
            outputs![Reconstruction.MisfitName] = misfit.SetMapped<Kernels.RealKernels.NumberOrZero>(misfit).OnHost();
        }

        if (noise is null)
            return null;
        Residuals residuals = Residuals.Of(data, expected, noise, Ceiling(channel));
        if (isShown)
            outputs![Reconstruction.ResidualName] = expected.To(Device.Cpu);
        return residuals;
    }

    /// <summary>Turns Ax into the data's units, in place.</summary>
    public virtual NdArray ToData(Patch picture, Choices choices, NdArray image) => image;

    /// <summary>
    /// How the misses of a trial are filtered, so that they count as they would in the result; null for not at all.
    /// </summary>
    public virtual LinearOperator? Emphasis(Choices choices) => null;

    /// <summary>Ax for a result whose solver did not give that, as a new array.</summary>
    protected virtual NdArray Through(Patch picture, Choices choices, NdArray solution) => solution.Copy();

    /// <summary>The noise against which a result's residual is held; null if none is known, or worth measuring.</summary>
    private Sensor? NoiseIn(Choices choices, int channel)
    {
        if (!Task.JudgesItself || Options.Noise == NoiseModel.Impulse)
            return null;
        Sensor? sensor = choices.Sensor;
        if (sensor is null && choices.Sigma is { } sigma)
            sensor = new(0, 0, sigma);
        if (sensor is null && (Options.KeepMisfit || choices.WasTested || choices.Gain is not null))
            sensor = CameraOf(channel, Stack.Channel(channel));
        return sensor is { Gain: 0, ReadNoise: 0 } ? null : sensor;
    }
}
