namespace Imaging;

// What a result says of the blurred data, and how a miss of that counts.
internal sealed partial class BlurredData
{
    // A frequency of which the blur passes less power than this is lost, however little noise there is.
    private const double LeastPassed = 1e-5;

    /// <summary>Whether all of it is mostly sky.</summary>
    public bool IsSparse(Choices choices) => choices.Sensor is { } sensor && Sky.IsSparse(Data, sensor);

    public override NdArray ToData(Patch picture, Choices choices, NdArray image)
    {
        NdArray? dark = backgroundImage is null ? null : Linear(PartOf(backgroundImage, picture));
        if (dark is not null)
            image.SetCombination(1, image, 1, dark);
        else if (choices.Background is { } level and not 0)
            image.SetMapped<Kernels.RealKernels.Add>(image, Linear(level));
        Finish(image);
        return image;
    }

    /// <summary>
    /// The filter that undoes the blur as far as the noise lets it, so that a miss counts as it would in the result.
    /// </summary>
    public override LinearOperator? Emphasis(Choices choices)
    {
        if (factor > 1)
            return null;
        double sigma = double.Hypot(choices.Sigma ?? MeasureNoise(Patch.Whole(Data.Space)).Sigma, choices.ModelError ?? 0);
        double floor = Math.Max(LeastPassed, Math.Pow(kernels.Sharpness(0) * sigma / ContrastOf(Patch.Whole(Data.Space)), 2));
        using NdArray kernel = kernels[0].RealizeOnHost(Data.Space);
        NdArray power = new Convolution(Data.Space, kernel).NearGram()!.Spectrum().Abs();
        var cosines = new CosineTransform(Data.Space);
        return cosines.H * new Diagonal(power.Sqrt() / (power + floor)) * cosines;
    }

    protected override NdArray Through(Patch picture, Choices choices, NdArray solution)
    {
        Formulation problem = Formulate(picture, choices with { Sensor = null }, solution);
        return problem.Model!.Apply(problem.Start!);
    }
}
