namespace Imaging;

/// <summary>F(G(x)), whose Jacobian is J_F(G(x))·J_G(x).</summary>
internal sealed class ChainOperator : CompositeOperator
{
    public ChainOperator(Operator outer, Operator inner)
        : base(inner.Domain, outer.Range)
    {
        outer.Domain.Require(inner.Range, "The range of the operator on the right");
        (Outer, Inner) = (outer, inner);
    }

    public Operator Outer { get; }

    public Operator Inner { get; }

    public override string ToString() => $"{Outer} {Inner}";

    public override int Record(Recording recording, int argument) => recording.Add(Outer, recording.Add(Inner, argument));
}
