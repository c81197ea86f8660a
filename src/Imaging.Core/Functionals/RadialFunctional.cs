using Imaging.Kernels;

namespace Imaging;

/// <summary>A convex function φ(r) of a group's Euclidean length. Its proxes scale the whole group by a gain.</summary>
internal interface IRadialKernel
{
    static abstract V Value<V>(V r)
        where V : struct, ILanes<V>;

    static abstract V Conjugate<V>(V r)
        where V : struct, ILanes<V>;

    static abstract V ProxGain<V>(V r, V t)
        where V : struct, ILanes<V>;

    static abstract V ConjugateProxGain<V>(V r, V t)
        where V : struct, ILanes<V>;
}

/// <summary>Receives a radial functional's kernel as a type.</summary>
internal interface IRadialVisitor<out T>
{
    T Visit<G>()
        where G : struct, IRadialKernel;
}

/// <summary>Σ φ(‖group‖₂). A group spans some axes, and both parts of a complex number.</summary>
/// <param name="name">What to call it in messages.</param>
/// <param name="space">Its argument's space.</param>
/// <param name="axisMask">One bit for each axis that a group spans.</param>
internal abstract class RadialFunctional(string name, Space space, int axisMask) : Functional
{
    public int AxisMask => axisMask;

    public override Space Space => space;

    public override FunctionalTraits Traits => FunctionalTraits.Simple;

    protected Grid Grid { get; } = new Grid(space.Scalars).Grouped(space, axisMask);

    public abstract T Accept<T>(IRadialVisitor<T> visitor);

    public override string ToString() => name;
}

/// <inheritdoc/>
internal class RadialFunctional<G>(string name, Space space, int axisMask) : RadialFunctional(name, space, axisMask)
    where G : struct, IRadialKernel
{
    public override T Accept<T>(IRadialVisitor<T> visitor) => visitor.Visit<G>();

    // Every member of a group adds the group's value.
    protected internal override double ValueCore(NdArray x, Workspace workspace) =>
        Launch.ReduceOver<ValueKernel>(Grid, [x], 1).First / Grid.Members;

    // Lengths are measured in steps, so their squares neither overflow nor vanish, whatever the data's unit.
    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace) =>
        Launch.Over<ProxKernel>(Grid, [v, result], 1 / step, step);

    protected internal override double ConjugateCore(NdArray p, Workspace workspace) => ConjugateOfScaled(p, 1, workspace);

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace) =>
        Launch.Over<ConjugateProxKernel>(Grid, [v, result], 1, step);

    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace) =>
        Launch.ReduceOver<ConjugateKernel>(Grid, [p], scale).First / Grid.Members;

    /// <summary>(p₀·x)².</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Square<V, S>(ref S at)
        where V : struct, ILanes<V>
        where S : struct, ISite<V>
    {
        V x = at.Parameter(0) * at.Load(0);
        return x * x;
    }

    private readonly struct ValueKernel : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Square<V, S>(ref at);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) => at.Add(0, G.Value(V.Sqrt(total)));
    }

    private readonly struct ConjugateKernel : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Square<V, S>(ref at);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) => at.Add(0, G.Conjugate(V.Sqrt(total)));
    }

    private readonly struct ProxKernel : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Square<V, S>(ref at);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) =>
            at.Store(1, at.Load(0) * G.ProxGain(V.Sqrt(total) * at.Parameter(1), at.Parameter(1)));
    }

    private readonly struct ConjugateProxKernel : IGroupKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Square<V, S>(ref at);

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) =>
            at.Store(1, at.Load(0) * G.ConjugateProxGain(V.Sqrt(total), at.Parameter(1)));
    }
}
