namespace Imaging;

/// <summary>
/// Removes noise: by one pass of a denoiser, or by minimising a prior's objective as Rudin, Osher and Fatemi (1992) did.
/// </summary>
public sealed class DenoiseTask : RestoreTask
{
    /// <summary>Sets up <see cref="Restore.Denoise"/> for data of a space.</summary>
    public DenoiseTask(Space noisy, RestoreOptions options)
        : base(noisy, options, UsualMethod(options), Offered(options)) => CheckInitial();

    internal override WeightRule UsualRule => WeightRule.Sure;

    internal override RestoreTask With(Space data, RestoreOptions options) => new DenoiseTask(data, options);

    internal override Observation Observe(NdArray data, Choices known) => new NoisyData(this, data.RequireFinite("The picture"));

    internal override long? Halo(int axis, long reach) => AlongSpace(axis, reach);

    private static RestoreMethod UsualMethod(RestoreOptions options) =>
        options.AsksForAnObjective || options.Noise == NoiseModel.Impulse ? RestoreMethod.TotalVariation : RestoreMethod.Network;

    // A gap of 10⁻⁴ ends within 0.05 dB of one ten times smaller; 10⁻³ lost up to 0.2 dB. The others stop on residuals.
    private static Method[] Offered(RestoreOptions options) =>
        [.. Methods.Priors(new() { Tolerance = options.IsGaussian ? 1e-4 : 1e-3 }, looseTolerance: 1e-2), .. Methods.OnePass];

    private sealed class NoisyData(RestoreTask task, NdArray data) : Observation(task, data)
    {
        public override bool SeesCoarseNoise => true;

        public override Formulation Formulate(Patch region, Choices choices, NdArray? initial) =>
            new(PartOf(Data, region)) { Start = initial };
    }
}
