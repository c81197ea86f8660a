using System.Diagnostics;

namespace Imaging;

/// <summary>The model's own inversion formula, which has no prior and no steps.</summary>
/// <param name="Kind">Its public name.</param>
/// <param name="Title">How a sentence starts with it.</param>
internal sealed record DirectInverse(RestoreMethod Kind, string Title) : Method(Kind)
{
    /// <summary>Its transforms, in steps of TV denoising.</summary>
    private const double FilterCost = 20;

    /// <summary>An array, or a copy without negative values that replaces it if the options ask for that.</summary>
    public static NdArray Bounded(NdArray x, RestoreOptions options)
    {
        using NdArray? replaced = options.NonNegative ? x : null;
        return replaced?.Clamp(0, double.PositiveInfinity) ?? x;
    }

    /// <summary>It goes through the model one way only.</summary>
    public override double Cost(RestoreTask task) => (task.StepCost / 2) + FilterCost;

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        Refuse.If(
            options.AsksForAnObjective || ChannelSetting.Sigma.IsGiven(options),
            $"{Title} takes no lambda, sigma, solver, start or limits. Choose a method such as tv.");
    }

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits)
    {
        long began = Stopwatch.GetTimestamp();
        NdArray x = limits.Cancellation.IsCancellationRequested
            ? new(observation.Stack.PictureSpace(observation.Unknown))
            : observation.Invert(picture);
        return Result.Direct(Bounded(x, observation.Options), Title, began, limits.Cancellation);
    }
}
