namespace Imaging;

/// <summary>Finds what a model's file does not say, by running it on made-up pictures.</summary>
internal static class ModelProbe
{
    /// <summary>The greatest reach that is stated, which a model that sees the whole picture gets.</summary>
    private const int Furthest = 128;

    /// <summary>A change in the result below this share of the change in the input counts as none.</summary>
    private const double Unfelt = 1e-4;

    /// <summary>
    /// The correlation above which an output is plainly made of the scene, or of the noise.
    /// One tap of a random 3×3 filter has 1/3.
    /// </summary>
    private const double Plain = 0.6;

    /// <summary>The share by which a clean picture may have more or less contrast than the scene.</summary>
    private const double SceneSlack = 0.5;

    /// <summary>An estimate of the noise, in its units, holds between these multiples of it. Some find only a part.</summary>
    private const double LeastGain = 0.3, MostGain = 2;

    /// <summary>The values that models take for white. One that expects another may return anything.</summary>
    private static readonly double[] Whites = [1, 255, 4095, 65535];

    /// <summary>As shares of white. A model that is not told the noise level may know only weak noise.</summary>
    private static readonly double[] Levels = [0.1, 0.02];

    /// <summary>
    /// Judged on a smooth scene with known noise. The user's data would not do, since on pure noise each kind returns what the
    /// other does on a clean picture.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="tile">The sides of its whole tiles, in case it halves its scale too often to take a small one.</param>
    public static ModelOutput OutputOf(OnnxModel model, long[] tile)
    {
        try
        {
            return OutputAt(model, model.SmallSides);
        }
        catch (ArgumentException)
        {
            return OutputAt(model, tile);
        }
    }

    /// <summary>How far a change at an array's edge shows in the result, along the axis where that is furthest.</summary>
    public static int ReachOf(OnnxModel model)
    {
        try
        {
            return Enumerable.Range(0, model.Shape.Rank).Max(axis => ReachAlong(model, axis));
        }
        catch (ArgumentException)
        {
            // A model that cannot take so narrow a strip has very coarse scales. Any other fault shows when it denoises.
            return Furthest;
        }
    }

    private static ModelOutput OutputAt(OnnxModel model, long[] sides)
    {
        Space space = model.TrialSpace(sides);
        using NdArray scene = Masks.Along(space, space.Rank - 1, x => 0.5 + (0.3 * Math.Sin(2 * Math.PI * x / sides[^1])));
        using NdArray noise = Noise.White(space);
        ModelOutput found = ModelOutput.Unclear;
        foreach ((double white, double level) in Whites.SelectMany(white => Levels.Select(level => (white, level))))
        {
            using NdArray noisy = scene.Like().SetCombination(white, scene, white * level, noise);
            using NdArray answer = model.Run(noisy, white * level);
            if (Math.Abs((Gain(answer, scene) / white) - 1) < SceneSlack)
                return ModelOutput.Picture;
            double ofNoise = Gain(answer, noise) / (white * level);
            if (ofNoise is > LeastGain and < MostGain)
                return ModelOutput.Noise;
            if (ofNoise is < -LeastGain or >= MostGain)
                found = ModelOutput.ScaledNoise;
        }

        return found;
    }

    private static int ReachAlong(OnnxModel model, int axis)
    {
        const double Sigma = 0.1, Change = 0.25;
        long[] sides = model.SmallSides;
        sides[axis] = model.Shape.Sides[axis] > 0 ? sides[axis] : sides[axis] + Furthest;
        Space strip = model.TrialSpace(sides);

        // A model with coarse scales reaches further from some places than from others, so a band of them changes.
        int band = (int)Math.Clamp(sides[axis] / 4, 1, ModelTiles.Multiple / 2);
        using NdArray plain = Noise.Gaussian(NdArray.Full(strip, 0.5), Sigma);
        using NdArray changed = plain + Masks.Along(strip, axis + 2, place => place < band ? Change : 0);
        NdArray effect = (model.Run(changed, Sigma) - model.Run(plain, Sigma)).Abs();
        long inner = strip.Stride(axis + 2);
        NdArray profile = effect.Reshape(-1, sides[axis], inner).Max(2).Max(0);
        int lastFelt = Array.FindLastIndex(Host.Read(profile), size => !(size <= Unfelt * Change));
        return Math.Clamp(lastFelt + 1 - band, 1, Furthest);
    }

    /// <summary>The multiple of a part that an answer holds, if it is plainly made of that part; else zero.</summary>
    private static double Gain(NdArray answer, NdArray part)
    {
        if (!answer.IsFinite())
            return 0;
        using NdArray found = Middle(answer);
        using NdArray sought = Middle(part);
        double product = found.Dot(sought);
        return Math.Abs(product) > Plain * found.Norm() * sought.Norm() ? product / sought.Dot(sought) : 0;
    }

    /// <summary>The middle half of each side, less its mean. A model's padding spoils the edges.</summary>
    private static NdArray Middle(NdArray tile)
    {
        long[] start = [0, 0, .. tile.Shape[2..].Select(side => side / 4)];
        using NdArray middle = tile.Slice(start, [.. tile.Shape.Zip(start, (side, edge) => side - (2 * edge))]);
        return middle - middle.Mean();
    }
}
