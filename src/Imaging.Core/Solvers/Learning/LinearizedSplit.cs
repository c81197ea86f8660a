using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A split whose prox is the derivative of another's at its solution. If p is a subgradient at z, the prox of any step t takes
/// z + tp to z, and its derivative there is (I + tH)⁻¹ for one curvature H. So the penalty may adapt as usual.
/// </summary>
/// <remarks>
/// The derivative is a central difference, which serves every convex term, and is itself a prox even where it straddles a kink.
/// It is taken of the conjugate's prox, which gives p. Under a stiff penalty, the rounding of z would hide the change in that.
/// </remarks>
internal sealed class LinearizedSplit : AdmmSplit
{
    /// <summary>
    /// The penalty stays within this many times the one that the solution ended with. Nearly dependent kinks would drive it ever
    /// higher, while the solve stood still.
    /// </summary>
    private const double MostRise = 3;

    /// <summary>A misfit below this share of its data shortens the differences, down to a limit.</summary>
    private const double SmallMisfit = 0.1, LeastShortening = 1e-6;

    private readonly Functional function;
    private readonly NdArray point, subgradient;
    private readonly double reach, stiffest;

    public LinearizedSplit(Term term, AdmmSplit solved, double reach, int number, SolverState state)
        : base(term, number, state)
    {
        (function, point) = (solved.Term.Function, solved.Z);
        stiffest = MostRise * solved.Penalty.Value;
        subgradient = state.Uninitialized($"subgradient {number}", Z.Space);
        using var lease = Workspace.Rent(Z.Space, out NdArray argument);
        argument.SetCombination(2 / solved.Step, point, -1 / solved.Step, solved.Target);
        ConjugateProx(function, argument, 1 / solved.Step, subgradient);
        this.reach = reach * Shortening(argument, solved.Step);
    }

    /// <summary>⟨z, p⟩, for the subgradient p at the solution.</summary>
    public double AlongSubgradient() => Z.Dot(subgradient);

    public override void Rescale(double factor) => base.Rescale(Math.Min(factor, stiffest / Penalty.Value));

    public override void UpdateFrom(NdArray image)
    {
        Launch.Map<AdmmKernels.Relax>([image, Z, Target]);
        using var first = Workspace.Rent(Z.Space, out NdArray argument);
        using var second = Workspace.Rent(Z.Space, out NdArray change);
        argument.SetCombination(1 / Step, point, 1, subgradient);
        double h = reach * SizeOf(argument) / SizeOf(Target);
        ConjugateProx(function, argument.SetCombination(1, argument, h, Target), 1 / Step, change);
        ConjugateProx(function, argument.SetCombination(1, argument, -2 * h, Target), 1 / Step, Z);

        // The new u is this change over 2h.
        change.SetCombination(1, change, -1, Z);
        Z.SetCombination(1, Target, -0.5 / h, change);
        Target.SetCombination(1, Target, -1 / h, change);
    }

    /// <summary>The size of the elements that hold most of an array, however few they are; 1 if all are zero.</summary>
    private static double SizeOf(NdArray x)
    {
        Totals powers = Launch.Reduce<Powers>([x]);
        return powers.Second == 0 ? 1 : Math.Sqrt(powers.Second / powers.First);
    }

    /// <summary>
    /// A loss has its kinks near its data, so a difference must be short beside the misfit, and yet long beside the rounding of
    /// the data. In single precision, a root weighs the two. It overwrites the argument.
    /// </summary>
    private double Shortening(NdArray argument, double step)
    {
        if (function.Anchor is not { } y || function is ElementwiseFunctional { Settings: { Curvature: 1, IsBounded: false } })
            return 1;
        double size = SizeOf(argument), misfit = SizeOf(argument.SetCombination(1, argument, -1 / step, y));
        double share = Math.Clamp(misfit / (SmallMisfit * size), LeastShortening, 1);
        return Z.Type.IsDouble ? share : Math.Sqrt(share);
    }

    /// <summary>Looks through a selection, whose own way, by Moreau's identity, rounds as badly as the prox does.</summary>
    private void ConjugateProx(Functional g, NdArray v, double step, NdArray result)
    {
        if (g is not SelectedFunctional { Selection: var selection } selected)
        {
            g.ConjugateProx(v, step, result, Workspace);
            return;
        }

        using var first = Workspace.Rent(selection.Range, out NdArray part);
        using var second = Workspace.Rent(selection.Range, out NdArray moved);
        ConjugateProx(selected.Inner, selection.Apply(v, part, Workspace), step, moved);
        selection.Adjoint(moved, result, Workspace);
    }

    /// <summary>Σx² and Σx⁴.</summary>
    private readonly struct Powers : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0), square = x * x;
            at.Add(0, square);
            at.Add(1, square * square);
        }
    }
}
