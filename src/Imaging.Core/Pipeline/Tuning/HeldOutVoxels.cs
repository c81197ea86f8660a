namespace Imaging;

/// <summary>
/// How the weight of a blurred volume is judged unless the caller names another rule: by the squared error at voxels that the
/// solves leave out. That needs one solve for each weight, and no level of noise, which in a stack differs from voxel to voxel.
/// </summary>
/// <remarks>
/// The search comes from above, since a short solve at too small a weight has not yet fitted the noise and so scores too well.
/// The constants were fitted to the best PSNR of simulated cells, under confocal and widefield blur, at 10 to 3000 photons.
/// </remarks>
/// <param name="First">The first weight to try.</param>
/// <param name="Contrast">The standard deviation of the data.</param>
/// <param name="KnowsNoise">Whether a residual far above the noise's level shows that the model does not fit.</param>
internal sealed record HeldOutVoxels(double First, double Contrast, bool KnowsNoise)
{
    /// <summary>The share that is left out. A few bright spots make most of the error, and a tenth would miss too many.</summary>
    public const double Share = 0.2;

    /// <summary>
    /// The best weight over the one that predicts best. The solves see less data and lag behind the falling weight, and the blur
    /// hides the noise that a small weight lets through.
    /// </summary>
    public const double Margin = 2.2;

    /// <summary>The search's first stride, in octaves.</summary>
    public const double Stride = -1;

    /// <summary>
    /// Halving the weight must lower the error by this share of the contrast. Bright data is predicted ever so slightly better
    /// far below its best weight.
    /// </summary>
    private const double LeastGain = 2.5e-4;

    /// <summary>The first weight over that of the formula, which was fitted on photographs.</summary>
    private const double FirstForCounts = 0.7, FirstForSquares = 2;

    /// <summary>The rule for a trial's data term.</summary>
    /// <param name="fit">The data term.</param>
    /// <param name="sigma">The noise, as it was given or measured.</param>
    /// <param name="isGiven">Whether the caller gave it.</param>
    /// <param name="formula">The formula's weight for a level of noise.</param>
    public static HeldOutVoxels For(Loss fit, double sigma, bool isGiven, Func<double, double> formula)
    {
        double contrast = Observation.Contrast(fit.Data);
        return fit is PoissonLoss
            ? new(FirstForCounts * formula(sigma), contrast, KnowsNoise: true)
            : new(FirstForSquares * formula(Math.Max(sigma, Roughness(fit.Data))), contrast, KnowsNoise: isGiven);
    }

    /// <summary>The root mean square error at the voxels that were left out, with a toll for a small weight.</summary>
    /// <param name="evidence">Its count is that of the voxels that were kept.</param>
    /// <param name="place">The weight, in octaves from the first.</param>
    public double Score(WeightEvidence evidence, double place)
    {
        double heldOut = evidence.Count * Share / (1 - Share);
        return Math.Sqrt(2 * evidence.Other / heldOut) - (LeastGain * Contrast * place);
    }

    /// <summary>
    /// A bound on the noise's root mean square, from second differences along the longest axis. The usual estimate looks only
    /// where the data is flat, which in a stack is where it is dark and quiet.
    /// </summary>
    private static double Roughness(NdArray data)
    {
        int axis = data.Space.AxesOf(AxisRole.Space).MaxBy(a => data.Shape[a]);
        var difference = new FiniteDifference(data.Space, Boundary.Reflect, [axis]);
        using NdArray slopes = difference.Apply(data), curvatures = difference.Adjoint(slopes);
        return curvatures.Norm() / Math.Sqrt(6.0 * data.Length);
    }
}
