using System.Diagnostics;

namespace Imaging;

/// <summary>A Gaussian filter of the data: the plain linear answer that a default must not lose to.</summary>
internal sealed record GaussianFilter() : Method(RestoreMethod.Gaussian)
{
    /// <summary>The width for data that is too small to test one on.</summary>
    private const double UsualWidth = 1;

    private static readonly double[] Widths = [0.35, 0.5, 0.7, 1, 1.4, 2, 2.8, 4, 5.6, 8, 11, 16];

    public override string Name => "a Gaussian filter";

    public override bool IsLinear => true;

    public override bool HasWidth => true;

    public override long Reach(RestoreOptions options) => (long)Math.Ceiling(3 * (options.Width.Values.Max() ?? Widths[^1]));

    public override double Cost(RestoreTask task) => task.Data.ExtendedAxes;

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        Refuse.If(
            options.AsksForAnObjective || !options.IsGaussian,
            "A Gaussian filter has no lambda, solver, start, limits or noise model. Set its width, or choose another.");
    }

    public override bool IsOpen(RestoreOptions options, int channel) => options.Width[channel] is null;

    public override Choices Choose(Tuner tuner)
    {
        Choices choices = tuner.FindNoise().Choices;
        return choices with { Width = tuner.Options.Width[tuner.Channel] ?? (choices.FoundNoNoise ? 0 : UsualWidth) };
    }

    public override bool Validates(Tuner tuner, Choices choices) => IsOpen(tuner.Options, tuner.Channel);

    /// <summary>
    /// Its width is the one that denoises the data best. A blur would hide the noise that a narrower one leaves.
    /// </summary>
    public override IEnumerable<Attempt> Attempts(HeldOut heldOut, Choices choices)
    {
        Attempt best = heldOut.Best(Widths.Select(Smoothed), favoursFirst: false, asData: true)!;
        return [heldOut.Try(this, best.Choices)];

        Attempt Smoothed(double width) =>
            heldOut.Try(choices with { Width = width }, (trial, _) => GaussianSmoothing.Of(trial.Seen.Data, width));
    }

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits)
    {
        long began = Stopwatch.GetTimestamp();
        NdArray x = GaussianSmoothing.Of(observation.Formulate(picture, choices, null).Data, choices.Width ?? UsualWidth);
        return Result.Direct(DirectInverse.Bounded(x, observation.Options), "Gaussian filter", began, limits.Cancellation);
    }
}
