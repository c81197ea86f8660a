namespace Imaging.Tests;

/// <summary>A camera whose pixels each have their own offset, read noise and response.</summary>
public sealed class SensorFramesTests
{
    private const double Gain = 2, ReadNoise = 3;

    private static readonly Space Chip = new(96, 480);
    private static readonly NdArray Offsets = 100 + (6 * Noise.White(Chip, seed: 11));
    private static readonly NdArray Noisy = Noise.Bernoulli(Chip, 0.01, seed: 12);

    private static readonly NdArray Responses = (1 + (0.05 * Noise.White(Chip, seed: 13)))
        * Scenes.Of(96, 480, (_, column) => 1 + (0.3 * Math.Cos(Math.PI * (column + 0.5) / 480))).To(ElementType.Float32);

    private static readonly NdArray Photons = 100 * (Specimens.Cells(new(5), 96, 480) + 0.05);
    private static readonly SensorFrames Frames = new(Series(0, frames: 40), Series(2000, frames: 20));

    [Fact]
    public void FramesGiveTheCamera()
    {
        Sensor found = Sensor.Measure(Expose(Photons, seed: 1), new() { Frames = [Frames] })[0].Sensor;

        Check.Close(Gain, found.Gain, 0.04);
        Check.Close(100, found.Offset, 0.2);
        Check.Close(ReadNoise, found.ReadNoise, 0.1);
    }

    [Fact]
    public void ADenoisedPictureIsNearlyThatOfAnEvenCamera()
    {
        NdArray truth = (Gain * Photons) + 100, y = Expose(Photons, seed: 2);
        NdArray even = Restore.Denoise(Specimens.Expose(Photons, new(Gain, 100, ReadNoise), seed: 2)).Solution;

        NdArray corrected = Restore.Denoise(y, new() { Frames = [Frames] }).Solution;

        Assert.InRange(Specimens.Gain(truth, corrected, even), -0.7, 0.7);
        Assert.InRange(Specimens.Gain(truth, corrected, Restore.Denoise(y).Solution), 3, 99);
    }

    [Fact]
    public void WithDarkFramesAloneTheChoicesRepeatTheResult()
    {
        NdArray y = Expose(Specimens.Blurred(Photons, Psf.Gaussian(1.5)) / Responses, seed: 4);

        Reconstruction first = Restore.Denoise(y, new() { Frames = [new(Series(0, frames: 40))] });

        Check.Close(Gain, first.Gain!.Value, 0.2);
        Check.SameBits(first.Solution, Restore.Denoise(y, first.Tuned).Solution);
    }

    [Fact]
    public void TilesTakeTheirPartsOfTheFrames()
    {
        NdArray y = Expose(Specimens.Blurred(Photons, Psf.Gaussian(1)), seed: 3);
        var options = new DeconvolveOptions { Frames = [Frames], Method = RestoreMethod.RichardsonLucy, Iterations = 5 };
        var task = new DeconvolveTask(y.Space, Psf.Gaussian(1), options);

        NdArray whole = task.Run(y).Solution;

        Check.Close(whole, Tiled.Run(task, y, share: 3).Result, 0.02 * (whole - 100).Norm());
    }

    [Fact]
    public void FramesThatDoNotSuitAreRefused()
    {
        Scenes.Refused("96×480", () => Restore.Denoise(Photons[.., ..90], new() { Frames = [Frames] }));
        Scenes.Refused("2 channels", () => Restore.Denoise(Photons, new() { Frames = [Frames, Frames] }));
        Scenes.Refused("brighter", () => new SensorFrames(Series(50, frames: 1), Series(0, frames: 1)));
    }

    private static NdArray Expose(NdArray photons, long seed) =>
        Specimens.Expose(photons * Responses, new(Gain, 0, ReadNoise), seed) + Offsets + (40 * Noisy * Noise.White(Chip, ~seed));

    private static NdArray Series(double photons, int frames)
    {
        var all = new NdArray(new Space(frames, 96, 480));
        for (int frame = 0; frame < frames; frame++)
            all.SetSlice([frame, 0, 0], Expose(NdArray.Full(Chip, photons), 100 + (long)photons + frame).Reshape(1, 96, 480));
        return all;
    }
}
