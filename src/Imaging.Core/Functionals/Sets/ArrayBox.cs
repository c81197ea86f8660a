using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// A <see cref="Box"/> with bounds of its own for each element. It is no <see cref="ElementwiseFunctional"/>, so code that reads
/// one pair of bounds from those never meets it.
/// </summary>
/// <param name="description">The box.</param>
/// <param name="lower">The lower bounds, in the argument's space.</param>
/// <param name="upper">The upper bounds, likewise.</param>
internal sealed class ArrayBox(Functional description, NdArray lower, NdArray upper) : LeafFunctional(description, lower.Space)
{
    private NdArray Lower => lower;

    private NdArray Upper => upper;

    /// <summary>Whether some number lies between each pair of bounds. None lies beside a NaN.</summary>
    public static bool IsInhabited(NdArray lower, NdArray upper) =>
        Launch.Reduce<CountOfEmpty>([lower, upper]).First == 0;

    /// <summary>If x itself has such a box, joins all its bounds in one term, so that they all hold exactly.</summary>
    public static List<Term> Intersect(List<Term> terms)
    {
        Term[] boxes = [.. terms.Where(
            term => term is { Operator: null, Function: ArrayBox or ElementwiseFunctional { Traits.IsConstraint: true } })];
        if (boxes.Length < 2 || boxes.FirstOrDefault(term => term.Function is ArrayBox) is not { } host)
            return terms;

        var first = (ArrayBox)host.Function;
        NdArray least = first.Lower.Copy(), most = first.Upper.Copy();
        foreach (Functional box in boxes.Select(term => term.Function))
        {
            ElementwiseSettings? uniform = (box as ElementwiseFunctional)?.Settings;
            Launch.Map<Pointwise<Larger>>([least, least, (box as ArrayBox)?.Lower], uniform?.Lower ?? 0);
            Launch.Map<Pointwise<Smaller>>([most, most, (box as ArrayBox)?.Upper], uniform?.Upper ?? 0);
        }

        return IsInhabited(least, most)
            ? [host with { Function = new ArrayBox(first, least, most) }, .. terms.Where(term => !boxes.Contains(term))]
            : throw new ArgumentException("The constraints leave no solution: at some element, the boxes do not meet.");
    }

    /// <summary>Writes x within the bounds. The result may be x itself.</summary>
    public void Clamp(NdArray x, NdArray result) => Launch.Map<Projection>([result, x, lower, upper]);

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        Totals totals = Launch.Reduce<Violation>([x, x, lower, upper]);
        return double.IsNaN(totals.First) ? double.NaN : Indicator(totals.First == 0);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) => Clamp(v, result);

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) =>
        Launch.Map<Overshoot>([result, v, lower, upper], 1 / step, step);

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
        Launch.Reduce<Support>([p, p, lower, upper], scale).First;

    internal override Functional Reweighted(NdArray factors) => this;

    /// <summary>x within the third and fourth arrays. NaN stays NaN on every device.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Within<V, S>(ref S at, V x)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => V.IfEqual(x, x, LaneMath.Clamp(x, at.Load(2), at.Load(3)), x);

    private readonly struct Projection : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, Within(ref at, at.Load(1)));
    }

    private readonly struct Violation : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(1), nearest = Within(ref at, x);
            at.Add(0, V.IfEqual(x, nearest, default, V.Abs(x - nearest)));
        }
    }

    /// <summary>Moreau's identity, in the form that is exactly zero where no bound is met.</summary>
    private readonly struct Overshoot : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            // A GPU may fuse the product with the difference, which would then leave the product's rounding.
            V u = at.Parameter(0) * at.Load(1), nearest = Within(ref at, u);
            at.Store(0, V.IfEqual(u, nearest, default, at.Parameter(1) * (u - nearest)));
        }
    }

    /// <summary>Each slope times the bound that it points to. A slope of zero gives zero, even toward infinity.</summary>
    private readonly struct Support : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V p = at.Parameter(0) * at.Load(1);
            at.Add(0, V.IfEqual(p, default, default, p * V.IfLess(p, default, at.Load(2), at.Load(3))));
        }
    }

    private readonly struct CountOfEmpty : IKernel
    {
        // The width is NaN beside a NaN, and between two infinities of one sign.
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V width = at.Load(1) - at.Load(0);
            at.Add(0, V.IfEqual(width, V.Abs(width), default, V.Of(1)));
        }
    }

    private readonly struct Larger : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.Max(x, t);
    }

    private readonly struct Smaller : IPointwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IPointwiseKernel.Apply<V>(V x, V t) => V.Min(x, t);
    }
}
