namespace Imaging;

/// <summary>The least squares with ½λ‖x‖², by conjugate gradients. For k-space this is SENSE.</summary>
internal sealed record Tikhonov() : Method(RestoreMethod.Sense)
{
    /// <summary>The automatic λ, as a multiple of the noise's variance over the picture's.</summary>
    private const double WeightPerVariance = 20;

    private const int UsualSteps = 100;

    public override bool HasWeight => true;

    public override double Cost(RestoreTask task) => task.StepCost * Steps(task.Options, UsualSteps);

    public override void Check(RestoreOptions options)
    {
        base.Check(options);
        Refuse.If(options is not { Solver: null, LambdaRule: null }, "SENSE takes no solver, and no rule for lambda.");
    }

    public override bool IsOpen(RestoreOptions options, int channel) => options.Lambda[channel] is null;

    public override Choices Choose(Tuner tuner)
    {
        if (tuner.Options.Lambda[tuner.Channel] is { } given)
            return tuner.Known with { Lambda = given };
        NoiseFinding noise = tuner.FindNoise();
        (NdArray y, LinearOperator model) = tuner.Observation.Equations(tuner.Region);
        return noise.Choices with { Lambda = WeightPerVariance * Math.Pow(noise.Sigma / y.Norm(), 2) * model.Domain.Length };
    }

    public override Result Solve(Observation observation, Patch picture, Choices choices, SolverOptions limits)
    {
        (NdArray y, LinearOperator model) = observation.Equations(picture);
        return Drive(new Cgls(y, model, limits.Initial, choices.Lambda ?? 0), observation, picture, limits);
    }
}
