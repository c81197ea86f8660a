namespace Imaging;

/// <summary>
/// Removes noise: by one pass of a denoiser, or by minimising a prior's objective as Rudin, Osher and Fatemi (1992) did.
/// </summary>
public sealed class DenoiseTask : RestoreTask
{
    /// <summary>The most space axes that a prior can link.</summary>
    private const int MostLinked = 3;

    /// <summary>Sets up <see cref="Restore.Denoise"/> for data of a space.</summary>
    public DenoiseTask(Space noisy, RestoreOptions options)
        : base(
            Joined(noisy, options), WithJoinedAxis(noisy, options), UsualMethod(options), Offered(options),
            ChannelSetting.Correlated)
    {
        ResultSpace = TimeAxis is { } time ? WithAxis(Data, time, AxisRole.Batch, spacing: 1) : Data;
        Refuse.If(
            options.AcrossTime && Method.HasWeight && Data.ExtendedAxes > MostLinked,
            "A prior works across the time points of pictures, but not of volumes. Choose a denoiser, such as cnn.");
        CheckInitial();
    }

    /// <inheritdoc/>
    public override Space ResultSpace { get; }

    internal override Space Unknown => Data;

    internal override WeightRule UsualRule => WeightRule.Sure;

    internal override bool HasSensor => !Data.IsComplex;

    private protected override RestoreMethod[] RivalKinds => HasSensor ? [RestoreMethod.Gaussian] : [];

    private int? TimeAxis => Data.Rank + Options.JoinedAxis;

    internal override RestoreTask With(Space data, RestoreOptions options) => new DenoiseTask(data, options);

    internal override Observation Observe(NdArray data, Choices known) => new NoisyData(this, Expose(data, known), known);

    /// <summary>A denoiser pools only a few time points, however far it sees within one.</summary>
    internal override long? Halo(int axis, long reach) =>
        AlongSpace(axis, axis == TimeAxis && Method is OnePass ? Math.Min(reach, 3 * FramePool.Radius) : reach);

    private static RestoreOptions WithJoinedAxis(Space noisy, RestoreOptions options)
    {
        if (!options.AcrossTime || options.JoinedAxis is not null)
            return options;
        Refuse.If(options.TimeAxes.Count == 0, "The data has no time axis to denoise across. Say which axis is time (--axes).");
        return options with { JoinedAxis = noisy.ResolveAxes(options.TimeAxes)[0] - noisy.Rank };
    }

    /// <summary>The data's space, in which time is one more space axis if its points inform each other.</summary>
    private static Space Joined(Space noisy, RestoreOptions options)
    {
        if (WithJoinedAxis(noisy, options).JoinedAxis is not { } fromEnd)
            return noisy;
        double finest = noisy.AxesOf(AxisRole.Space).Select(axis => noisy.Axes[axis].Spacing).DefaultIfEmpty(1).Min();
        return WithAxis(noisy, noisy.Rank + fromEnd, AxisRole.Space, finest);
    }

    private static Space WithAxis(Space space, int axis, AxisRole role, double spacing) =>
        new(space.Axes.SetItem(axis, space.Axes[axis] with { Role = role, Spacing = spacing }), space.Type, space.Device);

    private static RestoreMethod UsualMethod(RestoreOptions options) =>
        options.AsksForAnObjective || options.Noise == NoiseModel.Impulse ? RestoreMethod.TotalVariation : RestoreMethod.Network;

    // A gap of 10⁻⁴ ends within 0.05 dB of one ten times smaller; 10⁻³ lost up to 0.2 dB. The others stop on residuals.
    private static Method[] Offered(RestoreOptions options) =>
    [
        .. Methods.Priors(new() { Tolerance = options.IsGaussian ? 1e-4 : 1e-3 }, looseTolerance: 1e-2),
        .. Methods.OnePass,
        Methods.Gaussian,
    ];
}
