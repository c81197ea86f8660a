namespace Imaging;

/// <summary>Looks for faults of a blur's model that held-out data cannot show, and turns them into noise to allow for.</summary>
/// <param name="observation">The data.</param>
/// <param name="channel">Which of its channels.</param>
/// <param name="region">The pictures on which it chooses.</param>
internal sealed class ModelCheck(BlurredData observation, int channel, Patch region)
{
    /// <summary>
    /// The noise that a PSF acts like, over the error of its transfer function times the picture's contrast. It was fitted on
    /// estimated camera shakes.
    /// </summary>
    private const double NoisePerError = 1.6;

    /// <summary>The warnings; and the <see cref="Choices.ModelError"/>, unless the objective is fixed.</summary>
    /// <param name="light">The data in linear light.</param>
    /// <param name="kernel">The channel's PSF; null if it varies or is too wide to be held, and so cannot be tested.</param>
    public Choices Run(NdArray light, NdArray? kernel)
    {
        Patch picture = observation.Stack.MiddlePicture(region);
        bool isFree = observation.Task.IsFree(channel);
        double? seen = kernel is null ? null : PsfCheck.ErrorOf(light, picture, kernel);
        if (((DeconvolveTask)observation.Task).EstimateOf(channel) is { } estimate)
        {
            double allowed = NoisePerError * Math.Max(estimate.Error, seen ?? 0) * observation.ContrastOf(picture);
            return new() { ModelError = isFree ? Digits.Round(allowed, 3) : null };
        }

        List<string> faults = [];
        double error = 0;
        if (seen is { } share)
        {
            error = NoisePerError * share * observation.ContrastOf(picture);
            faults.Add("The PSF does not fit: the data has detail that it could not have passed, so it is too wide or inexact, "
                + "or the noise is correlated.");
        }

        if (isFree && UnevenNoise() is > 0 and double uneven)
        {
            error = double.Hypot(error, uneven);
            faults.Add("The noise is uneven, but follows no gain. The data may have been clipped, scaled or corrected.");
        }

        if (faults.Count == 0)
            return Choices.None;
        error = Digits.Round(error, 3);
        string cure = isFree
            ? Invariant($"That was allowed for as noise of {error}.")
            : Invariant($"It acts like noise of about {error} (--psf-error).");
        return new() { ModelError = isFree ? error : null, Warnings = [$"{string.Join(' ', faults)} {cure}"] };
    }

    /// <summary>The deviation of the noise beyond the one level that was measured; zero if there is little.</summary>
    private double UnevenNoise()
    {
        Sensor? camera = observation.Task.HasSensor ? observation.CameraOf(channel, region) : null;
        return camera is { Gain: 0, ReadNoise: > 0 and double even } ? observation.Exposure!.FitOf(region).NoiseBeyond(even) : 0;
    }
}
