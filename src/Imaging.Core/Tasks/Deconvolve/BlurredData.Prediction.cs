namespace Imaging;

// What a result says of the blurred data, and how a miss of that counts.
internal sealed partial class BlurredData
{
    // A frequency of which the blur passes less power than this is lost, however little noise there is.
    private const double LeastPassed = 1e-5;

    // In samples. A longer or a smoother taper leaves too little of a thin stack to judge by.
    private const int LongestTaper = 4;

    /// <summary>
    /// For a trial, the steps of Richardson–Lucy on the whole that one of its own is worth. A cut PSF has more of its light in
    /// its core, so its steps are longer in proportion, and acceleration takes the root of that.
    /// </summary>
    public double Pace => Math.Pow(Math.Min(1, kernels.KeptShare(0)), options.Accelerated ? -0.5 : -1);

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

    public override NdArray TakeBack(Patch picture, NdArray misfit) =>
        new Resampling(Resampling.Finer(misfit.Space, factor), factor).Enlarge(misfit);

    /// <summary>
    /// The filter that undoes the blur as far as the noise lets it, so that a miss counts as it would in the result.
    /// </summary>
    public override LinearOperator? Emphasis(Choices choices)
    {
        if (factor > 1)
            return null;
        double sigma = double.Hypot(choices.Sigma ?? MeasureNoise(Patch.Whole(Data.Space)).Sigma, choices.ModelError ?? 0);
        double floor = Math.Max(LeastPassed, Math.Pow(kernels.Sharpness(0) * sigma / ContrastOf(Patch.Whole(Data.Space)), 2));
        using NdArray kernel = kernels[0, choices, Patch.Whole(Data.Space)].RealizeOnHost(Data.Space);
        NdArray power = new Convolution(Data.Space, kernel).NearGram()!.Spectrum().Abs();
        var cosines = new CosineTransform(Data.Space);
        return new Diagonal(power.Sqrt() / (power + floor)) * cosines * new Diagonal(Taper(kernel));
    }

    /// <summary>
    /// Weights that fall to zero at the edges. The inverse takes a miss to be mirrored there, and would magnify the kink.
    /// </summary>
    private NdArray Taper(NdArray kernel)
    {
        NdArray taper = NdArray.Full(Data.Space, 1);
        foreach (int axis in Data.Space.AxesOf(AxisRole.Space).Where(axis => kernel.Shape[axis] > 1))
        {
            int length = (int)Data.Shape[axis];
            double rise = Math.Min(Math.Min(kernel.Shape[axis] / 2, length / 2), LongestTaper);
            using NdArray profile = Masks.Along(
                Data.Space, axis, at => Math.Sin(Math.PI / 2 * Math.Min(1, Math.Min(at + 0.5, length - at - 0.5) / rise)));
            taper.SetProduct(taper, profile);
        }

        return taper;
    }

    protected override NdArray Through(Patch picture, Choices choices, NdArray solution)
    {
        Formulation problem = Formulate(picture, choices with { Sensor = null }, solution);
        return problem.Model!.Apply(problem.Start!);
    }
}
