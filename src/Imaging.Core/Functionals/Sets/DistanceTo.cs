namespace Imaging;

/// <summary>The Euclidean distance from x to a set: a constraint turned into a penalty. It is convex if the set is.</summary>
/// <param name="set">A constraint that has a prox.</param>
public sealed class DistanceTo(Functional set) : Functional
{
    private readonly Functional set = SetDistance.Projectable(set);

    /// <inheritdoc/>
    public override Space? Space => set.Space;

    /// <inheritdoc/>
    public override FunctionalTraits Traits => SetDistance.TraitsOf(set);

    /// <inheritdoc/>
    public override string ToString() => $"the distance to {set}";

    private protected override Functional Realize(Space space) => new SetDistance(this, space, set.For(space), squared: false);
}

/// <summary>
/// Half the squared Euclidean distance from x to a set. Its gradient is x less its projection.
/// If the set is not convex, neither is this, and the gradient jumps where the nearest point does.
/// </summary>
/// <param name="set">A constraint that has a prox.</param>
public sealed class SquaredDistanceTo(Functional set) : Functional
{
    private readonly Functional set = SetDistance.Projectable(set);

    /// <inheritdoc/>
    public override Space? Space => set.Space;

    /// <inheritdoc/>
    public override FunctionalTraits Traits =>
        SetDistance.TraitsOf(set) with { HasGradient = true, Lipschitz = set.Traits.IsConvex ? 1 : null };

    /// <inheritdoc/>
    public override string ToString() => $"the squared distance to {set}";

    private protected override Functional Realize(Space space) => new SetDistance(this, space, set.For(space), squared: true);
}

/// <summary>d or ½d², for the distance d to a set. Either prox moves straight toward the projection.</summary>
internal sealed class SetDistance(Functional description, Space space, Functional set, bool squared)
    : LeafFunctional(description, space)
{
    public static Functional Projectable(Functional set) => set.Traits is { IsConstraint: true, HasProx: true, IsProxExact: true }
        ? set
        : throw new ArgumentException($"A distance needs a constraint with an exact projection, which {set} is not.");

    public static FunctionalTraits TraitsOf(Functional set) =>
        new() { HasProx = true, IsConvex = set.Traits.IsConvex, HasConjugate = set.Traits.HasConjugate };

    protected internal override double ValueCore(NdArray x, Workspace workspace)
    {
        using var lease = workspace.Rent(Space, out NdArray nearest);
        set.ProxCore(x, 1, nearest, workspace);
        double distance = x.Distance(nearest);
        return squared ? 0.5 * distance * distance : distance;
    }

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace)
    {
        if (!squared)
            base.GradientCore(x, result, workspace);
        set.ProxCore(x, 1, result, workspace);
        result.SetCombination(1, x, -1, result);
    }

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        set.ProxCore(v, 1, result, workspace);
        double kept = squared ? 1 / (1 + step) : 1 - (step / Math.Max(step, v.Distance(result)));
        result.SetCombination(kept, v, 1 - kept, result);
    }

    internal override void ConjugateProx(NdArray v, double step, NdArray result, Workspace workspace)
    {
        set.ConjugateProx(v, step, result, workspace);
        result.SetScaled(1 / (squared ? 1 + step : Math.Max(1, result.Norm())), result);
    }

    /// <summary>The set's support function, plus ½‖p‖² or within the unit ball.</summary>
    internal override double ConjugateOfScaled(NdArray p, double scale, Workspace workspace)
    {
        double length = Math.Abs(scale) * p.Norm();
        return set.ConjugateOfScaled(p, scale, workspace) + (squared ? 0.5 * length * length : Indicator(length <= 1));
    }
}
