using Imaging.Kernels;

namespace Imaging;

/// <summary>Updates of an <see cref="AdmmSplit"/> in one pass: for any elementwise g, and for a radial g of a stencil.</summary>
internal static class AdmmKernels
{
    // Arrays. The first is Cx, or x for a stencil.
    private const int Z = 1;
    private const int Target = 2;
    private const int Seen = 3;

    public static AdmmSplit Create(Term term, int number, SolverState state)
    {
        if (term.Function is ElementwiseFunctional elementwise)
            return elementwise.Accept(new Visitor(term, number, state, default, null));

        // A selection that keeps the grouped axes whole keeps the groups, and so acts as a mask.
        (Functional g, LinearOperator? selection) = term.Function is SelectedFunctional selected
            ? (selected.Inner, selected.Selection)
            : (term.Function, null);
        Space range = term.Operator!.Range;
        if (g is not RadialFunctional radial || term.Operator.Stencil is not { } stencil || radial.Space.Rank != range.Rank
            || Enumerable.Range(0, range.Rank)
                .Any(a => (radial.AxisMask >> a & 1) != 0 && radial.Space.Shape[a] != range.Shape[a])
            || (radial.AxisMask & 1) == 0 || (radial.AxisMask >> 1 & stencil.AxisMask) != 0)
        {
            return new AdmmSplit(term, number, state);
        }

        NdArray? seen = selection?.Adjoint(NdArray.Full(selection.Range, 1));
        seen = seen is { Space.IsComplex: true } ? NdArray.FromParts(seen.Real(), seen.Real()) : seen;
        return radial.Accept(
            new Visitor(term, number, state, stencil.Grid.Grouped(term.Operator.Domain, radial.AxisMask >> 1), seen));
    }

    /// <summary>αCx + (1 − α)z + u, where u = z − target.</summary>
    [MethodImpl(AggressiveInlining)]
    private static V Relaxed<V>(V image, V z, V target)
        where V : struct, ILanes<V> => V.MultiplyAdd(V.Of(AdmmSplit.Relaxation), image - z, z + (z - target));

    /// <summary>Leaves the argument of the prox in the target's place.</summary>
    public readonly struct Relax : IKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => at.Store(Target, Relaxed(at.Load(0), at.Load(Z), at.Load(Target)));
    }

    private readonly struct ElementwiseUpdate<K> : IKernel
        where K : struct, IElementwiseKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at)
        {
            V v = Relaxed(at.Load(0), at.Load(Z), at.Load(Target)), z = Elementwise<K, V, S>.Prox(ref at, v);
            at.Store(Z, z);
            at.Store(Target, z + (z - v));
        }
    }

    /// <summary>
    /// The parameters are 1/t and t. A difference that g does not see has no part in its group, and keeps its value.
    /// </summary>
    private readonly struct RadialUpdate<G> : IGroupKernel, IAxisKernel
        where G : struct, IRadialKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IGroupKernel.Gather<V, S>(ref S at) => Axes.Sum<RadialUpdate<G>, V, S>(ref at, Target, at.Parameter(0));

        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value)
        {
            V v = Relaxed(Stencil.Forward<V, S>(ref at, 0, axis), at.Load(Z, axis), at.Load(field, axis));
            at.Hold(field, axis, v);
            v *= at.Has(Seen) ? value * at.Load(Seen, axis) : value;
            return v * v;
        }

        [MethodImpl(AggressiveInlining)]
        static void IGroupKernel.Apply<V, S>(ref S at, V total) =>
            Axes.Sum<Shrinking, V, S>(ref at, Target, G.ProxGain(V.Sqrt(total) * at.Parameter(1), at.Parameter(1)));
    }

    private readonly struct Shrinking : IAxisKernel
    {
        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value)
        {
            V v = at.Held(field, axis), z = v * (at.Has(Seen) ? V.IfEqual(at.Load(Seen, axis), default, V.Of(1), value) : value);
            at.Store(Z, axis, z);
            at.Store(field, axis, z + (z - v));
            return value;
        }
    }

    private sealed class Visitor(Term term, int number, SolverState state, Grid grid, NdArray? seen)
        : IElementwiseVisitor<AdmmSplit>, IRadialVisitor<AdmmSplit>
    {
        AdmmSplit IElementwiseVisitor<AdmmSplit>.Visit<K>() => new ElementwiseSplit<K>(term, number, state);

        AdmmSplit IRadialVisitor<AdmmSplit>.Visit<G>() => new RadialSplit<G>(term, number, state, grid, seen);
    }

    private sealed class ElementwiseSplit<K>(Term term, int number, SolverState state) : AdmmSplit(term, number, state)
        where K : struct, IElementwiseKernel
    {
        public override void Update(NdArray x)
        {
            if (Operator is Identity)
                UpdateFrom(x);
            else
                base.Update(x);
        }

        public override void UpdateFrom(NdArray image)
        {
            ElementwiseSettings g = ((ElementwiseFunctional)Term.Function).Settings;
            Launch.Map<ElementwiseUpdate<K>>(
                [image, Z, Target, g.Data, g.Weights, g.Background], 0, 0, 0, Step, g.Lower, g.Upper);
        }
    }

    private sealed class RadialSplit<G>(Term term, int number, SolverState state, Grid grid, NdArray? seen)
        : AdmmSplit(term, number, state)
        where G : struct, IRadialKernel
    {
        public override void Update(NdArray x) => Launch.Over<RadialUpdate<G>>(grid, [x, Z, Target, seen], 1 / Step, Step);
    }
}
