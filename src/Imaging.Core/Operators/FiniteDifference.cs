using Imaging.Kernels;

namespace Imaging;

/// <summary>
/// Forward differences, x[i + 1] − x[i], along some axes. The result has a new first axis with one component for each.
/// Each space axis is weighted by the smallest spacing over its own, so the unit of length does not matter.
/// </summary>
public sealed class FiniteDifference : LinearOperator
{
    private readonly (int Axis, double Weight, int Component)[] links;
    private readonly Stencil[] stencils;
    private readonly bool periodic;

    /// <param name="space">The domain.</param>
    /// <param name="boundary">What follows the last sample.</param>
    /// <param name="axes">The axes to difference; by default, the space axes.</param>
    public FiniteDifference(Space space, Boundary boundary = Boundary.Reflect, int[]? axes = null)
        : this(space, axes is null ? space.AxesOf(AxisRole.Space) : space.ResolveAxes(axes), boundary)
    {
    }

    private FiniteDifference(Space space, int[] axes, Boundary boundary)
        : base(space, RangeOf(space, axes.Length))
    {
        periodic = boundary is Boundary.Reflect or Boundary.Periodic
            ? boundary == Boundary.Periodic
            : throw new ArgumentException($"Differences take a Reflect or Periodic boundary, not {boundary}.");
        double finest = axes.Select(a => space.Axes[a])
            .Where(axis => axis is { Role: AxisRole.Space, Length: > 1 }).Min(axis => (double?)axis.Spacing) ?? 1;
        links = [.. axes.Select((a, component) =>
            (a, space.Axes[a].Role == AxisRole.Space ? finest / space.Axes[a].Spacing : 1, component))];
        stencils = [.. links.Chunk(Grid.MaxAxes).Select(some => new Stencil(space, some, periodic))];
    }

    internal IEnumerable<int> DifferencedAxes => links.Select(link => link.Axis);

    internal bool IsPeriodic => periodic;

    internal override Stencil? Stencil => stencils is [Stencil only] ? only : null;

    /// <summary>These are the frame's periodic differences, less those that leave the domain.</summary>
    internal override Lifting? Lift(Space frame)
    {
        if (periodic)
            return base.Lift(frame);
        var core = new FiniteDifference(Lifting.Grown(Domain, frame), [.. links.Select(link => link.Axis)], Boundary.Periodic);
        using NdArray inside = NdArray.Full(Range, 1);
        foreach ((int axis, _, int component) in links)
        {
            long[] start = new long[Range.Rank], shape = [.. Range.Shape];
            (start[0], shape[0], start[axis + 1], shape[axis + 1]) = (component, 1, Domain.Shape[axis] - 1, 1);
            inside.SetSlice(start, new NdArray(new Space(shape).To(Range.Type).To(Range.Device)));
        }

        return Lifting.Corner(core.Range, Range).Then(new Diagonal(inside)) with { Core = core };
    }

    /// <inheritdoc/>
    protected override void ApplyCore(NdArray x, NdArray result, Workspace workspace)
    {
        foreach (Stencil stencil in stencils)
            Launch.Over<Ungrouped<Differences>>(stencil.Grid, [result, x]);
    }

    /// <inheritdoc/>
    protected override void AdjointCore(NdArray y, NdArray result, Workspace workspace)
    {
        for (int i = 0; i < stencils.Length; i++)
            stencils[i].AddAdjoint(1, y, i > 0 ? result : null, result);
    }

    /// <inheritdoc/>
    protected override OperatorStructure Describe()
    {
        var bases = new Basis[Domain.Rank];
        double largest = 0;
        foreach ((int axis, double weight, _) in links.Where(link => Domain.Shape[link.Axis] > 1))
        {
            long n = Domain.Shape[axis];
            bases[axis] = periodic ? Basis.Fourier : Basis.Cosine;
            largest += Eigenvalue(periodic ? n / 2 : n - 1, n, weight);
        }

        return new() { NormBound = Math.Sqrt(largest), GramDiagonal = new(bases, LaplacianSpectrum) };
    }

    private static Space RangeOf(Space space, int components)
    {
        if (!space.Blocks.IsEmpty)
            throw new ArgumentException($"{space} is a block space: difference its blocks, with BlockDiagonal.");
        if (components == 0)
            throw new ArgumentException($"{space} has no space axis to difference. Name the axes, or set their roles.");
        if (space.Rank == Space.MaxRank)
            throw new ArgumentException($"Differences need fewer than {Space.MaxRank} axes, unlike {space}.");
        return new Space([new Axis(components, AxisRole.Component), .. space.Axes], space.Type, space.Device);
    }

    /// <summary>Of DᴴD along an axis of n samples, at frequency k.</summary>
    private double Eigenvalue(long k, long n, double weight) =>
        Math.Pow(2 * weight * Math.Sin(Math.PI * k / (periodic ? n : 2 * n)), 2);

    /// <summary>The sum of the axes' eigenvalues, built up from the last axis.</summary>
    private NdArray LaplacianSpectrum()
    {
        var spectrum = new NdArray(Domain.To(Device.Cpu).To(Domain.Type.Real));
        long done = 1;
        for (int axis = Domain.Rank - 1; axis >= 0; done *= Domain.Shape[axis--])
        {
            double weight = links.Where(link => link.Axis == axis).Sum(link => link.Weight);
            Space slab = new Space(done).To(spectrum.Type);
            for (long k = 1; k < Domain.Shape[axis]; k++)
            {
                spectrum.View(slab, k * done)
                    .SetMapped<RealKernels.Add>(spectrum.View(slab, 0), Eigenvalue(k, Domain.Shape[axis], weight));
            }
        }

        return spectrum.On(Domain.Device).To(Domain.Type.Complex);
    }

    private readonly struct Differences : IKernel, IAxisKernel
    {
        [MethodImpl(AggressiveInlining)]
        static void IKernel.Apply<V, S>(ref S at) => Axes.Sum<Differences, V, S>(ref at, 0, default);

        [MethodImpl(AggressiveInlining)]
        static V IAxisKernel.Apply<V, S>(ref S at, int axis, int field, V value)
        {
            at.Store(field, axis, Stencil.Forward<V, S>(ref at, 1, axis));
            return value;
        }
    }
}
