namespace Imaging;

/// <summary>One operation on a <see cref="Tape"/>, with its derivative in both directions.</summary>
/// <param name="range">The space of its result.</param>
/// <param name="operands">The slots that it reads.</param>
/// <remarks>Each method is handed the arrays of all slots, and writes all of a result that is none of its operands.</remarks>
internal abstract class Link(Space range, params int[] operands)
{
    public Space Range => range;

    public int[] Operands => operands;

    /// <summary>Whether its derivative is the same everywhere, and so reads no values.</summary>
    public abstract bool IsAffine { get; }

    public abstract void Apply(NdArray[] values, NdArray result, Workspace workspace);

    /// <summary>The change of the result for small changes of the operands.</summary>
    public virtual void Push(NdArray[] values, NdArray[] changes, NdArray result, Workspace workspace) =>
        Apply(changes, result, workspace);

    /// <summary>The adjoint of the derivative with respect to one operand, applied to y.</summary>
    public abstract void Pull(NdArray[] values, int operand, NdArray y, NdArray result, Workspace workspace);

    /// <summary>An operator that the tape cannot see into.</summary>
    public sealed class Applying(Operator map, int argument) : Link(map.Range, argument)
    {
        public Operator Map => map;

        public override bool IsAffine => map is LinearOperator or Translation;

        public override void Apply(NdArray[] values, NdArray result, Workspace workspace) =>
            map.Apply(values[Operands[0]], result, workspace);

        public override void Push(NdArray[] values, NdArray[] changes, NdArray result, Workspace workspace) =>
            map.JacobianCore(values[Operands[0]], changes[Operands[0]], result, workspace);

        public override void Pull(NdArray[] values, int operand, NdArray y, NdArray result, Workspace workspace) =>
            map.JacobianAdjointCore(values[Operands[0]], y, result, workspace);
    }

    public sealed class Adding(Space range, int[] terms) : Link(range, terms)
    {
        public override bool IsAffine => true;

        public override void Apply(NdArray[] values, NdArray result, Workspace workspace) =>
            result.SetCombination(1, values[Operands[0]], 1, values[Operands[1]]);

        public override void Pull(NdArray[] values, int operand, NdArray y, NdArray result, Workspace workspace) =>
            y.CopyTo(result);
    }

    public sealed class Multiplying(Space range, int[] factors) : Link(range, factors)
    {
        public override bool IsAffine => false;

        public override void Apply(NdArray[] values, NdArray result, Workspace workspace) =>
            result.SetProduct(values[Operands[0]], values[Operands[1]]);

        public override void Push(NdArray[] values, NdArray[] changes, NdArray result, Workspace workspace)
        {
            using var lease = workspace.Rent(Range, out NdArray other);
            result.SetProduct(changes[Operands[0]], values[Operands[1]]);
            result.SetCombination(1, result, 1, other.SetProduct(values[Operands[0]], changes[Operands[1]]));
        }

        public override void Pull(NdArray[] values, int operand, NdArray y, NdArray result, Workspace workspace) =>
            result.SetProduct(y, values[Operands[1 - operand]], conjugate: true);
    }

    public sealed class Stacking(Space range, int[] rows) : Link(range, rows)
    {
        public override bool IsAffine => true;

        public override void Apply(NdArray[] values, NdArray result, Workspace workspace)
        {
            for (int row = 0; row < Operands.Length; row++)
                values[Operands[row]].CopyTo(result.Blocks[row]);
        }

        public override void Pull(NdArray[] values, int operand, NdArray y, NdArray result, Workspace workspace) =>
            y.Blocks[operand].CopyTo(result);
    }
}
