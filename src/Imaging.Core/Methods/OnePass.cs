using System.Diagnostics;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// One pass of a denoiser over the data itself. Photon counts are stabilised first. With a width, what the denoiser has removed
/// is smoothed and given back, which keeps the light and the faint structure that it took for noise.
/// </summary>
/// <param name="Kind">Its public name.</param>
/// <param name="Create">Gives the denoiser.</param>
internal sealed record OnePass(RestoreMethod Kind, Func<RestoreOptions, Denoiser> Create) : Method(Kind)
{
    /// <summary>
    /// The light that is added to a dark sample's, in photons, when what was removed is shared out by the light.
    /// </summary>
    private const double LeastLight = 0.01;

    /// <summary>The arrays of <see cref="GiveBack"/>, with those of a wide filter's transform.</summary>
    private const int GivingBackCopies = 8;

    /// <summary>The widths that are tried. Counts take at least the first, which costs nothing and keeps their sum.</summary>
    private static readonly double[] Widths = [8, 4, 2.8, 2, 1.4, 1];

    public override string Name => Kind == RestoreMethod.Network ? "the network" : "the denoiser";

    public override bool HasWidth => true;

    public override bool FavoursFirstAttempt(Choices choices) => choices.Width is null;

    public override Denoiser DenoiserOf(RestoreOptions options) =>
        options.JoinedAxis is { } axis ? new AcrossTime(Create(options), axis) : Create(options);

    public override long Reach(RestoreOptions options) =>
        Math.Max(DenoiserOf(options).Reach, (long)Math.Ceiling(3 * (options.Width.Values.Max() ?? 0)));

    /// <summary>It gives back what was removed only after the denoiser has let go of its scratch.</summary>
    public override long BytesFor(RestoreTask task, Space region)
    {
        bool mayGiveBack = ChannelSetting.Width.IsGiven(task.Options) || !ChannelSetting.Sigma.IsGiven(task.Options);
        return Math.Max(base.BytesFor(task, region), mayGiveBack ? GivingBackCopies * task.Frame(region).Bytes : 0);
    }

    public override double Cost(RestoreTask task) => Denoisers.Cost(DenoiserOf(task.Options), task);

    public override void Check(RestoreOptions options)
    {
        if (Kind != RestoreMethod.PlugAndPlay)
            base.Check(options);
        Refuse.If(
            options.AsksForAnObjective || options.Noise == NoiseModel.Impulse,
            "A denoiser takes one pass, so it has no lambda, solver, start, limits or impulse noise. "
            + "Set sigma, or choose a method such as tv.");
    }

    public override bool IsOpen(RestoreOptions options, int channel) => NoiseFinding.IsOpen(options, channel);

    public override Choices Choose(Tuner tuner)
    {
        Choices choices = tuner.FindNoise().Choices;
        return choices with { Width = tuner.Options.Width[tuner.Channel] ?? (choices.Sensor?.Gain > 0 ? Widths[0] : null) };
    }

    /// <summary>
    /// No split imitates correlated noise exactly. What both copies share of it passes for structure, and giving that back cost
    /// up to 3 dB.
    /// </summary>
    public override bool EludesTests(Choices choices) => choices.IsCorrelated;

    /// <summary>A user's denoiser may refuse a trial's shape.</summary>
    public override bool Validates(Tuner tuner, Choices choices) =>
        choices.Sensor?.Gain > 0 && tuner.Options.Width[tuner.Channel] is null && tuner.Options.Denoiser is null;

    /// <summary>The denoiser runs once for all widths.</summary>
    public override IEnumerable<Attempt> Attempts(HeldOut heldOut, Choices choices)
    {
        Attempt plain = heldOut.Try(this, choices with { Width = null });
        if (choices.Width is null)
            yield return plain;
        foreach (double width in Widths)
        {
            Choices own = choices with { Width = width };
            yield return heldOut.Try(own, (trial, k) => GiveBack(trial.Seen.Data, plain.Predictions[k].Copy(), own));
        }
    }

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits)
    {
        long began = Stopwatch.GetTimestamp();
        Denoiser denoiser = DenoiserFor(observation)!;
        using NdArray y = observation.PartOf(observation.Data, picture);
        NdArray x = limits.Cancellation.IsCancellationRequested ? y.Copy() : GiveBack(y, Denoise(y, denoiser, choices), choices);
        return Result.Direct(DirectInverse.Bounded(x, observation.Options), $"{denoiser}", began, limits.Cancellation);
    }

    private static NdArray Denoise(NdArray y, Denoiser denoiser, Choices choices)
    {
        if (choices.Sensor is { Gain: > 0 } sensor)
        {
            var stabilizer = new Stabilizer(sensor);
            using NdArray even = stabilizer.Apply(y);
            return stabilizer.Invert(Ranged(stabilizer.Apply).For(NoiseKind.Counts).Denoise(even, 1));
        }

        NoiseKind kind = choices.IsCorrelated ? NoiseKind.Correlated : NoiseKind.White;
        if (choices.Gain is not (> 0 and double gain))
            return Ranged(ends => ends).For(kind).Denoise(y, choices.Sigma ?? 0);
        var anscombe = new AnscombeTransform(gain);
        return anscombe.Denoise(y, Ranged(anscombe.Apply));

        Denoiser Ranged(Func<NdArray, NdArray> transform)
        {
            if (!denoiser.MeasuresRange || choices.Levels is not { } levels)
                return denoiser;
            NdArray ends = transform(NdArray.Wrap([levels.Least, levels.Greatest]));
            return denoiser.Within(ends[0], ends[1]);
        }
    }

    /// <summary>Adds y − x, smoothed, to x. Counts go where x has light, since that is where they came from.</summary>
    private static NdArray GiveBack(NdArray y, NdArray x, Choices choices)
    {
        if (choices.Width is not { } width)
            return x;
        using NdArray scratch = y - x;
        using NdArray removed = GaussianSmoothing.Of(scratch, width);
        if (choices.Sensor is not { Gain: > 0 } sensor)
            return x.SetCombination(1, x, 1, removed);

        double dark = (sensor.ReadNoise * sensor.ReadNoise / sensor.Gain) + (LeastLight * sensor.Gain);
        Launch.Map<Light>([scratch, x], sensor.Offset, dark);
        using NdArray around = GaussianSmoothing.Of(scratch, width);
        Launch.Map<AddShare>([x, removed, scratch, around], dark);
        return x;
    }

    /// <summary>result = max(x − p₀, 0) + p₁.</summary>
    private readonly struct Light : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, V.Max(at.Load(1) - at.Parameter(0), default) + at.Parameter(1));
    }

    /// <summary>x += removed · light / the light around, which only rounding can take below p₀.</summary>
    private readonly struct AddShare : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.MultiplyAdd(at.Load(1), at.Load(2) / V.Max(at.Load(3), at.Parameter(0)), at.Load(0)));
    }
}
