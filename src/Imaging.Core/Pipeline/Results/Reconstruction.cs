namespace Imaging;

/// <summary>The result of a one-call reconstruction.</summary>
public sealed record Reconstruction : RestoreSummary
{
    internal const string MisfitName = "misfit", ResidualName = "residual", UncertaintyName = "uncertainty";

    internal Reconstruction(RestoreSummary summary, NdArray solution, IReadOnlyDictionary<string, NdArray> outputs)
        : base(summary)
    {
        Solution = solution;
        Outputs = outputs;
    }

    /// <summary>The restored array, with the input's axes and units.</summary>
    public NdArray Solution { get; }

    /// <summary>
    /// The other arrays that it has found, by name: "misfit"; "residual", which is that over the sensor's deviation;
    /// "uncertainty"; "psf" for a PSF that was found or fitted, then "psf 1" for the next channel's; and "maps" for MRI's coils.
    /// </summary>
    public IReadOnlyDictionary<string, NdArray> Outputs { get; }

    /// <summary>
    /// If it was asked for, y − Ax for the middle picture, which should look like noise. Where the data is a list of samples, it
    /// is taken back to the picture by Aᴴ.
    /// </summary>
    public NdArray? Misfit => Outputs.GetValueOrDefault(MisfitName);

    /// <summary>The same over the sensor's deviation, if the noise is known.</summary>
    public NdArray? WhitenedMisfit => Outputs.GetValueOrDefault(ResidualName);

    /// <summary>
    /// If it was asked for, the expected error of each sample of <see cref="Solution"/>, as a standard deviation in its units.
    /// It is real, and on the same device. It trusts the model, and is NaN in a picture that was cancelled.
    /// </summary>
    public NdArray? Uncertainty => Outputs.GetValueOrDefault(UncertaintyName);

    /// <summary>
    /// The result for a skewed stack, with new arrays for its solution and its uncertainty that stand upright. The errors that
    /// meet in a voxel are added as if they went together, and the resampling's own blur is not among them. The misfit stays
    /// that of the raw data.
    /// </summary>
    /// <param name="skew">The scan, whose <see cref="Skew.Shear"/> gave the PSF.</param>
    /// <param name="device">Where the new arrays go; by default where the old ones are.</param>
    public Reconstruction SetUpright(Skew skew, Device? device = null)
    {
        Dictionary<string, NdArray> outputs = new(Outputs);
        if (Uncertainty is { } errors)
            outputs[UncertaintyName] = Moved(errors);
        return new(this, Moved(Solution), outputs);

        NdArray Moved(NdArray raw) => skew.SetUpright(raw.OnHost()).On(device ?? raw.Device);
    }
}
