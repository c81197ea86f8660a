using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Finds a penalty for each split, and adapts it. Every rule is a ratio of the problem's own quantities, so a change of units
/// changes nothing.
/// </summary>
/// <remarks>
/// The spectral-radius rule of Lozenski, McCann and Wohlberg (arXiv 2502.21202) sets ρ to the change in the multiplier over the
/// change in z. Here the changes are those since the last adaptation, which are steadier than one step's, and adaptations grow
/// ever rarer. The constants took the fewest steps over deblurring with each data term, and inpainting.
/// </remarks>
internal sealed class AdmmPenalties
{
    private const int FirstWait = 10;
    private const int AgePerWait = 5;
    private const double Bias = 1.5;
    private const double LargestChange = 10;

    /// <summary>
    /// A split that rests on a kink asks for an ever larger penalty. Beyond this ratio to the stiffest other term, the x-step's
    /// rounding would hide that term.
    /// </summary>
    private const double WidestStiffnesses = 1e9;

    private readonly AdmmSplit[] splits;
    private readonly double gentlestQuadratic, stiffestQuadratic;
    private readonly StrongBox<double> age;
    private readonly StrongBox<double> next;
    private readonly (NdArray Z, NdArray Target)[] earlier;

    public AdmmPenalties(Term[] quadratics, AdmmSplit[] splits, SolverState state)
    {
        (this.splits, age, next) = (splits, state.Scalar("age"), state.Scalar("next balance"));
        earlier = [.. splits.Select((split, r) =>
            (state.Uninitialized($"earlier z {r}", split.Z.Space), state.Uninitialized($"earlier target {r}", split.Z.Space)))];
        gentlestQuadratic = quadratics.Select(term => Stiffness(term.Weight, term.Operator!))
            .Where(IsUsable).DefaultIfEmpty(double.PositiveInfinity).Min();
        stiffestQuadratic = quadratics.Select(term => Stiffness(term.Weight, term.Operator!)).DefaultIfEmpty().Max();
    }

    /// <summary>Σ ρ‖C‖‖Δz‖ for each step before the last adaptation, which is about the net force on x.</summary>
    public double Drift { get; private set; }

    /// <summary>
    /// Chooses the penalties for a point x, whatever they were. Each z starts at Cx with no multiplier; or, if warm, keeps its
    /// value and its multiplier.
    /// </summary>
    public void Start(NdArray x, bool warm, Workspace workspace)
    {
        Span<double> chosen = stackalloc double[splits.Length];
        double gentlest = gentlestQuadratic;
        for (int r = 0; r < splits.Length; r++)
        {
            AdmmSplit split = splits[r];
            NdArray image = split.Operator.Apply(x, warm ? earlier[r].Z : split.Z, workspace);
            chosen[r] = split.Term.IsDenoiser ? 0 : split.Term.Weight * Curvature(split, image, workspace);
            if (Stiffness(chosen[r], split.Operator) is var stiffness && IsUsable(stiffness))
                gentlest = Math.Min(gentlest, stiffness);
        }

        for (int r = 0; r < splits.Length; r++)
        {
            // A constraint or a denoiser has no curvature of its own, and starts gentler than every other term.
            AdmmSplit split = splits[r];
            double gentler = (IsUsable(gentlest) ? gentlest : 1) / Stiffness(10, split.Operator);
            double penalty = split.FixedPenalty ?? (IsUsable(chosen[r]) ? chosen[r] : IsUsable(gentler) ? gentler : 1);
            if (warm)
                split.Rescale(penalty / split.Penalty.Value);
            else
                split.Z.CopyTo(split.Target);
            split.Penalty.Value = penalty;
        }

        // Warm multipliers belong to the old data, so changes count only from the end of the next step.
        (age.Value, next.Value) = (warm ? -1 : 0, FirstWait);
        if (!warm)
            Remember();
    }

    /// <summary>Counts a step, and says whether the penalties changed.</summary>
    public bool AfterStep()
    {
        if (++age.Value == 0)
            Remember();
        if (age.Value < next.Value)
            return false;
        double wait = Math.Max(FirstWait, Math.Floor(age.Value / AgePerWait));
        next.Value += wait;
        Drift = 0;
        for (int r = 0; r < splits.Length; r++)
        {
            (AdmmSplit split, (NdArray z, NdArray target)) = (splits[r], earlier[r]);
            Totals squares = Launch.Reduce<Changes>([split.Z, split.Target, z, target]);
            Drift += split.Penalty.Value * split.Operator.NormBound * Math.Sqrt(squares.First) / wait;

            // Changes that rounding explains say nothing, and following them would send the penalty astray.
            double rounding = 64 * z.Type.Epsilon * Math.Sqrt(squares.Third);
            double ratio = ((Bias * Math.Sqrt(squares.Second)) + rounding) / (Math.Sqrt(squares.First) + rounding);
            if (IsUsable(ratio) && split.Adapts)
                split.Rescale(Math.Clamp(ratio, 1 / LargestChange, LargestRise(split)));
        }

        Remember();
        return true;
    }

    private static bool IsUsable(double value) => value > 0 && double.IsFinite(value);

    private static double Stiffness(double weight, LinearOperator a) => weight * a.NormBound * a.NormBound;

    /// <summary>
    /// A share of a prior's value over ‖z‖², or of a data term's curvature at data of the usual size. A low start is fastest.
    /// </summary>
    private static double Curvature(AdmmSplit split, NdArray z, Workspace workspace)
    {
        Functional g = split.Term.Function;
        if (g is ElementwiseFunctional { Settings: { Data: not null } settings })
            return 0.1 * settings.WeightRange.Most * FirstGuess.TypicalCurvature(settings);

        // A start often fits a term to within rounding, and then only a second point shows its scale.
        using var lease = workspace.Rent(z.Space, out NdArray half);
        double value = g.ValueCore(z, workspace);
        double halfway = g is RadialFunctional ? 0 : g.ValueCore(half.SetScaled(0.5, z), workspace);
        return 0.25 * Math.Max(value, halfway) / z.Dot(z);
    }

    private double LargestRise(AdmmSplit split)
    {
        double others = stiffestQuadratic;
        foreach (AdmmSplit other in splits)
            others = other == split ? others : Math.Max(others, Stiffness(other.Penalty.Value, other.Operator));
        double room = WidestStiffnesses * others / Stiffness(split.Penalty.Value, split.Operator);
        return IsUsable(room) ? Math.Clamp(room, 1, LargestChange) : LargestChange;
    }

    private void Remember()
    {
        for (int r = 0; r < splits.Length; r++)
        {
            splits[r].Z.CopyTo(earlier[r].Z);
            splits[r].Target.CopyTo(earlier[r].Target);
        }
    }

    /// <summary>The squared norms of the change in z, of the change in u, and of z and the target together.</summary>
    private readonly struct Changes : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V z = at.Load(0), target = at.Load(1), moved = z - at.Load(2), pushed = moved - (target - at.Load(3));
            at.Add(0, moved * moved);
            at.Add(1, pushed * pushed);
            at.Add(2, (z * z) + (target * target));
        }
    }
}
