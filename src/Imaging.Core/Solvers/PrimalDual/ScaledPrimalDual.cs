using System.Diagnostics.CodeAnalysis;
using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// The primal-dual method with a step for each sample (Pock and Chambolle, 2011), for a <see cref="BlurredVolume"/>. As in
/// Richardson and Lucy's iteration, a sample's step grows with its brightness, and with how little of its light the data sees.
/// </summary>
/// <remarks>
/// ADMM has one penalty for all of a term, which suits neither counts that span decades nor a frame that is mostly margin.
/// Here, for any sizes d > 0 and dual steps S, the primal steps T = d / |A|ᴴS|A|d give ‖S^½ A T^½‖ ≤ 1, by Schur's test. The
/// sizes follow x for a while and then stay, so the iteration converges.
/// The residual is the last step's gain, Σ Δx²/T, over the objective. It says that progress has become slow; faint, smooth
/// errors may remain.
/// </remarks>
internal sealed class ScaledPrimalDual : Solver
{
    /// <summary>On simulated stacks, the PSNR was near its peak at this residual, after 30 to 400 steps.</summary>
    public const double UsualTolerance = 2.5e-4;

    // These constants took the fewest steps on simulated confocal and widefield stacks of 10 to 3000 photons.

    /// <summary>The part of the bound on the steps that goes to the prior.</summary>
    private const double PriorShare = 0.3;

    /// <summary>What is added to each size, as a share of the data's mean size, so that a sample can leave zero.</summary>
    private const double Faintest = 0.1;

    /// <summary>What is added to the share of each sample's light that is seen, so that no step is unbounded.</summary>
    private const double LeastSeen = 0.01;

    /// <summary>The primal steps are this many of Richardson and Lucy's, over the root of the prior's relative weight.</summary>
    private const double BoostAtUnitWeight = 0.18;

    /// <summary>That boost starts at 1 and grows by this much a step, so that the start's noise dies down first.</summary>
    private const double BoostGrowth = 0.25, LargestBoost = 10;

    /// <summary>The sizes follow x at ever longer waits, up to an age. Following it further doubled the steps.</summary>
    private const int FirstWait = 5, AgePerWait = 3, LastScaling = 50;

    private readonly StrongBox<double> age;
    private readonly StrongBox<double> nextScaling;
    private readonly NdArray extrapolated;
    private readonly NdArray steps;
    private BlurredVolume problem;
    private ScaledFit fit;
    private ScaledDifferences prior;

    private ScaledPrimalDual(Problem terms, NdArray? initial)
        : base(terms, initial)
    {
        age = State.Scalar("age");
        nextScaling = State.Scalar("next scaling");
        extrapolated = State.Uninitialized("extrapolated", X.Space);
        steps = State.Array("steps", X.Space, array => array.Fill(1));
        Reason = "A volume is seen through a blur, and steps that follow its brightness get furthest.";
        Load(terms);
    }

    public override string Name => "scaled-pdhg";

    internal override string Description => "Primal-dual, with a step for each sample";

    /// <summary>The solver for an objective, or null if that is no <see cref="BlurredVolume"/>.</summary>
    public static ScaledPrimalDual? TryCreate(Functional objective, NdArray? initial)
    {
        var terms = new Problem(objective, initial?.Space);
        return BlurredVolume.Of(terms) is null ? null : new(terms, initial);
    }

    public override Measurement Measure()
    {
        double objective = fit.Value(X) + prior.Value(X);
        double gain = Launch.Reduce<ScaledKernels.Gain>([X, extrapolated, steps]).First;

        // An objective within rounding of zero cannot be lowered by a share of itself.
        double residual = gain == 0 ? 0 : gain / (Math.Max(objective, 0) + fit.Rounding);
        return new()
        {
            Iteration = Iteration,
            Objective = objective,
            Residual = double.IsFinite(objective + gain) ? residual : double.NaN,
        };
    }

    [MemberNotNull(nameof(problem), nameof(fit), nameof(prior))]
    private protected override void Load(Problem terms)
    {
        problem = BlurredVolume.Of(terms) ?? throw new ArgumentException("The new objective is not that of a blurred volume.");
        fit = new ScaledFit(problem, State);
        prior = new ScaledDifferences(problem.Prior, X.Space, State);
        X.CopyTo(extrapolated);
        age.Value = 0;
        nextScaling.Value = 0;
    }

    private protected override int TakeSteps(int most)
    {
        if (age.Value == nextScaling.Value && age.Value <= LastScaling)
            Rescale();
        age.Value++;

        fit.Ascend(extrapolated);
        prior.Ascend(extrapolated);
        using var lease = State.Workspace.Rent(X.Space, out NdArray force);
        prior.AddForce(fit.Force(force));
        Launch.Map<ScaledKernels.Descent>([X, extrapolated, force, steps], problem.Bounds.Lower, problem.Bounds.Upper, 1);
        return 1;
    }

    /// <summary>Chooses all the steps for the present x.</summary>
    private void Rescale()
    {
        nextScaling.Value += Math.Max(FirstWait, Math.Floor(age.Value / AgePerWait));
        double wanted = BoostAtUnitWeight / Math.Sqrt(problem.Prior.Weight / fit.Slope);
        double boost = Math.Clamp(wanted, 1, Math.Min(LargestBoost, 1 + (BoostGrowth * Iteration)));

        using var lease = State.Workspace.Rent(X.Space, out NdArray load);
        NdArray sizes = steps.SetMapped<ScaledKernels.Size>(X, Faintest * fit.Level);
        fit.Rescale(sizes, boost, load);
        Launch.Map<ScaledKernels.PrimalSteps>([steps, load], 1 - PriorShare, LeastSeen * fit.Stiffness / boost);
        prior.Rescale(steps, PriorShare);
    }
}
