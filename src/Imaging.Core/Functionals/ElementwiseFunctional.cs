using Imaging.Kernels;

namespace Imaging;

/// <summary>Receives an elementwise functional's kernel as a type.</summary>
internal interface IElementwiseVisitor<out T>
{
    T Visit<K>()
        where K : struct, IElementwiseKernel;
}

/// <summary>Σ wᵢ φ(xᵢ; yᵢ) over the real numbers of an array, each held between two bounds.</summary>
internal abstract class ElementwiseFunctional(ElementwiseSettings settings) : Functional
{
    public ElementwiseSettings Settings => settings;

    public override Space? Space => (settings.Data ?? settings.Weights)?.Space;

    public override FunctionalTraits Traits => FunctionalTraits.Simple with
    {
        HasGradient = settings is { IsSmooth: true, IsBounded: false },
        IsConstraint = IsZero && settings.IsBounded,
        StrongConvexity = Math.Max(0, settings.WeightRange.Least) * settings.Curvature ?? 0,
        Lipschitz = settings.IsBounded ? null : settings.WeightRange.Most * settings.Curvature,
    };

    /// <summary>Whether it is nothing but its bounds.</summary>
    public bool IsZero => settings is { Curvature: 0, Data: null };

    internal override NdArray? Anchor => settings.Data;

    public abstract ElementwiseFunctional With(ElementwiseSettings changed);

    public abstract T Accept<T>(IElementwiseVisitor<T> visitor);

    public override string ToString() => settings.Name;

    internal override IEnumerable<Term> Terms(Space space) => IsZero && !settings.IsBounded ? [] : base.Terms(space);
}

/// <inheritdoc/>
internal sealed class ElementwiseFunctional<K>(ElementwiseSettings settings) : ElementwiseFunctional(settings)
    where K : struct, IElementwiseKernel
{
    public override ElementwiseFunctional With(ElementwiseSettings changed) => new ElementwiseFunctional<K>(changed);

    public override T Accept<T>(IElementwiseVisitor<T> visitor) => visitor.Visit<K>();

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        Totals totals = Reduce<ValueKernel>(x, 1);
        return totals.Largest > 0 ? double.PositiveInfinity : totals.First;
    }

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        if (!Settings.IsSmooth || Settings.IsBounded)
            base.GradientCore(x, result, workspace);
        else
            Map<GradientKernel>(result, x, 1);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        Map<ProxKernel>(result, v, step);

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) => ConjugateOfScaled(p, 1, workspace);

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) =>
        Map<ConjugateProxKernel>(result, v, 1 / step, step);

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
        Reduce<ConjugateKernel>(p, scale).First;

    private void Map<TKernel>(NdArray result, NdArray x, double scale, double step = 0)
        where TKernel : struct, IKernel =>
        Launch.Map<TKernel>(
            [result, x, null, Settings.Data, Settings.Weights, Settings.Background],
            scale,
            step,
            0,
            scale,
            Settings.Lower,
            Settings.Upper);

    private Totals Reduce<TKernel>(NdArray x, double factor)
        where TKernel : struct, IKernel =>
        Launch.Reduce<TKernel>(
            [x, null, null, Settings.Data, Settings.Weights, Settings.Background],
            factor,
            0,
            0,
            1,
            Settings.Lower,
            Settings.Upper);

    private readonly struct ValueKernel : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V x = at.Load(0);
            at.Add(0, Elementwise<K, V, S>.Value(ref at, x));
            at.Offer(Elementwise<K, V, S>.Violation(ref at, x));
        }
    }

    private readonly struct GradientKernel : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, Elementwise<K, V, S>.Derivative(ref at, at.Load(1)));
    }

    private readonly struct ProxKernel : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(0, Elementwise<K, V, S>.Prox(ref at, at.Load(1)));
    }

    /// <summary>
    /// Moreau's identity: t·(u − prox(u, 1/t)) at u = v/t. It is exactly zero, and so feasible, where nothing acts on u.
    /// </summary>
    private readonly struct ConjugateProxKernel : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V u = at.Parameter(0) * at.Load(1);
            at.Store(0, at.Parameter(1) * (u - Elementwise<K, V, S>.Prox(ref at, u)));
        }
    }

    private readonly struct ConjugateKernel : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Add(0, Elementwise<K, V, S>.ConjugateAbout(ref at, at.Parameter(0) * at.Load(0), default));
    }
}
