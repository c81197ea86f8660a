using Imaging.Kernels;

namespace Imaging;

/// <summary>A function φ(r; a) of a length r, with a parameter a. It need not be convex.</summary>
internal interface IProfile
{
    static abstract V Value<V>(V r, V a)
        where V : struct, ILanes<V>;

    /// <summary>φ′(r)/r, by which the gradient scales a group.</summary>
    static abstract V Gain<V>(V r, V a)
        where V : struct, ILanes<V>;

    /// <summary>The ρ ≥ 0 that minimises t·φ(ρ) + ½(ρ − r)², for t &gt; 0; and r − ρ, in a form that does not cancel.</summary>
    static abstract V Prox<V>(V r, V t, V a, out V removed)
        where V : struct, ILanes<V>;

    static abstract V Conjugate<V>(V r, V a)
        where V : struct, ILanes<V>;
}

/// <summary>
/// Σ w·φ(‖group of x − y‖₂; a). It is a <see cref="RadialFunctional"/> with weights, a centre and a parameter, for
/// which the fused steps have no room. Its arrays have one value for each real number, the same throughout a group.
/// </summary>
/// <param name="name">What to call it in messages.</param>
/// <param name="space">Its argument's space.</param>
/// <param name="axisMask">One bit for each axis that a group spans.</param>
/// <param name="traits">Which of the profile's formulas hold, and its curvature without the weights.</param>
internal sealed class ProfileFunctional<P>(string name, Space space, int axisMask, FunctionalTraits traits) : Functional
    where P : struct, IProfile
{
    private const int CenterArray = 2;
    private const int WeightArray = 3;
    private const int ShapeArray = 4;

    private readonly Grid grid = new Grid(space.Scalars).Grouped(space, axisMask);
    private readonly (double Least, double Most) range = (1, 1);

    public override Space Space => space;

    public override FunctionalTraits Traits =>
        traits with { StrongConvexity = range.Least * traits.StrongConvexity, Lipschitz = range.Most * traits.Lipschitz };

    public NdArray? Center { get; init; }

    public NdArray? Weights
    {
        get;
        init
        {
            field = value;
            using NdArray? real = value?.Real();
            range = real is null ? range : (real.Min(), real.Max());
        }
    }

    /// <summary>The parameter a, unless <see cref="Shapes"/> gives one for each group.</summary>
    public double Shape { get; init; }

    public NdArray? Shapes { get; init; }

    /// <summary>A length in whose terms squares neither overflow nor vanish; by default, the step of the prox.</summary>
    public double? Unit { get; init; }

    internal override NdArray? Anchor => Center;

    public override string ToString() => name;

    // Every member of a group adds the group's value.
    protected internal override double ValueCore(NdArray x, Workspace workspace) =>
        Launch.ReduceOver<ValueKernel>(grid, [x, null, Center, Weights, Shapes], 1, 1, 1, 0, Shape).First / grid.Members;

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        if (traits.HasGradient)
            Map<GradientKernel>(x, result, 1, 1);
        else
            base.GradientCore(x, result, workspace);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        Map<ProxKernel>(v, result, 1, step);

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) =>
        traits.HasConjugate ? ConjugateOfScaled(p, 1, workspace) : base.ConjugateCore(p, workspace);

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
    {
        if (traits.IsConvex)
            Map<ConjugateProxKernel>(v, result, 1 / step, 1 / step);
        else
            base.ConjugateProx(v, step, result, workspace);
    }

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
    {
        if (!traits.HasConjugate)
            return base.ConjugateCore(p, workspace);
        Totals totals = Launch.ReduceOver<ConjugateKernel>(grid, [p, null, null, Weights, Shapes], scale, 1, 1, 0, Shape);
        return (totals.First / grid.Members) + (Center is null ? 0 : scale * p.Dot(Center));
    }

    internal override Functional? Reweighted(NdArray factors) => axisMask != 0
        ? null
        : new ProfileFunctional<P>(name, space, 0, traits)
        {
            Center = Center,
            Weights = Groups.Spread(Weights is null ? factors : factors * Weights.Real(), space, 0),
            Shape = Shape,
            Shapes = Shapes,
            Unit = Unit,
        };

    [MethodImpl(AggressiveInlining)]
    private static V Offset<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> =>
        at.Has(CenterArray) ? (at.Parameter(0) * at.Load(0)) - at.Load(CenterArray) : at.Parameter(0) * at.Load(0);

    [MethodImpl(AggressiveInlining)]
    private static V Square<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V d = at.Parameter(1) * Offset<V, S>(ref at);
        return d * d;
    }

    [MethodImpl(AggressiveInlining)]
    private static V Weight<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => at.Has(WeightArray) ? at.Load(WeightArray) : V.Of(1);

    [MethodImpl(AggressiveInlining)]
    private static V ShapeAt<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => at.Has(ShapeArray) ? at.Load(ShapeArray) : at.Parameter(4);

    private void Map<K>(NdArray x, NdArray result, double scale, double step)
        where K : struct, IGroupKernel
    {
        double unit = Unit ?? (range.Most > 0 ? step * range.Most : step);
        Launch.Over<K>(
            grid, [x, result, Center, Weights, Shapes], scale, 1 / unit, unit, step, Shape, 1 / Math.Sqrt(grid.Members));
    }

    private readonly struct ValueKernel : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Square<V, S>(ref at);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) =>
            at.Add(0, Weight<V, S>(ref at) * P.Value(V.Sqrt(total), ShapeAt<V, S>(ref at)));
    }

    private readonly struct GradientKernel : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Square<V, S>(ref at);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) => at.Store(
            1, Weight<V, S>(ref at) * Offset<V, S>(ref at) * P.Gain(V.Sqrt(total) * at.Parameter(2), ShapeAt<V, S>(ref at)));
    }

    /// <summary>A group of length zero has no direction, so if it must grow, all its members grow alike.</summary>
    private readonly struct ProxKernel : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Square<V, S>(ref at);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total)
        {
            V r = V.Sqrt(total) * at.Parameter(2);
            V w = Weight<V, S>(ref at);
            V length = P.Prox(r, w * at.Parameter(3), ShapeAt<V, S>(ref at), out _);
            V x = V.IfEqual(
                r, default, length * at.Parameter(5), Offset<V, S>(ref at) * V.IfEqual(length, r, V.Of(1), length / r));
            at.Store(1, V.IfEqual(w, default, at.Load(0), at.Has(CenterArray) ? x + at.Load(CenterArray) : x));
        }
    }

    /// <summary>Moreau's identity: t times what the prox with step 1/t takes from v/t.</summary>
    private readonly struct ConjugateProxKernel : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Square<V, S>(ref at);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total)
        {
            V r = V.Sqrt(total) * at.Parameter(2), t = Weight<V, S>(ref at) * at.Parameter(3);
            _ = P.Prox(r, t, ShapeAt<V, S>(ref at), out V removed);
            V gain = V.IfEqual(t, default, t, V.IfEqual(r, default, r, removed / r));
            at.Store(1, gain * Offset<V, S>(ref at) / at.Parameter(0));
        }
    }

    private readonly struct ConjugateKernel : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Square<V, S>(ref at);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total)
        {
            V w = Weight<V, S>(ref at), unweighted = V.IfEqual(total, default, total, V.Of(double.PositiveInfinity));
            at.Add(0, V.IfEqual(w, default, unweighted, w * P.Conjugate(V.Sqrt(total) / w, ShapeAt<V, S>(ref at))));
        }
    }
}
