namespace Imaging;

/// <summary>
/// Tries to refute that a point is a minimum, by finding a lower one. The net force is judged beside the largest force, so it
/// says little of unknowns on which the objective depends only weakly. A Newton step gives those their due. Only a fall of the
/// true objective counts, so a minimum is never refuted.
/// </summary>
internal sealed class DescentTrial(NdArray x, IReadOnlyList<Term> terms, Workspace workspace)
{
    private const int Probes = 2;
    private const int NewtonSteps = 8;

    /// <summary>With so few unknowns, conjugate gradients can afford to reach even the softest direction.</summary>
    private const int Few = 32;

    /// <summary>A residual leaves the objective up to about this many times itself above the minimum.</summary>
    private const double Allowance = 2;

    /// <summary>
    /// A Newton step may run far where no term sees x, and a transform's rounding can then lower the objective by chance. So a
    /// fall must exceed the rounding there this many times.
    /// </summary>
    private const double Distrust = 8;

    /// <summary>Weights that lie further apart than this can hide a force.</summary>
    private const double WidestWeights = 100;

    /// <summary>
    /// The shares of a Newton step that are tried. The rough terms, which it does not know, may allow only a part.
    /// </summary>
    private static readonly double[] Lengths = [1, 0.25, 0.03];

    /// <summary>Whether a smooth term may treat the unknowns very differently, as no blur or transform does.</summary>
    public static bool IsCalledFor(IReadOnlyList<Term> terms) =>
        terms.All(term => term.Function.Known.HasValue) && terms.Any(term => IsSmooth(term) && !IsEven(term));

    /// <summary>The largest fall that was found beyond rounding, as a residual.</summary>
    public double Gain(NdArray net)
    {
        var hessian = new SmoothCurvature([.. terms.Where(IsSmooth)], x);
        using NdArray scales = hessian.Equilibrate(Probes, workspace);
        using var first = workspace.Rent(x.Space, out NdArray newton);
        using var second = workspace.Rent(x.Space, out NdArray trial);
        using var third = workspace.Rent(x.Space, out NdArray scratch);
        var jacobi = new DelegateLinearOperator("the squared scales", x.Space, x.Space, Precondition, Precondition);
        double here = Objective(x), fall = 0;
        newton.Fill(0);
        int[] runs = x.Space.Scalars <= Few ? [1, NewtonSteps, 4 * Few] : [1, NewtonSteps];
        foreach (int steps in runs)
        {
            ConjugateGradient.Improve(hessian, jacobi, net, newton, 0, x.Type.Epsilon, steps, workspace);
            if (!double.IsFinite(newton.Norm()))
                break;
            foreach (double length in Lengths)
            {
                double there = ObjectiveInside(trial.SetCombination(1, x, -length, newton));
                if (here - there > fall)
                    fall = double.MaxNumber(fall, here - there - (Distrust * Rounding(trial, there, scratch)));
            }
        }

        fall -= fall > 0 ? Rounding(x, here, scratch) : 0;
        return fall > 0 ? Math.Min(1, fall / (Allowance * Math.Abs(here))) : 0;

        void Precondition(NdArray v, NdArray result, Workspace _) =>
            SmoothPart.Weighted(SmoothPart.Weighted(result.SetScaled(1, v), scales), scales);
    }

    private static bool IsSmooth(Term term) =>
        term.Function is ElementwiseFunctional { Settings.Curvature: > 0 } || term.Function.Known.HasGradient;

    private static bool IsEven(Term term)
    {
        bool evenFunction = term.Function is ElementwiseFunctional { Settings.WeightRange: var (least, most) }
            ? least <= 0 || most <= WidestWeights * least
            : term.Function.Known.HasProx;
        return evenFunction && (term.Operator is null || Conditioning.IsEven(term.Operator));
    }

    private double Objective(NdArray at) => Optimality.ValueOf(terms, at, workspace);

    /// <summary>The objective once a point has been drawn into the constraints on x; infinite if any is then broken.</summary>
    private double ObjectiveInside(NdArray trial)
    {
        using var lease = workspace.Rent(x.Space, out NdArray inside);
        Term[] constraints = [.. terms.Where(term => term.Constrains)];
        foreach (Term term in constraints.Where(term => term is { Operator: null or Identity, Function.Known.HasProx: true }))
        {
            term.Function.ProxCore(trial, x.Type.Epsilon * x.Type.Epsilon, inside, workspace);
            inside.CopyTo(trial);
        }

        return constraints.All(term => Holds(term, trial)) ? Objective(trial) : double.PositiveInfinity;
    }

    private bool Holds(Term term, NdArray at)
    {
        using var lease = workspace.Rent(term.Operator?.Range ?? x.Space, out NdArray image);
        return double.IsFinite(term.Function.ValueCore(term.Operator?.Apply(at, image, workspace) ?? at, workspace));
    }

    /// <summary>How much the objective changes from its value when each number of a point moves by a few roundings.</summary>
    private double Rounding(NdArray at, double value, NdArray scratch)
    {
        double epsilon = 4 * x.Type.Epsilon, change = 0;
        using NdArray jitter = SmoothPart.Weighted(SmoothCurvature.Signs(x.Space, 0), at);
        foreach (double sign in (ReadOnlySpan<double>)[-1, 1])
            change = Math.Max(change, Math.Abs(Objective(scratch.SetCombination(1, at, sign * epsilon, jitter)) - value));
        return change + (epsilon * Math.Abs(value));
    }
}
