namespace Imaging.Tests;

/// <summary>A scene, a blur, a sensor and perhaps an accident, all drawn from one seed.</summary>
internal sealed class RandomMeasurement
{
    private const int Side = 144;

    private readonly Random random;
    private readonly List<string> story = [];

    public RandomMeasurement(int seed)
    {
        random = new(seed);
        (string kind, NdArray scene) = random.Next(9) switch
        {
            < 3 => ("a photograph", Specimens.Photograph(random, Side)),
            < 5 => ("cells", Specimens.Cells(random, Side, Side)),
            < 7 => ("stars", Specimens.Stars(random, Side)),
            7 => ("text", Specimens.Text(random, Side)),
            _ => ("a stack of cells", Specimens.Cells(random, 16, 64, 64)),
        };
        story.Add(kind);
        double width = Math.Round(Between(0.8, 2.5), 1);
        bool isShaken = scene.Space.Rank == 2 && random.Next(3) == 0;
        Psf blur = isShaken ? Psf.Motion(5 * width, random.Next(180)) : Psf.Gaussian(width);
        Psf = random.Next(5) < 3 ? blur : null;

        // No instrument shows a star as one sample.
        if (Psf is null && kind == "stars")
            scene = Specimens.Blurred(scene, Psf.Gaussian(width));
        NdArray image = Psf is null ? scene : Specimens.Blurred(scene, Psf);
        story.Add(Psf is null ? "sharp" : $"blurred by {Psf}");
        int accident = random.Next(12);
        NdArray slope = accident == 0 ? Slope(scene.Space) : new(scene.Space);
        (Truth, Data) = Expose((scene / image.Max()) + slope, (image / image.Max()) + slope);
        Sound = Data;

        // A blur that is no wider than the true one and the scene's finest detail together explains the data just as well.
        double finest = kind.Contains("cells") ? double.Hypot(width, Specimens.CellWidth) : width;
        IsClean = accident != 0 && !Strike(accident, isShaken ? null : finest);
    }

    /// <summary>In the data's units.</summary>
    public NdArray Truth { get; }

    public NdArray Data { get; private set; }

    /// <summary>The data with a number for each NaN, which a filter needs.</summary>
    public NdArray Sound { get; private set; }

    /// <summary>What the user says the blur is; null if there is none.</summary>
    public Psf? Psf { get; private set; }

    /// <summary>Whether the data is all that the model assumes.</summary>
    public bool IsClean { get; }

    public override string ToString() => string.Join(", ", story);

    private double Between(double least, double most) => least * Math.Pow(most / least, random.NextDouble());

    private (NdArray Truth, NdArray Data) Expose(NdArray scene, NdArray image)
    {
        int seed = random.Next();
        if (random.Next(3) == 0)
        {
            double sigma = Math.Round(Between(1, 60), 1);
            story.Add($"Gaussian noise of {sigma} in 255");
            return (255 * scene, Noise.Gaussian(255 * image, sigma, seed));
        }

        double photons = Math.Round(Between(3, 5000));
        double gain = Math.Round(Between(0.3, 8), 1);
        Sensor sensor =
            random.Next(2) == 0 ? new(1, 0, 0) : new(gain, random.Next(50, 500), Math.Round(gain * Between(0.7, 4), 1));
        story.Add($"{photons} photons, {sensor}");
        return ((sensor.Gain * photons * scene) + sensor.Offset, Specimens.Expose(photons * image, sensor, seed));
    }

    private NdArray Slope(Space space)
    {
        story.Add("on a slope");
        NdArray row = NdArray.Wrap([.. Enumerable.Range(0, (int)space.Shape[^1]).Select(x => x / (float)Side)]);
        return Between(1, 30) * Masks.Spread(row, space, "The slope");
    }

    /// <summary>Whether an accident happened.</summary>
    private bool Strike(int accident, double? width)
    {
        double least = Data.Min(), range = Data.Max() - least;
        NdArray chance = Noise.Uniform(Data.Space, random.Next());
        switch (accident)
        {
            case 3:
                story.Add("hot pixels");
                Sound = Data = Data + (Between(1, 100) * range * Masks.Below(chance, 1e-3));
                break;
            case 1:
                story.Add("NaN");
                Data = Masks.Keep(Data, 1 - Masks.Below(chance, 0.01), elsewhere: double.NaN);
                break;
            case 2:
                story.Add("saturated");
                Sound = Data = Data.Clamp(least, Data.AtRank(Data.Length * 98 / 100));
                break;
            case 4 when Psf is not null && width is not null:
                Psf = Psf.Gaussian(Math.Round(width.Value * Between(1.2, 1.6), 2));
                story.Add($"taken for {Psf}");
                break;
            default:
                return false;
        }

        return true;
    }
}
