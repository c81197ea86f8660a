using Imaging.Kernels;

namespace Imaging;

/// <summary>Weighted forward differences along up to three axes: the grid, and the formulas that kernels use on it.</summary>
internal sealed class Stencil(Space domain, (int Axis, double Weight, int Component)[] links, bool periodic)
{
    public Grid Grid { get; } = Grid.Linked(domain, links, periodic);

    /// <summary>One bit for each axis of the domain that is differenced.</summary>
    public int AxisMask => links.Sum(link => 1 << link.Axis);

    /// <summary>One component of Dx.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Forward<V, S>(ref S at, int x, int axis)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => at.WeightAfter(axis) * (at.Next(x, axis) - at.Load(x));

    /// <summary>Dᴴp, the negative divergence.</summary>
    [MethodImpl(AggressiveInlining)]
    public static V Adjoint<V, S>(ref S at, int p)
        where V : struct, ILanes<V>
        where S : struct, ISite<V> => Axes.Sum<Inflow, V, S>(ref at, p, default);

    /// <summary>result = scale·Dᴴp + addend, where a missing addend is zero.</summary>
    public void AddAdjoint(double scale, NdArray p, NdArray? addend, NdArray result) =>
        Launch.Over<Ungrouped<Inflow>>(Grid, [result, p, addend], scale);

    public Stencil Scaled(double scale) =>
        new(domain, [.. links.Select(link => link with { Weight = scale * link.Weight })], periodic);

    private readonly struct Inflow : IKernel, IAxisKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) =>
            at.Store(0, V.MultiplyAdd(at.Parameter(0), Adjoint<V, S>(ref at, 1), at.Has(2) ? at.Load(2) : default));

        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int p, V value) =>
            V.MultiplyAdd(at.WeightBefore(axis), at.Previous(p, axis), -(at.WeightAfter(axis) * at.Load(p, axis)));
    }
}
