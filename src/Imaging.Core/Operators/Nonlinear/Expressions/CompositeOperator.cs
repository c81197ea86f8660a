namespace Imaging;

/// <summary>A nonlinear operator that is made of others. It says how they are joined, and a tape does the work.</summary>
internal abstract class CompositeOperator : Operator
{
    // Only the outermost operator of an expression is ever asked for one.
    private readonly Lazy<Tape> tape;

    protected CompositeOperator(Space domain, Space range)
        : base(domain, range) => tape = new(() => new Tape(this));

    /// <summary>Records its work on the array in a slot, and returns the slot of its result.</summary>
    public abstract int Record(Recording recording, int argument);

    internal sealed override LinearOperator Linearize(NdArray x) => tape.Value.Linearize(x);

    internal sealed override void PullBack(
        NdArray x, Action<NdArray, NdArray, Workspace> g, NdArray result, Workspace workspace) =>
        tape.Value.PullBack(x, g, result, workspace);

    protected sealed override void ApplyCore(NdArray x, NdArray result, Workspace workspace) =>
        tape.Value.Apply(x, result, workspace);

    protected internal sealed override void JacobianCore(NdArray x, NdArray direction, NdArray result, Workspace workspace) =>
        tape.Value.Push(x, direction, result, workspace);

    protected internal sealed override void JacobianAdjointCore(NdArray x, NdArray y, NdArray result, Workspace workspace) =>
        tape.Value.Pull(x, y, result, workspace);
}

/// <summary>An expression under a name, whose parts nothing else takes apart.</summary>
internal sealed class NamedOperator(string name, Operator body) : CompositeOperator(body.Domain, body.Range)
{
    public override string ToString() => name;

    public override int Record(Recording recording, int argument) => recording.Add(body, argument);
}
