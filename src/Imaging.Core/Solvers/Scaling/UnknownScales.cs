using Imaging.Kernels;

namespace Imaging;

/// <summary>A change of unknown x = s·u, element by element, that evens out the curvature of a problem's smooth terms.</summary>
internal sealed class UnknownScales(NdArray scales)
{
    private const int Probes = 8;

    /// <summary>
    /// Scaling pays if the longest row of the Hessian is this many times the geometric mean. Chance alone makes it up to 4.
    /// </summary>
    private const double Uneven = 10;

    /// <summary>
    /// Scales for a problem; null if they do not <see cref="Suit"/> it, or would gain nothing.
    /// </summary>
    public static UnknownScales? For(Problem problem, NdArray? initial)
    {
        if (!Suit(problem) || !DescentTrial.IsCalledFor(problem.Terms))
            return null;
        using var workspace = new Workspace();
        using NdArray x = initial?.Copy() ?? NdArray.Uninitialized(problem.Space);
        if (initial is null)
            problem.GuessInside(x, workspace);
        var hessian = new SmoothCurvature(problem.SplitSmooth().Smooth, x, isBound: true);
        using NdArray lengths = hessian.RowLengths(null, Probes, 0, workspace);
        if (!IsUneven(SmoothCurvature.Reals(lengths)))
            return null;
        NdArray found = hessian.Equilibrate(Probes, workspace), reals = SmoothCurvature.Reals(found);
        return double.IsFinite(reals.Norm()) ? new(Rounded(found, reals)) : null;
    }

    /// <summary>
    /// Whether a problem is convex, has a smooth term, and only such rough ones as treat each element by itself.
    /// </summary>
    public static bool Suit(Problem problem)
    {
        (Term[] smooth, Term[] rough) = problem.SplitSmooth();
        return smooth.Length > 0 && problem is { HasObjective: true, IsConvex: true } && rough.All(IsElementwise);

        bool IsElementwise(Term term) => term.Operator is null && problem.Space.Blocks.IsEmpty
            && CoordinateSteps.Weighted(term.Function, problem.Space, NdArray.Full(RealSpace(problem.Space), 1)) is not null;
    }

    /// <summary>The problem in u.</summary>
    public Problem Of(Problem problem)
    {
        (Term[] smooth, Term[] rough) = problem.SplitSmooth();
        return new Problem(problem.Space, [
            .. smooth.Select(term => term.Operator is { } c
                ? term with { Operator = new ScaledColumns(c, scales) }
                : term with { Function = new ScaledArgument(term.Function, scales, isRough: false) }),
            .. rough.Select(term => term with { Function = new ScaledArgument(term.Function, scales, isRough: true) }),
        ]);
    }

    /// <summary>Writes x = s·u.</summary>
    public void Restore(NdArray u, NdArray x) => SmoothPart.Weighted(x.SetScaled(1, u), scales);

    /// <summary>u = x/s, as a new array.</summary>
    public NdArray Remove(NdArray x) => ScaledArgument.Divide(x.Copy(), scales);

    private static Space RealSpace(Space space) => space.To(space.Type.Real);

    /// <summary>Rows that are empty, as under a mask, do not count.</summary>
    private static bool IsUneven(NdArray lengths)
    {
        double longest = lengths.Max();
        Totals totals = Launch.Reduce<LogLengths>([lengths], longest);
        return totals.First / totals.Second < -Math.Log(Uneven);
    }

    /// <summary>Makes the scales powers of two from 1 up, so that bounds on x hold exactly.</summary>
    private static NdArray Rounded(NdArray found, NdArray reals)
    {
        double least = reals.Min();
        Host.Compute(reals, reals, (from, to) =>
        {
            for (int i = 0; i < to.Length; i++)
                to[i] = Math.ScaleB(1, Math.ILogB(Math.Sqrt(2) * from[i] / least));
        });
        return found;
    }

    /// <summary>The logarithms of the positive lengths over the parameter, and their count.</summary>
    private readonly struct LogLengths : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V share = at.Load(0) / at.Parameter(0);
            at.Add(0, LaneMath.Log(V.IfLess(default, share, share, V.Of(1))));
            at.Add(1, V.IfLess(default, share, V.Of(1), default));
        }
    }
}
