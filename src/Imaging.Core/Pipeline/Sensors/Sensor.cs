namespace Imaging;

/// <summary>How one channel's values came about: y = gain · Poisson(photons) + offset + read noise.</summary>
/// <param name="Gain">What one photon adds to a value; zero if the noise is the same at every level.</param>
/// <param name="Offset">The value without light. It cannot be found without a gain, and is then zero.</param>
/// <param name="ReadNoise">The standard deviation without light, in the data's units.</param>
public sealed record Sensor(double Gain, double Offset, double ReadNoise)
{
    /// <summary>Counts are shifted by at least this many times the read noise, so that few fall below zero.</summary>
    private const double LeastShift = 2;

    /// <summary>The same without a gain, where no shift would give them the right variance.</summary>
    private const double GaussianShift = 6;

    /// <summary>
    /// The level above which the values are taken for Poisson counts, whose variance then includes the read noise.
    /// </summary>
    internal double Zero =>
        Offset - (Gain > 0 ? Math.Max(ReadNoise * ReadNoise / Gain, LeastShift * ReadNoise) : GaussianShift * ReadNoise);

    /// <summary>Measures each channel's sensor, and counts its bad samples.</summary>
    /// <param name="data">A picture, volume or stack. It needs both dark and bright areas to show a gain.</param>
    /// <param name="options">What is known of the sensor, and the time axes.</param>
    public static IReadOnlyList<SensorReport> Measure(NdArray data, RestoreOptions? options = null)
    {
        options ??= new();
        PictureStack stack = options.StackOf(data.RequireReal("A sensor's values").Space);
        options.Check(stack, ChannelSetting.OfSensor);
        var exposure = new Exposure(data, options, Choices.None) { Treatment = Treatment.Mend }.Develop();
        return [.. Enumerable.Range(0, stack.Channels).Select(Report)];

        SensorReport Report(int channel)
        {
            SensorFit fit = exposure.FitOf(stack.Channel(channel));
            return new(fit.Complete(options, channel), exposure.BadSamples(channel), fit.OffsetError);
        }
    }

    /// <summary>The variance of the values whose mean is a level.</summary>
    internal double VarianceAt(double level) => (Gain * Math.Max(0, level - Offset)) + (ReadNoise * ReadNoise);

    /// <summary>A sensor with the same zero, whose variance is some times larger.</summary>
    internal Sensor Noisier(double factor) => new(Gain * factor, Offset, ReadNoise * Math.Sqrt(factor));
}

/// <summary>What <see cref="Sensor.Measure"/> found in one channel.</summary>
/// <param name="Sensor">As a reconstruction would take it.</param>
/// <param name="BadSamples">The samples that are hot, cold, saturated or NaN.</param>
/// <param name="OffsetError">
/// The standard error of the offset, if that was estimated. The read noise is then only as certain as the offset.
/// </param>
public sealed record SensorReport(Sensor Sensor, long BadSamples, double? OffsetError);
