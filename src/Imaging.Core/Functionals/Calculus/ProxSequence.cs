namespace Imaging;

/// <summary>f₁ + f₂ + …, with their proxes applied in turn in place of its own. A solver sees it as one term.</summary>
internal sealed class ProxSequence(Functional[] parts) : Functional
{
    private readonly SumFunctional sum = new(parts);

    public override Space? Space => sum.Space;

    public override FunctionalTraits Traits => sum.Traits with { HasProx = true, IsProxExact = false, HasConjugate = false };

    internal override bool Constrains => sum.Constrains;

    internal override bool HasDomain => sum.HasDomain;

    public override string ToString() => string.Join(", then ", parts.AsEnumerable());

    protected internal override double ValueCore(NdArray x, Workspace workspace) => sum.ValueCore(x, workspace);

    protected internal override void GradientCore(NdArray x, NdArray result, Workspace workspace) =>
        sum.GradientCore(x, result, workspace);

    protected internal override void ProxCore(NdArray v, double step, NdArray result, Workspace workspace)
    {
        // The two arrays take turns, so that the last prox writes the result.
        using var lease = workspace.Rent(v.Space, out NdArray other);
        for (int i = 0; i < parts.Length; i++)
        {
            NdArray target = (parts.Length - i) % 2 == 1 ? result : other;
            parts[i].ProxCore(v, step, target, workspace);
            v = target;
        }
    }

    internal override Functional Constraints() => 0 * sum;

    internal override Functional Smooth(double smoothing) => sum.Smooth(smoothing);

    private protected override Functional Realize(Space space) => new ProxSequence([.. parts.Select(part => part.For(space))]);
}
