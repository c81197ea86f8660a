using System.Diagnostics;

namespace Imaging;

/// <summary>One pass of a denoiser over the data itself. Photon counts are stabilised first.</summary>
/// <param name="Kind">Its public name.</param>
/// <param name="Create">Gives the denoiser.</param>
internal sealed record OnePass(RestoreMethod Kind, Func<RestoreOptions, Denoiser> Create) : Method(Kind)
{
    public override Denoiser DenoiserOf(RestoreOptions options) => Create(options);

    public override long Reach(RestoreOptions options) => DenoiserOf(options).Reach;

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

    public override Choices Choose(Tuner tuner) => tuner.FindNoise().Choices;

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits)
    {
        long began = Stopwatch.GetTimestamp();
        Denoiser denoiser = DenoiserOf(observation.Options);
        using NdArray y = observation.PartOf(observation.Data, picture);
        NdArray x = limits.Cancellation.IsCancellationRequested ? y.Copy() : Denoise(y, denoiser, choices);
        return Result.Direct(DirectInverse.Bounded(x, observation.Options), $"{denoiser}", began, limits.Cancellation);
    }

    private static NdArray Denoise(NdArray y, Denoiser denoiser, Choices choices)
    {
        AnscombeTransform? stabilizer = choices.Gain > 0 ? new(choices.Gain.Value) : null;
        if (denoiser.MeasuresRange && choices.Levels is { } levels)
        {
            NdArray ends = NdArray.Wrap([levels.Least, levels.Greatest]);
            ends = stabilizer?.Apply(ends) ?? ends;
            denoiser = denoiser.Within(ends[0], ends[1]);
        }

        return stabilizer is null ? denoiser.Denoise(y, choices.Sigma ?? 0) : stabilizer.Denoise(y, denoiser);
    }
}
